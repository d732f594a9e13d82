"""The filter: a local pair HMM, fast enough to compare each RNA with all representatives."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.significance.forward import LANES
from stemloom.alignment.significance.sequence import BASE_ODDS, Joined, batch_scores, letters_of
from stemloom.kernel.threads import ordered_chain
from stemloom.multiple.groups import Progress
from stemloom.rna.arrays import Float32Matrix, UInt8Array
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna

# Square and symmetric. Two bytes a score, since these take most of a large job's memory.
Scores = NDArray[np.float16]

ADVICE = "cluster fewer or shorter records"

# An RNA that scores this against a representative is not one itself.
_REDUNDANT = 27
# So many RNAs are compared side by side, before it is settled which are representatives.
_BLOCK = 8 * LANES
# For each two representatives: the scores, and the two copies that linkage takes of half of them.
_BYTES_A_PAIR = 10


class Representatives(NamedTuple):
    """The RNAs that are no close relative of an earlier representative."""

    indices: list[int]
    of: list[int]  # by RNA: the number of its representative
    scores: Scores


def representatives_of(
    rnas: Sequence[Rna], budget: MemoryBudget, threads: int, progress: Progress
) -> Representatives:
    """Greedy incremental clustering, as in CD-HIT, of RNAs that come from the shortest.

    So a record that holds two different RNAs joins one family, and does not link both.
    """
    letters = [letters_of(rna.sequence) for rna in rnas]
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
    work = partial(_batch, Joined.of(letters), odds, budget)
    return ordered_chain(work, range(first, len(letters), LANES), threads)


def _batch(rnas: Joined, odds: Float32Matrix, budget: MemoryBudget, start: int) -> Scores:
    bounds = rnas.bounds[: start + LANES + 1]
    lengths = np.diff(bounds)
    longest = int(lengths[start:].max())
    cost = Cost(4 * LANES * (len(odds) + 2) * longest, longest * int(bounds[-1]))
    with budget.reserve(cost, f"comparing records of {longest:,} nt", ADVICE):
        batch = [rnas.letters[begin:end] for begin, end in pairwise(bounds[start:])]
        return batch_scores(batch, Joined(rnas.letters, bounds), odds).astype(np.float16)
