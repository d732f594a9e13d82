"""Collect the matched bases of a traceback in any order, and turn them into columns."""

import numpy as np

from stemloom.alignment.columns import (
    COLUMN_FIELDS,
    FIRST,
    GAP_COLUMN,
    MATCHED_CLOSE,
    MATCHED_OPEN,
    SECOND,
    SYMBOL,
    UNMATCHED,
    Columns,
    Span,
)
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Int32Array


class Matching:
    """The bases of two RNAs that are aligned with each other. All others are aligned with gaps.

    `symbols` holds, for each RNA and position, the symbol of that base's column.
    """

    def __init__(self, length_a: int, length_b: int) -> None:
        self._aligned_to = np.full(length_a, GAP_COLUMN, np.int32)
        self.symbols = (
            np.full(length_a, UNMATCHED, np.int32),
            np.full(length_b, UNMATCHED, np.int32),
        )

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
        columns = np.empty((a[1] - a[0] + b[1] - b[0], COLUMN_FIELDS), np.int32)
        return columns[: _list_columns(self._aligned_to, *self.symbols, a, b, columns)]


@jit
def _list_columns(
    aligned_to: Int32Array,
    symbols_a: Int32Array,
    symbols_b: Int32Array,
    a: Span,
    b: Span,
    out: Columns,
) -> int:
    """Fill `out`, and return the number of columns."""
    i, k, count = a[0], b[0], 0
    while i < a[1] or k < b[1]:
        if i < a[1] and aligned_to[i] <= k:  # a deletion, or the match with k
            out[count, FIRST], out[count, SECOND] = i, aligned_to[i]
            out[count, SYMBOL] = symbols_a[i]
            i, k = i + 1, k + (aligned_to[i] == k)
        else:
            out[count, FIRST], out[count, SECOND], out[count, SYMBOL] = GAP_COLUMN, k, symbols_b[k]
            k += 1
        count += 1
    return count
