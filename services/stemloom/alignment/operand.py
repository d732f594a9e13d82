"""An RNA with a known structure, prepared once for many alignments."""

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.forest.frame import Shape
from stemloom.alignment.forest.layout import build_forest
from stemloom.alignment.weights import Gains
from stemloom.rna.alphabet import encode
from stemloom.rna.errors import InputError, counted
from stemloom.rna.molecule import Rna


class Operand:
    """Letter codes and nested pairs as arrays. `partner[i]` is i for an unpaired base."""

    def __init__(self, rna: Rna) -> None:
        if rna.structure is None:
            raise InputError(f"record {rna.name!r} has no structure; add a dot-bracket line")
        self.rna = rna
        self.codes: NDArray[np.uint8] = np.frombuffer(encode(rna.sequence), np.uint8)
        partner = list(range(len(rna)))
        for i, j in rna.nested_pairs:
            partner[i], partner[j] = j, i
        self.partner = np.array(partner, np.int32)
        self.warnings: tuple[str, ...] = ()
        if crossing := len(rna.pairs) - len(rna.nested_pairs):
            self.warnings += (
                f"record {rna.name!r}: {counted(crossing, 'crossing pair')} of "
                f"{len(rna.pairs):,} set aside for the comparison, and kept in the output",
            )
        self._shapes: dict[tuple[int, int], Shape] = {}

    def shape(self, gains: Gains) -> Shape:
        """The forest, with gap scores in the units of `gains`."""
        gaps = gains.base_gap, gains.pair_gap
        if gaps not in self._shapes:
            self._shapes[gaps] = Shape(build_forest(self.codes, self.partner, *gaps))
        return self._shapes[gaps]
