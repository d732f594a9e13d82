"""Collect the matched bases of a traceback in any order, and turn them into columns."""

import numpy as np

from stemloom.alignment.columns import (
    GAP_COLUMN,
    MATCHED_CLOSE,
    MATCHED_OPEN,
    UNMATCHED,
    Columns,
    Span,
)
from stemloom.rna.arrays import Int32Array


class Matching:
    """The bases of two RNAs that are aligned with each other. All others are aligned with gaps.

    `symbols` holds, for each RNA and position, the symbol of that base's column.
    """

    def __init__(self, length_a: int, length_b: int) -> None:
        self._aligned_to = np.full(length_a, GAP_COLUMN, np.int32)
        self.symbols = tuple(np.full(n, UNMATCHED, np.int32) for n in (length_a, length_b))

    def match_bases(self, i: int | Int32Array, k: int | Int32Array) -> None:
        """Put base i of the first RNA against base k of the second; or many at once."""
        self._aligned_to[i] = k

    def match_pairs(self, a: Span, b: Span) -> None:
        """Match the two pairs that close these spans."""
        ends = [a[0], a[1] - 1]
        self._aligned_to[ends] = b[0], b[1] - 1
        self.symbols[0][ends] = MATCHED_OPEN, MATCHED_CLOSE

    def columns(self, a: Span, b: Span) -> Columns:
        """The alignment of two spans. Between two matches, deletions come before insertions."""
        in_a, in_b = np.arange(*a), np.arange(*b)
        aligned_to = self._aligned_to[in_a]
        inserted = np.setdiff1d(in_b, aligned_to)
        matched = np.flatnonzero(aligned_to != GAP_COLUMN)
        before = np.append(matched, len(in_a))[np.searchsorted(aligned_to[matched], inserted)]
        own = np.column_stack([in_a, aligned_to, self.symbols[0][in_a]])
        other = [np.full_like(inserted, GAP_COLUMN), inserted, self.symbols[1][inserted]]
        return np.insert(own, before, np.column_stack(other), axis=0).astype(np.int32)
