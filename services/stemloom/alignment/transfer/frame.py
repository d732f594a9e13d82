"""A known structure and a plain sequence with their tables, to be asked like a forest `Frame`."""

import math
from itertools import product

import numpy as np

from stemloom.alignment.columns import Columns
from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.frame import Shape
from stemloom.alignment.forest.grid import IMPOSSIBLE
from stemloom.alignment.forest.hits import span
from stemloom.alignment.forest.layout import BASE, Ints
from stemloom.alignment.forest.trace import Region
from stemloom.alignment.matching import Matching
from stemloom.alignment.methods import Mode
from stemloom.alignment.transfer.fill import fill_pair
from stemloom.alignment.transfer.tables import Band, Problem
from stemloom.alignment.transfer.trace import Free, settle_pair, walk
from stemloom.alignment.weights import Gains
from stemloom.rna.alphabet import IUPAC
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


class TransferFrame:
    """F is the first RNA and G the second. Ask `cost` before `fill`, which allocates.

    `margin` is how far a global alignment may stray beyond the difference in length, or `None`
    if all alignments are searched.
    """

    def __init__(
        self, known: EncodedRna, plain: EncodedRna, gains: Gains, mode: Mode, known_first: bool
    ) -> None:
        self._known, self._codes, self._known_first = known.shape(gains), plain.codes, known_first
        shapes = self._known, plain.shape(gains)
        self.f, self.g = shapes if known_first else shapes[::-1]
        self._gains = _transfer_gains(gains, known_first)
        self._base_gap = gains.base_gap

        n, m, pairs = len(known.rna), len(plain.rna), self._known.pairs
        self.margin = _margin(n, m, pairs) if mode == "global" else None
        reach = max(n, m) if self.margin is None else self.margin
        plain_is_free = mode == "local" or (mode == "motif" and known_first)
        longest = min(self._longest_hit(n, pairs), m) if plain_is_free else m
        self._band = Band(min(m - n, 0) - reach, max(m - n, 0) + reach, longest)
        starts = min(self._band.high - self._band.low, m) + 1
        stride = min(starts, longest + 1)
        self._tables = (pairs + _WORK_TABLES if pairs else 0), starts * stride
        self._grid_cells = (max(self._known.widths) + 1) * (m + 1)
        memory = 4 * (math.prod(self._tables) + self._grid_cells) + 200 * (n + m)
        # A branch is cubic at worst, but in vectors, and most of its splits are skipped.
        splits = _branches(self._known) * stride // 100
        self.cost = Cost(memory, (n + splits) * starts * stride * bool(pairs) + n * m)

    def fill(self) -> None:
        """Fill the table of every known pair."""
        cells = np.empty(self._tables, np.int32)
        self._problem = Problem(
            self._known.forest, self._codes, *self._gains, self._base_gap, self._band, cells
        )
        self._grid = np.empty(self._grid_cells, np.int32)
        for pair in range(self._known.pairs):
            fill_pair(self._problem, pair)

    def whole(self) -> Region:
        """Both RNAs, whole."""
        return self.f.pairs, 0, self.f.top, self.g.pairs, 0, self.g.top

    def local_bounds(self) -> Ints:
        """By loop of F and of G: the best score of any of their intervals."""
        regions = (
            (loop, 0, width, 0, 0, len(self._codes))
            for loop, width in enumerate(self._known.widths)
        )
        scores = [self._walk(region, (True, True))[0] for region in regions]
        return np.array(scores, np.int32).reshape(self.f.pairs + 1, self.g.pairs + 1)

    def best_hit(self, region: Region, free_f: bool) -> tuple[int, Region]:
        """The best-scoring part of a region. Unless `free_f`, it has all of F's side."""
        free = (free_f, True) if self._known_first else (True, free_f)
        score, hit, _ = self._walk(self._turned(region), free)
        return score, self._turned(hit)

    def columns(self, region: Region) -> Columns:
        """An optimal alignment of a region. Its matched pairs are the inferred structure."""
        region, forest = self._turned(region), self._known.forest
        in_known, in_plain = span(self._known, region[:3]), region[4:]
        matching, waiting = Matching(in_known[1], in_plain[1]), [region]
        while waiting:
            for slot, k, l in self._walk(waiting.pop(), (False, False))[2]:
                if forest.inner_loop[slot] == BASE:
                    matching.match_bases(forest.position[slot], k)
                else:
                    waiting.append(self._note_pair(slot, k, l, matching))
        columns = matching.columns(in_known, in_plain)
        return columns if self._known_first else columns.take([1, 0, 2], axis=1)

    def _note_pair(self, slot: int, k: int, l: int, matching: Matching) -> Region:
        """Note where the bases of a pair on plain[k:l] go. Returns the region of its loop."""
        forest = self._known.forest
        pair, (start, stop) = int(forest.inner_loop[slot]), forest.position[slot : slot + 2]
        k, l, five, three, is_paired = settle_pair(self._grid, self._problem, pair, k, l)
        if is_paired:
            matching.match_pairs((start, stop), (k - 1, l + 1))
        if five:
            matching.match_bases(start, k - 1)
        if three:
            matching.match_bases(stop - 1, l)
        return pair, 0, self._known.widths[pair], 0, k, l

    def _walk(self, region: Region, free: Free) -> tuple[int, Region, list[list[int]]]:
        path = np.empty((region[2] - region[1], 3), np.int32)
        score, hit, count = walk(self._grid, self._problem, region, free, path)
        return score, hit, path[:count].tolist()

    def _turned(self, region: Region) -> Region:
        """From the order of the input to the known side first, and back."""
        return region if self._known_first else region[3:] + region[:3]

    def _longest_hit(self, bases: int, pairs: int) -> int:
        """A longer hit pays more for its plain bases than it can gain; the empty one beats it."""
        if self._base_gap >= 0:
            return len(self._codes)
        base, pair, altering, breaking = (max(int(table.max()), 0) for table in self._gains)
        most = (bases - 2 * pairs) * base + pairs * max(pair, altering, 2 * breaking)
        return most // -self._base_gap


def _transfer_gains(gains: Gains, known_first: bool) -> tuple[Ints, Ints, Ints, Ints]:
    """The tables of `Problem`, from those of the method `arcs`."""
    base, pair = (gains.base, gains.pair) if known_first else (gains.base.T, gains.pair.T)
    # The plain RNA has no pair to remove, only two bases.
    pair = np.where(_COMPLEMENTARY, pair + (gains.pair_gap - 2 * gains.base_gap), IMPOSSIBLE)
    ends = gains.ends[int(not known_first)]
    return np.ascontiguousarray(base), np.ascontiguousarray(pair), ends[0], ends[1:]


def _margin(n: int, m: int, pairs: int) -> int | None:
    side = math.isqrt(TABLE_BYTES // 4 // (pairs + _WORK_TABLES))
    margin = max((side - 1 - abs(m - n)) // 2, MIN_MARGIN)
    return None if not pairs or m < side or abs(m - n) + 2 * margin >= m else margin


def _branches(shape: Shape) -> int:
    """The pairs that follow another in their loop."""
    is_pair = shape.forest.inner_loop != BASE
    return shape.pairs - int(np.logical_or.reduceat(is_pair, shape.forest.first_slot[:-1]).sum())
