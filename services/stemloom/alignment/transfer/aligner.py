"""The Python side of the transfer kernels: the band, memory and work, and the calls."""

import math
from itertools import product

import numpy as np

from stemloom.alignment.columns import FIRST, SECOND, SYMBOL, Columns
from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.layout import B_NODE, SizedForest, Subforest, SubforestPair
from stemloom.alignment.forest.tables import IMPOSSIBLE
from stemloom.alignment.matching import Matching
from stemloom.alignment.methods import Mode
from stemloom.alignment.transfer.fill import fill_pair
from stemloom.alignment.transfer.tables import TransferBand, TransferGains, TransferTables
from stemloom.alignment.transfer.trace import (
    PLACEMENT_FIELDS,
    FreeSides,
    TransferRegion,
    place_pair,
    trace_loop,
)
from stemloom.alignment.weights import ALTERED, BROKEN_3, BROKEN_5, Gains
from stemloom.rna.alphabet import IUPAC
from stemloom.rna.arrays import Int32Matrix
from stemloom.rna.limits import Cost

# A global alignment takes the widest band whose tables fit here, whatever the budget allows, so
# that its result does not depend on the machine.
TABLE_BYTES = 256 * 2**20
MIN_MARGIN = 50

_WORK_TABLES = 2
_CANONICAL = set(zip("AUGCGU", "UACGUG", strict=True))
# By pair label: whether all that two letters may stand for can pair.
_COMPLEMENTARY = np.array(
    [_CANONICAL.issuperset(product(*bases)) for bases in product(IUPAC.values(), repeat=2)]
)


