"""The band: for each position of RNA A, the positions of RNA B that it may match. 0-based."""

from typing import NamedTuple

import numpy as np

from stemloom.epm.seeds import Seeds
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


def band_around(seeds: Seeds, rows: int, columns: int, width: int, widest: int) -> Band:
    """All that lies between two seeds of a chain, or within `width` columns of that or of a seed.

    Where both RNAs have more than `widest` bases between two seeds, only the cells are kept that
    are about so close to the straight line from one to the next.

    >>> band = band_around(Seeds(*np.array([[0, 2], [0, 5], [2, 2]])), 4, 7, 1, 10)
    >>> band.low.tolist(), band.high.tolist()
    ([0, 0, 4, 5], [2, 3, 7, 7])
    """
    corner_a, corner_b = _corners(seeds, rows, columns)
    i = np.arange(rows)
    # The even stretches between corners are gaps, and the odd ones seeds.
    stretch = np.clip(corner_a.searchsorted(i, "right") - 1, 0, len(corner_a) - 2)
    top, left, right = corner_a[stretch], corner_b[stretch], corner_b[stretch + 1]
    height = np.maximum(corner_a[stretch + 1] - top, 1)
    reach = np.where(stretch % 2, 0, widest * np.maximum(right - left, height) // height)
    low = np.maximum(left + (i - top) * (right - left) // height - reach, left)
    high = np.minimum(left - (top - i - 1) * (right - left) // height + reach, right)
    for outside, corner in (i < corner_a[0], 0), (i >= corner_a[-1], -1):
        low[outside] = high[outside] = i[outside] - corner_a[corner] + corner_b[corner]
    low, high = np.clip(low - width, 0, columns), np.clip(high + width, 0, columns)
    return Band(low, high, bool(low[-1] == 0 and high[0] == columns))


def _corners(seeds: Seeds, rows: int, columns: int) -> tuple[Int64Array, Int64Array]:
    """Where the band starts, where each seed starts and ends, and where the band ends.

    Before the first seed and after the last, it takes at most twice as much of one RNA as the
    other has left, so that the ends of a fragment stay near its place.
    """
    if not len(seeds.a):
        return np.array([0, rows]), np.array([0, columns])
    a, b = (np.column_stack([at, at + seeds.length]).ravel() for at in (seeds.a, seeds.b))
    before, after = 2 * min(a[0], b[0]), 2 * min(rows - a[-1], columns - b[-1])
    return (
        np.r_[max(a[0] - before, 0), a, min(a[-1] + after, rows)],
        np.r_[max(b[0] - before, 0), b, min(b[-1] + after, columns)],
    )
