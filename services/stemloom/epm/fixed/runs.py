"""The kernels that size and list the matches of two nested structures, in O(nm).

Two bases *agree* if they have the same letter and role. The *members* of a loop are its unpaired
bases and the pairs that branch from it. A *run* is a stretch of members of a loop in each RNA
that agree one by one; it ends early in two pairs that agree at their near ends alone. With

    left(p, q), right(p, q) = the bases of the run inward from the 5' (3') ends of pairs p and q

the bases that two pairs bring to a run are

    held[p, q] = 1 + left             if only their 5' ends agree
                 1 + right            if only their 3' ends agree
                 2 + left + right     if both do, cut at the best place where the two runs overlap

A maximal match is a run that touches neither end of two closing pairs that agree there.
Positions are 1-based, between two sentinels that agree with nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.epm.table import MatchTable
from stemloom.kernel.jit import jit

Ints = NDArray[np.int32]


class Strand(NamedTuple):
    """One RNA by position: letter and role as one `kind`, and the `mate` (itself if unpaired).

    `pair` numbers the pair at a position, in order of the `openers`; `members` counts its loop's.
    The positions of kind `k` are `by_kind[kind_starts[k]:kind_starts[k + 1]]`.
    """

    kind: Ints
    mate: Ints
    pair: Ints
    openers: Ints
    members: Ints
    by_kind: Ints
    kind_starts: Ints


class Work(NamedTuple):
    """`left[x]` and `right[x]` are the bases in the first `x` members of the latest two runs."""

    held: Ints
    left: Ints
    right: Ints
    stack: NDArray[np.int64]


@jit(inline=True)
def _joins(a: Strand, b: Strand, i: int, j: int, step: int) -> bool:
    """Whether `i` and `j` agree, and are the near ends of members for a run going by `step`."""
    return bool(a.kind[i] == b.kind[j] and (a.mate[i] - i) * step >= 0)


@jit(inline=True)
def _mates_agree(a: Strand, b: Strand, i: int, j: int) -> bool:
    return bool(a.kind[a.mate[i]] == b.kind[b.mate[j]])


@jit(inline=True)
def _bases(a: Strand, b: Strand, held: Ints, i: int, j: int) -> int:
    return 1 if a.mate[i] == i else int(held[a.pair[i], b.pair[j]])


@jit(inline=True)
def _run(
    a: Strand, b: Strand, held: Ints, i: int, j: int, step: int, sums: Ints
) -> tuple[int, bool]:
    """The members of the run from `i` and `j`, and whether it ends on two ends that agree."""
    count = 0
    while _joins(a, b, i, j, step):
        sums[count + 1] = sums[count] + _bases(a, b, held, i, j)
        count += 1
        if not _mates_agree(a, b, i, j):
            return count, False
        i, j = a.mate[i] + step, b.mate[j] + step
    return count, bool(a.kind[i] == b.kind[j])


@jit
def _inner_runs(a: Strand, b: Strand, work: Work, i: int, j: int) -> tuple[int, int]:
    """How many members the pairs that open at `i` and `j` keep of their left and right runs."""
    k, l = a.mate[i], b.mate[j]
    left = right = 0
    if a.kind[i] == b.kind[j]:
        left = _run(a, b, work.held, i + 1, j + 1, 1, work.left)[0]
    if a.kind[k] == b.kind[l]:
        right = _run(a, b, work.held, k - 1, l - 1, -1, work.right)[0]
    room = min(a.members[a.pair[i]], b.members[b.pair[j]])
    if left + right <= room:
        return left, right
    cut = room - right
    for x in range(cut + 1, left + 1):
        if work.left[x] + work.right[room - x] > work.left[cut] + work.right[room - cut]:
            cut = x
    return cut, room - cut


@jit
def fill_held(a: Strand, b: Strand, work: Work) -> None:
    """Inner pairs come before those around them."""
    for p in range(len(a.openers) - 1, -1, -1):
        for q in range(len(b.openers)):
            i, j = a.openers[p], b.openers[q]
            ends = int(a.kind[i] == b.kind[j]) + int(_mates_agree(a, b, i, j))
            if ends:
                left, right = _inner_runs(a, b, work, i, j)
                work.held[p, q] = ends + work.left[left] + work.right[right]


@jit(inline=True)
def _match_from(a: Strand, b: Strand, work: Work, i: int, j: int) -> tuple[int, int, int]:
    """For the match whose outermost run starts at `i` and `j`, or else zeros: the bases of two
    pairs that close there, the members that follow, and all its bases."""
    lead = 0
    if a.mate[i] < i:
        if _mates_agree(a, b, i, j):
            return 0, 0, 0
        lead = _bases(a, b, work.held, i, j)
        i, j = i + 1, j + 1
    elif a.kind[i - 1] == b.kind[j - 1]:
        return 0, 0, 0
    count, is_enclosed = _run(a, b, work.held, i, j, 1, work.left)
    return lead, count, 0 if is_enclosed else lead + work.left[count]


@jit
def count_by_size(a: Strand, b: Strand, work: Work, counts: NDArray[np.int64]) -> None:
    """`counts[s]` becomes the number of matches of `s` bases, for `s > 0`."""
    for i in range(1, len(a.kind) - 1):
        for j in b.by_kind[b.kind_starts[a.kind[i]] : b.kind_starts[a.kind[i] + 1]]:
            counts[_match_from(a, b, work, i, j)[2]] += 1


@jit(inline=True)
def _push(work: Work, top: int, i: int, j: int, step: int, count: int, at: int) -> int:
    task = work.stack[top]
    task[0], task[1], task[2], task[3], task[4] = i, j, step, count, at
    return top + int(count > 0)


@jit
def _write_runs(a: Strand, b: Strand, work: Work, top: int, table: MatchTable) -> None:
    """Write out each run on the stack: `count` members by `step`, from the place `at` on."""
    while top:
        top -= 1
        task = work.stack[top]
        i, j, step, count, at = task[0], task[1], task[2], task[3], task[4]
        for _ in range(count):
            k, l = a.mate[i], b.mate[j]
            far = at + step * (_bases(a, b, work.held, i, j) - 1)
            table.a[at], table.b[at] = i - 1, j - 1
            if k != i:
                if _mates_agree(a, b, i, j):
                    table.a[far], table.b[far] = k - 1, l - 1
                left, right = _inner_runs(a, b, work, min(i, k), min(j, l))
                top = _push(work, top, min(i, k) + 1, min(j, l) + 1, 1, left, min(at, far) + 1)
                top = _push(work, top, max(i, k) - 1, max(j, l) - 1, -1, right, max(at, far) - 1)
            i, j, at = k + step, l + step, far + step


@jit
def write_matches(
    a: Strand,
    b: Strand,
    work: Work,
    next_of_size: NDArray[np.int64],
    end_of_size: NDArray[np.int64],
    table: MatchTable,
) -> None:
    """Matches of `s` bases fill the rows of `table` from `next_of_size[s]` to `end_of_size[s]`."""
    for i in range(1, len(a.kind) - 1):
        for j in b.by_kind[b.kind_starts[a.kind[i]] : b.kind_starts[a.kind[i] + 1]]:
            lead, count, size = _match_from(a, b, work, i, j)
            if next_of_size[size] < end_of_size[size]:
                at = table.starts[next_of_size[size]] + lead
                next_of_size[size] += 1
                closes = int(lead > 0)
                top = _push(work, 0, i, j, -1, closes, at - 1)
                top = _push(work, top, i + closes, j + closes, 1, count, at)
                _write_runs(a, b, work, top, table)