class TransferAligner:
    """Aligns a known structure with a plain sequence. Check `cost` before `fill`, which allocates.

    F is the first RNA and G the second; the plain one is a forest of one loop.

    `margin` is how far a global alignment may stray beyond the difference in length, or `None`
    if all alignments are searched.
    """

    def __init__(
        self, known: EncodedRna, plain: EncodedRna, gains: Gains, mode: Mode, known_first: bool
    ) -> None:
        self._known, self._codes, self._known_first = known.forest(gains), plain.codes, known_first
        forests = self._known, plain.forest(gains)
        self.f, self.g = forests if known_first else forests[::-1]
        self._gains = _transfer_gains(gains, known_first)
        self._base_gap = gains.base_gap

        n, m, pairs = len(known.rna), len(plain.rna), self._known.pairs
        self.margin = _margin(n, m, pairs) if mode == "global" else None
        reach = max(n, m) if self.margin is None else self.margin
        plain_is_free = mode == "local" or (mode == "motif" and known_first)
        longest = min(self._longest_hit(n, pairs), m) if plain_is_free else m
        self._band = TransferBand(min(m - n, 0) - reach, max(m - n, 0) + reach, longest)
        starts = min(self._band.high - self._band.low, m) + 1
        stride = min(starts, longest + 1)
        self._cells_shape = (pairs + _WORK_TABLES if pairs else 0), starts * stride
        self._grid_cells = (max(self._known.widths) + 1) * (m + 1)
        memory = 4 * (math.prod(self._cells_shape) + self._grid_cells) + 200 * (n + m)
        # A branch is cubic at worst, but in vectors, and most of its splits are skipped.
        splits = _branches(self._known) * stride // 100
        self.cost = Cost(memory, (n + splits) * starts * stride * bool(pairs) + n * m)

    def fill(self) -> None:
        """Fill the table of every known pair."""
        cells, grid = np.empty(self._cells_shape, np.int32), np.empty(self._grid_cells, np.int32)
        known = self._known.forest
        self._tables = TransferTables(known, self._codes, self._gains, self._band, cells, grid)
        for pair in range(self._known.pairs):
            fill_pair(self._tables, pair)

    def local_scores(self) -> Int32Matrix:
        """See `forest.hits.FilledAligner`."""
        loops = map(self._known.children, range(self._known.pairs + 1))
        regions = (TransferRegion(loop, 0, len(self._codes)) for loop in loops)
        scores = [self._trace(region, FreeSides(True, True))[0] for region in regions]
        return np.array(scores, np.int32).reshape(self.f.pairs + 1, self.g.pairs + 1)

    def best_hit(self, parts: SubforestPair, free_f: bool) -> tuple[int, SubforestPair]:
        """See `forest.hits.FilledAligner`."""
        free = FreeSides(free_f, True) if self._known_first else FreeSides(True, free_f)
        score, hit, _ = self._trace(self._region(parts), free)
        known, plain = hit.known, Subforest(0, hit.start, hit.stop)
        f, g = (known, plain) if self._known_first else (plain, known)
        return score, SubforestPair(f, g)

    def columns(self, parts: SubforestPair) -> Columns:
        """An optimal alignment of two parts. Its matched pairs are the inferred structure."""
        region, forest = self._region(parts), self._known.forest
        start, stop = self._known.span(region.known)
        matching, waiting = Matching(stop, region.stop), [region]
        while waiting:
            _, _, placed = self._trace(waiting.pop(), FreeSides(False, False))
            for slot, k, l in placed:
                if forest.inner_loop[slot] == B_NODE:
                    matching.match_bases(forest.position[slot], k)
                else:
                    waiting.append(self._match_pair(slot, k, l, matching))
        columns = matching.columns((start, stop), (region.start, region.stop))
        return columns if self._known_first else columns.take([SECOND, FIRST, SYMBOL], axis=1)

    def _match_pair(self, slot: int, k: int, l: int, matching: Matching) -> TransferRegion:
        """Match the bases of a known pair on plain[k:l]. Returns what it encloses."""
        forest = self._known.forest
        pair, (start, stop) = int(forest.inner_loop[slot]), forest.position[slot : slot + 2]
        inside = place_pair(self._tables, pair, k, l)
        if inside.is_paired:
            matching.match_pairs((start, stop), (inside.start - 1, inside.stop + 1))
        if inside.keeps_5:
            matching.match_bases(start, inside.start - 1)
        if inside.keeps_3:
            matching.match_bases(stop - 1, inside.stop)
        return TransferRegion(self._known.children(pair), inside.start, inside.stop)

    def _trace(
        self, region: TransferRegion, free: FreeSides
    ) -> tuple[int, TransferRegion, list[list[int]]]:
        placed = np.empty((region.known.stop - region.known.start, PLACEMENT_FIELDS), np.int32)
        score, hit, count = trace_loop(self._tables, region, free, placed)
        return score, hit, placed[:count].tolist()

    def _region(self, parts: SubforestPair) -> TransferRegion:
        known, plain = (parts.f, parts.g) if self._known_first else (parts.g, parts.f)
        return TransferRegion(known, plain.start, plain.stop)

    def _longest_hit(self, bases: int, pairs: int) -> int:
        """A longer hit pays more for its plain bases than it can gain; the empty one beats it."""
        if self._base_gap >= 0:
            return len(self._codes)
        base, pair, altered, *broken = (max(int(table.max()), 0) for table in self._gains)
        most = (bases - 2 * pairs) * base + pairs * max(pair, altered, 2 * max(broken))
        return most // -self._base_gap


def _transfer_gains(gains: Gains, known_first: bool) -> TransferGains:
    """The gains of the method `arcs`, with the known RNA first."""
    base, pair = (gains.base, gains.pair) if known_first else (gains.base.T, gains.pair.T)
    # The plain RNA has no pair to remove, only two bases.
    pair = np.where(_COMPLEMENTARY, pair + (gains.pair_gap - 2 * gains.base_gap), IMPOSSIBLE)
    ends = gains.arc_ends[int(not known_first)]
    base, pair = np.ascontiguousarray(base), np.ascontiguousarray(pair)
    return TransferGains(base, pair, ends[ALTERED], ends[BROKEN_5], ends[BROKEN_3])


def _margin(n: int, m: int, pairs: int) -> int | None:
    """The widest margin whose tables fit TABLE_BYTES, or `None` if no band is needed."""
    side = math.isqrt(TABLE_BYTES // 4 // (pairs + _WORK_TABLES))
    margin = max((side - 1 - abs(m - n)) // 2, MIN_MARGIN)
    return None if not pairs or m < side or abs(m - n) + 2 * margin >= m else margin


def _branches(known: SizedForest) -> int:
    """The pairs that follow another in their loop."""
    is_pair = known.forest.inner_loop != B_NODE
    return known.pairs - int(np.logical_or.reduceat(is_pair, known.forest.first_slot[:-1]).sum())
