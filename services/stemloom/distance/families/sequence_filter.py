"""The filter: a local pair HMM, fast enough to compare each RNA with all representatives.

The odds of two letters were counted in pairs of Rfam rows below 75% identity, from 32 families
outside the bench. The transitions ranked relatives best of four sets that were tried.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.distance.families.forward import LANES, Transitions, forward_totals
from stemloom.distance.families.records import masked
from stemloom.kernel.lanes import aligned_empty
from stemloom.kernel.threads import ordered_chain
from stemloom.multiple.groups import Progress
from stemloom.rna.alphabet import BASES, encode
from stemloom.rna.arrays import Float32Matrix, Int64Array, UInt8Array
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna

# Square and symmetric. Two bytes a score, since these take most of a large job's memory.
Scores = NDArray[np.float16]

ADVICE = "cluster fewer or shorter records"
# By A, C, G, U and any other letter.
BASE_ODDS = np.array(
    [
        [2.41, 0.42, 0.63, 0.57, 0.8],
        [0.42, 2.61, 0.35, 0.75, 0.8],
        [0.63, 0.35, 2.56, 0.40, 0.8],
        [0.57, 0.75, 0.40, 2.23, 0.8],
        [0.80, 0.80, 0.80, 0.80, 0.8],
    ],
    np.float32,
)
TRANSITIONS = Transitions(stay=0.92, gap=0.02, extend=0.5)

# An RNA that scores this against a representative is not one itself.
_REDUNDANT = 27
# With this, the median score of unrelated RNAs is 0.
_OFFSET = 1.7
# Past an RNA's end. Odds of 0 would lead to subnormal numbers, which are slow.
_PADDING = 1e-4
_UNKNOWN_ODDS = 0.8
_LARGEST_TOTAL = np.finfo(np.float32).max
# So many RNAs are compared side by side, before it is settled which are representatives.
_BLOCK = 8 * LANES
# For each two representatives: the scores, and the two copies that linkage takes of half of them.
_BYTES_A_PAIR = 10


class Representatives(NamedTuple):
    """The RNAs that are no close relative of an earlier representative."""

    indices: list[int]
    of: list[int]  # by RNA: the number of its representative
    scores: Scores


class _Joined(NamedTuple):
    letters: UInt8Array
    bounds: Int64Array

    @classmethod
    def of(cls, rnas: Sequence[UInt8Array]) -> "_Joined":
        return cls(np.concatenate(rnas), np.cumsum([0, *map(len, rnas)]))


def letters_of(rna: Rna) -> UInt8Array:
    """Rows of BASE_ODDS."""
    return np.frombuffer(encode(masked(rna.sequence)), np.uint8).clip(max=len(BASES))


def representatives_of(
    rnas: Sequence[Rna], budget: MemoryBudget, threads: int, progress: Progress
) -> Representatives:
    """Greedy incremental clustering, as in CD-HIT, of RNAs that come from the shortest.

    So a record that holds two different RNAs joins one family, and does not link both.
    """
    letters = list(map(letters_of, rnas))
    chosen: list[int] = []
    of: list[int] = []
    rows: list[Scores] = []
    for start in range(0, len(rnas), _BLOCK):
        block, known = range(start, min(start + _BLOCK, len(rnas))), len(chosen)
        count, job = known + len(block), f"clustering {len(rnas):,} distinct sequences"
        budget.check(Cost(_BYTES_A_PAIR * count**2), job, ADVICE)
        compared = [letters[x] for x in (*chosen, *block)]
        columns = list(range(known))
        scored = _rows(compared, known, BASE_ODDS, budget, threads)
        for column, (index, row) in enumerate(zip(block, scored, strict=True), known):
            own = row[columns]
            if own.max(initial=0) >= _REDUNDANT:
                of.append(int(own.argmax()))
            else:
                of.append(len(chosen))
                chosen.append(index)
                columns.append(column)
                rows.append(own)
            progress("sequences compared", index + 1, len(rnas))
    return Representatives(chosen, of, _square(iter(rows), len(rows)))


def all_scores(
    letters: Sequence[UInt8Array],
    odds: Float32Matrix,
    budget: MemoryBudget,
    threads: int,
    progress: Progress,
) -> Scores:
    """Each two RNAs, in an alphabet that repeats that of BASE_ODDS, once for each state."""

    def rows() -> Iterator[Scores]:
        for done, row in enumerate(_rows(letters, 0, odds, budget, threads), 1):
            progress("structures compared", done, len(letters))
            yield row

    return _square(rows(), len(letters))


def _square(rows: Iterator[Scores], count: int) -> Scores:
    square = np.zeros((count, count), np.float16)
    for x, row in enumerate(rows):
        square[x, :x] = square[:x, x] = row[:x]
    return square


def _rows(
    letters: Sequence[UInt8Array],
    first: int,
    odds: Float32Matrix,
    budget: MemoryBudget,
    threads: int,
) -> Iterator[Scores]:
    """For each RNA from `first` on: its scores against those before it, and a few more."""
    work = partial(_batch, _Joined.of(letters), odds, budget)
    return ordered_chain(work, range(first, len(letters), LANES), threads)


def _batch(rnas: _Joined, odds: Float32Matrix, budget: MemoryBudget, start: int) -> Scores:
    bounds = rnas.bounds[: start + LANES + 1]
    lengths = np.diff(bounds)
    longest = int(lengths[start:].max())
    cost = Cost(4 * LANES * (len(odds) + 2) * longest, longest * int(bounds[-1]))
    with budget.reserve(cost, f"comparing records of {longest:,} nt", ADVICE):
        table = aligned_empty(longest * len(odds) * LANES, np.float32).reshape(longest, -1, LANES)
        table[:] = _PADDING
        for lane, x in enumerate(range(start, len(lengths))):
            own = odds[rnas.letters[bounds[x] : bounds[x + 1]]]
            # Against this RNA's own composition, no letter gains by chance.
            table[: len(own), :, lane] = own / own.mean(axis=0)
        # Or else two long runs of N would add up to a match.
        table[:, len(BASES) :: len(BASE_ODDS)] *= _UNKNOWN_ODDS
        totals = forward_totals(rnas.letters, bounds, table.reshape(longest, -1), TRANSITIONS)
    # An alignment may begin at any two bases, and have any length.
    places = 1.5 * np.log(np.outer(lengths[start:], lengths))
    log_totals = np.log(np.fmin(totals.T[: len(places)], _LARGEST_TOTAL))
    return np.asarray(log_totals - places + _OFFSET, np.float16)
