"""An RNA with a structure, given or predicted, prepared once for many alignments."""

import numpy as np

from stemloom.alignment.forest.layout import ForestRules, SizedForest, build_forest
from stemloom.alignment.weights import Gains
from stemloom.folding.structures import with_structure
from stemloom.folding.vienna.session import Vienna
from stemloom.rna.alphabet import encode
from stemloom.rna.arrays import Int32Array, UInt8Array
from stemloom.rna.errors import counted
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import Pair


class EncodedRna:
    """Letter codes and nested pairs as arrays. `partner[i]` is i for an unpaired base."""

    def __init__(self, rna: Rna, vienna: Vienna) -> None:
        rna, self.warnings = with_structure(rna, vienna)
        self.rna = rna
        self.length, self.pairs = len(rna), len(rna.nested_pairs)
        self.codes: UInt8Array = np.frombuffer(encode(rna.sequence), np.uint8)
        self.partner = with_crossing = _partners(self.length, rna.nested_pairs)
        if crossing := len(rna.pairs) - self.pairs:
            with_crossing = _partners(self.length, rna.pairs)
            self.warnings += (
                f"record {rna.name!r}: {counted(crossing, 'crossing pair')} of "
                f"{len(rna.pairs):,} set aside for the comparison; a row still shows them",
            )
        # For `packed.pack`: bytes join much faster than small arrays do.
        arrays = self.codes, self.partner, with_crossing
        self.as_bytes = *(array.tobytes() for array in arrays), (rna.structure or "").encode()
        self._forests: dict[ForestRules, SizedForest] = {}

    def forest(self, gains: Gains, locality: str = "closed") -> SizedForest:
        """The structure as a forest, with gap scores in the units of `gains`."""
        rules = forest_rules(gains, locality)
        if rules not in self._forests:
            self._forests[rules] = build_forest(self.codes, self.partner, self.pairs, rules)
        return self._forests[rules]


def forest_rules(gains: Gains, locality: str = "closed") -> ForestRules:
    """The rules of a forest that is aligned under these gains."""
    return ForestRules(
        gains.base_gap,
        gains.pair_gap,
        own_bases=int(not gains.arcs),
        prefix_mask=-int(locality == "prefix"),
        exclusions=int(locality == "gapped"),
    )


def _partners(length: int, pairs: tuple[Pair, ...]) -> Int32Array:
    partner = list(range(length))
    for i, j in pairs:
        partner[i], partner[j] = j, i
    return np.array(partner, np.int32)
