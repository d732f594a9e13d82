"""The first round of two long RNAs, in a band that follows their alignment.

The band has all cells between each two seeds of the chain (`epm`), and a margin around them. So
it is narrow where seeds are dense, and opens over an insertion or a faint stretch. Where the
posteriors then come near its edge, it is widened and they are computed again. Its cells are
limited to a number that is linear in the lengths, which is what bounds the work on unrelated RNAs.
"""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.cells import Cells
from stemloom.alignment.sankoff.layers import Layers
from stemloom.alignment.sankoff.model import Weights
from stemloom.alignment.sankoff.posteriors import (
    Embedding,
    FirstRound,
    MatchLayers,
    first_round,
    posteriors_cost,
)
from stemloom.alignment.sankoff.sizes import margin_for
from stemloom.epm.seed_chain import SeedChain
from stemloom.rna.arrays import Float32Matrix, Int64Array
from stemloom.rna.limits import Cost

# The most cells of a band, as a multiple of those of its margin alone.
_MOST_GROWTH = 4
# Fewer than without a band: related RNAs have far fewer still, and long ones need the memory.
_LATER_CELLS_PER_BASE = 10
_WIDENINGS = 3
# A cell of this posterior in the outer quarter of the margin may have better ones beyond it.
_EDGE_POSTERIOR = 0.02
_ROWS_AT_ONCE = 64


class Band(NamedTuple):
    """Base i of the first RNA is compared with the bases [start[i], stop[i]) of the second."""

    start: Int64Array
    stop: Int64Array
    width: int  # the length of the second RNA

    @classmethod
    def between(cls, i: Int64Array, k: Int64Array, n: int, m: int) -> "Band":
        """The cells of all alignments that go through these ascending cells."""
        rows, columns = np.arange(n), np.r_[0, k, m - 1]
        start, last = columns[i.searchsorted(rows, "right")], columns[i.searchsorted(rows) + 1]
        return cls(start, last + 1, m)

    @classmethod
    def along(cls, i: Int64Array, k: Int64Array, n: int, m: int) -> "Band":
        """Straight lines through these ascending cells, and diagonals beyond them."""
        rows = np.arange(n)
        if len(i):
            line = np.interp(rows, i, k) + (rows - rows.clip(i[0], i[-1]))
        else:
            line = rows * (m - 1) / max(n - 1, 1)
        start = line.clip(0, m - 1).astype(np.int64)
        return cls(start, start + 1, m)

    @property
    def size(self) -> int:
        return int((self.stop - self.start).sum())

    def widened(self, margin: int | Int64Array) -> "Band":
        """By so many diagonals on both sides: half in rows, so that corners get a margin too."""
        rows, down, right = np.arange(len(self.start)), margin // 2, margin - margin // 2
        start = self.start.take(rows - down, mode="clip") - right
        stop = self.stop.take(rows + down, mode="clip") + right
        # No edge may turn back.
        start, stop = np.minimum.accumulate(start[::-1])[::-1], np.maximum.accumulate(stop)
        return Band(start.clip(0), stop.clip(max=self.width), self.width)

    def within(self, other: "Band") -> "Band":
        start, stop = np.maximum(self.start, other.start), np.minimum(self.stop, other.stop)
        return Band(start, stop, self.width)


def comparison_cost(n: int, m: int, band: int | None = None) -> Cost:
    """What the match probabilities of RNAs of these lengths take at most, given the option."""
    if (margin := margin_for(n, m, band)) is None:
        return posteriors_cost(n, m)
    return posteriors_cost(n, m, _most_cells(n, m, margin), _LATER_CELLS_PER_BASE)


def _most_cells(n: int, m: int, margin: int) -> int:
    return min(n * m, _MOST_GROWTH * (margin + 1) * (n + m))


def banded_first_round(
    layers: MatchLayers,
    weights: Weights,
    of_a: Embedding,
    of_b: Embedding,
    chain: SeedChain,
    margin: int,
) -> FirstRound:
    n, m, factors = len(of_a.factors), len(of_b.factors), of_a.factors * weights["signs"]
    most, core = _most_cells(n, m, margin), Band.between(chain.i, chain.k, n, m)
    if not chain.is_significant:
        core = Band.between(chain.i[:0], chain.k[:0], n, m)
    line, margins = Band.along(chain.i, chain.k, n, m), np.full(n, margin)
    band = _limited(core.widened(margins), line, most)
    for widenings in range(_WIDENINGS + 1):
        cells, odds = Cells.between(*band), band_products(layers, band, factors, of_b.factors)
        found = first_round(layers, cells, odds, of_a, of_b, _LATER_CELLS_PER_BASE)
        del cells, odds
        margins = _widened_margins(found, band, margins)
        wider = _limited(core.widened(margins), line, most)
        if wider.size <= band.size or widenings == _WIDENINGS:
            break
        band = wider
    return found


def _limited(band: Band, line: Band, most: int) -> Band:
    """As much of the band as has at most so many cells, by its distance from a line within it."""
    if band.size <= most:
        return band
    margins = range(2 * (len(band.start) + band.width))
    fitting = bisect_right(margins, most, key=lambda each: band.within(line.widened(each)).size)
    return band.within(line.widened(fitting - 1))


def _widened_margins(found: FirstRound, band: Band, margins: Int64Array) -> Int64Array:
    """By row: tripled around the likely cells that are near an edge of the band."""
    is_likely = found.posterior[:, 0] >= _EDGE_POSTERIOR
    i, k = found.cells.i[is_likely], found.cells.k[is_likely]
    start, stop, near = band.start[i], band.stop[i], margins[i] // 4
    is_near = (start > 0) & (k - start <= near) | (stop < band.width) & (stop - 1 - k <= near)
    rows, n = np.unique(i[is_near]), len(margins)
    reach = 3 * margins[rows] + 1
    begun, ended = (np.bincount((rows + x).clip(0, n), minlength=n + 1) for x in (-reach, reach))
    return np.where((begun - ended).cumsum()[:n] > 0, 3 * margins + 1, margins)


def band_products(layers: Layers, band: Band, a: Float32Matrix, b: Float32Matrix) -> Float32Matrix:
    """`layers.products` for the cells of a band."""
    products, filled = np.empty((band.size, 1), np.float32), 0
    for first in range(0, len(a), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        start, stop = band.start[rows, None], band.stop[rows, None]
        k = np.arange(start.min(), stop.max())
        block = layers.products(a[rows], b[k[0] : k[-1] + 1]).reshape(-1, len(k))
        inside = block[(start <= k) & (k < stop)]
        products[filled : filled + len(inside), 0] = inside
        filled += len(inside)
    return products
