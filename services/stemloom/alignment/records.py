"""The records of one job, with what the methods make of each: made once, shared by all threads."""

from collections.abc import Sequence

from stemloom.alignment.anchors import Cell, anchored_cells, epm_cells
from stemloom.alignment.options import Anchoring
from stemloom.folding.vienna.session import Vienna
from stemloom.kernel.record_cache import RecordCache
from stemloom.rna.molecule import Rna


class Records(RecordCache):
    """Methods name a record by its index in `rnas`."""

    def __init__(self, rnas: Sequence[Rna], vienna: Vienna) -> None:
        super().__init__(rnas, vienna.budget.cache_bytes)
        self.rnas, self.vienna, self.budget = rnas, vienna, vienna.budget

    def anchors(self, a: int, b: int, anchoring: Anchoring) -> list[Cell]:
        """The positions of two records that must be aligned with each other."""
        if anchoring == "epm":
            return epm_cells(self.rnas[a], self.rnas[b], self.budget)
        return anchored_cells(self.rnas[a], self.rnas[b]) if anchoring == "given" else []
