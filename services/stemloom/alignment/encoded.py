"""An RNA with a structure, given or predicted, prepared once for many alignments."""

import numpy as np

from stemloom.alignment.forest.layout import ForestRules, SizedForest, build_forest
from stemloom.alignment.weights import Gains
from stemloom.folding.structures import with_structure
from stemloom.folding.vienna.session import Vienna
from stemloom.rna.alphabet import encode
from stemloom.rna.arrays import UInt8Array
from stemloom.rna.errors import counted
from stemloom.rna.molecule import Rna


class EncodedRna:
    """Letter codes and nested pairs as arrays. `partner[i]` is i for an unpaired base."""

    def __init__(self, rna: Rna, vienna: Vienna) -> None:
        rna, self.warnings = with_structure(rna, vienna)
        self.rna = rna
        self.codes: UInt8Array = np.frombuffer(encode(rna.sequence), np.uint8)
        partner = list(range(len(rna)))
        for i, j in rna.nested_pairs:
            partner[i], partner[j] = j, i
        self.partner = np.array(partner, np.int32)
        if crossing := len(rna.pairs) - len(rna.nested_pairs):
            self.warnings += (
                f"record {rna.name!r}: {counted(crossing, 'crossing pair')} of "
                f"{len(rna.pairs):,} set aside for the comparison; a row still shows them",
            )
        self._forests: dict[ForestRules, SizedForest] = {}

    def forest(self, gains: Gains, locality: str = "closed") -> SizedForest:
        """The structure as a forest, with gap scores in the units of `gains`."""
        rules = ForestRules(
            gains.base_gap,
            gains.pair_gap,
            own_bases=int(not gains.arcs),
            prefix_mask=-int(locality == "prefix"),
            exclusions=int(locality == "gapped"),
        )
        if rules not in self._forests:
            pairs = len(self.rna.nested_pairs)
            self._forests[rules] = build_forest(self.codes, self.partner, pairs, rules)
        return self._forests[rules]
