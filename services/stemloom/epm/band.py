"""The band: for each position of RNA A, the positions of RNA B that it may match. 0-based."""

from typing import NamedTuple

import numpy as np

from stemloom.rna.arrays import Int64Array


class Band(NamedTuple):
    """Position i may match those from `low[i]` up to `high[i]`. Neither ever falls."""

    low: Int64Array
    high: Int64Array
    is_whole: bool

    @property
    def cells(self) -> int:
        return int((self.high - self.low).sum())


def whole_band(rows: int, columns: int) -> Band:
    return Band(np.zeros(rows, np.int64), np.full(rows, columns), True)


def band_around(
    seed_a: Int64Array, seed_b: Int64Array, rows: int, columns: int, width: int, widest: int
) -> Band:
    """All that lies between two seeds of a chain, or within `width` diagonals of that.

    Seed s is the cell (`seed_a[s]`, `seed_b[s]`). Where both RNAs have more than `widest` bases
    between two seeds, only the cells about so close to the line from one to the next are kept.

    >>> band = band_around(np.array([0, 1, 2, 3]), np.array([0, 1, 5, 6]), 4, 7, 1, 10)
    >>> band.low.tolist(), band.high.tolist()
    ([0, 0, 4, 5], [2, 3, 7, 7])
    """
    corner_a, corner_b = _corners(seed_a, seed_b, rows, columns)
    # Half of the width is in rows, so that an insertion may lie a little earlier or later.
    down, aside = width // 2, width - width // 2
    i = np.arange(-down, rows + down)
    # The even stretches between corners are gaps, and the odd ones seeds.
    stretch = np.clip(corner_a.searchsorted(i, "right") - 1, 0, len(corner_a) - 2)
    top, left, right = corner_a[stretch], corner_b[stretch], corner_b[stretch + 1]
    height = np.maximum(corner_a[stretch + 1] - top, 1)
    reach = np.where(stretch % 2, 0, widest * np.maximum(right - left, height) // height)
    low = np.maximum(left + (i - top) * (right - left) // height - reach, left)
    high = np.minimum(left - (top - i - 1) * (right - left) // height + reach, right)
    for outside, corner in (i < corner_a[0], 0), (i >= corner_a[-1], -1):
        low[outside] = i[outside] - corner_a[corner] + corner_b[corner]
        high[outside] = low[outside] + 1
    low, high = (np.clip(edge, 0, columns) for edge in (low[:rows] - aside, high[-rows:] + aside))
    return Band(low, high, bool(low[-1] == 0 and high[0] == columns))


def _corners(
    seed_a: Int64Array, seed_b: Int64Array, rows: int, columns: int
) -> tuple[Int64Array, Int64Array]:
    """Where the band starts, where each seed starts and ends, and where the band ends.

    Before the first seed and after the last, it takes at most twice as much of one RNA as the
    other has left, so that the ends of a fragment stay near its place.
    """
    if not len(seed_a):
        return np.array([0, rows]), np.array([0, columns])
    a, b = (np.column_stack([at, at + 1]).ravel() for at in (seed_a, seed_b))
    before, after = 2 * min(a[0], b[0]), 2 * min(rows - a[-1], columns - b[-1])
    return (
        np.r_[max(a[0] - before, 0), a, min(a[-1] + after, rows)],
        np.r_[max(b[0] - before, 0), b, min(b[-1] + after, columns)],
    )
