"""The kernels of chaining. They visit matches, and never the cells between them.

With `best(box)` the weight of the heaviest chain that lies strictly inside a box,

    worth[m]  = weight[m] + the sum of best(h) over the holes h of m
    ending[m] = worth[m] + the largest ending[k] of a match k in the box that ends before m starts
    best(box) = the largest ending[m] of a match in the box

A sweep goes down the *rows* of a box, the positions of the first RNA, and keeps the best chain
that ends by each position of the second. Holes with one 5' corner share a sweep, and those
further 3' go first, so a match's worth is complete before any box around it is swept.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.epm.bounds import Boxes, Holes, Ints, first_above
from stemloom.epm.front import NONE, Front, best_by, clear, last_by, offer
from stemloom.kernel.jit import jit


class Links(NamedTuple):
    """Matches in order of their 5' corners; those of row `i` start at `row_starts[i]`.

    `previous` is the match before each in its best chain. Once a match has its `ending`, it
    waits for the row where it ends, in a list from `waiting[row]` through `next_waiting`.
    """

    bounds: Boxes
    row_starts: NDArray[np.int64]
    worth: NDArray[np.float64]
    ending: NDArray[np.float64]
    previous: Ints
    next_waiting: Ints
    waiting: Ints


@jit(inline=True)
def _start_matches(links: Links, front: Front, i: int, left: int, right: int, bottom: int) -> None:
    """Extend the best chains by the matches that start in row `i` and stay inside the box."""
    bounds, end = links.bounds, links.row_starts[i + 1]
    for m in range(first_above(bounds.left_b, links.row_starts[i], end, left), end):
        if bounds.left_b[m] >= right:
            break
        k, l = bounds.right_a[m], bounds.right_b[m]
        if k < bottom and l < right:
            before = bounds.left_b[m] - left - 1
            ending = best_by(front, before) + links.worth[m]
            if ending > best_by(front, l - left):
                links.ending[m], links.previous[m] = ending, last_by(front, before)
                links.next_waiting[m], links.waiting[k] = links.waiting[k], m


@jit(inline=True)
def _end_matches(links: Links, front: Front, i: int, left: int, width: int) -> None:
    """Offer the chains that end in row `i` to the rows below."""
    m, links.waiting[i] = links.waiting[i], NONE
    while m != NONE:
        offer(front, links.bounds.right_b[m] - left, width, links.ending[m], m)
        m = links.next_waiting[m]


@jit
def _sweep(
    links: Links, front: Front, boxes: Boxes, start: int, end: int, best: NDArray[np.float64]
) -> int:
    """Set `best` of the boxes from `start` up to `end`, which share their 5' corner and grow in
    height. Returns the last match of the last one's chain."""
    i, left, bottom = boxes.left_a[start] + 1, boxes.left_b[start], boxes.right_a[end - 1]
    right = left
    for box in range(start, end):
        right = max(right, boxes.right_b[box])
    clear(front, right - left)
    for box in range(start, end):
        while i < boxes.right_a[box]:
            _start_matches(links, front, i, left, right, bottom)
            _end_matches(links, front, i, left, right - left)
            i += 1
        best[box] = best_by(front, boxes.right_b[box] - left - 1)
    return last_by(front, boxes.right_b[end - 1] - left - 1)


@jit
def fill_holes(
    links: Links,
    front: Front,
    boxes: Boxes,
    owner: NDArray[np.int64],
    corner_starts: NDArray[np.int64],
    best: NDArray[np.float64],
) -> None:
    """Add to each match's worth what its holes hold. `boxes` are the holes, corner by corner."""
    for corner in range(len(corner_starts) - 2, -1, -1):
        start, end = corner_starts[corner], corner_starts[corner + 1]
        _sweep(links, front, boxes, start, end, best)
        for box in range(start, end):
            links.worth[owner[box]] += best[box]


@jit(inline=True)
def _append_chain(links: Links, m: int, chain: NDArray[np.int64], count: int) -> int:
    while m != NONE:
        chain[count], m = m, links.previous[m]
        count += 1
    return count


@jit
def trace(
    links: Links,
    front: Front,
    whole: Boxes,
    holes: Holes,
    best: NDArray[np.float64],
    chain: NDArray[np.int64],
) -> int:
    """Write the best chain inside the one box `whole`, holes filled; returns its length."""
    count = _append_chain(links, _sweep(links, front, whole, 0, 1, best), chain, 0)
    done = 0
    while done < count:
        for hole in range(holes.starts[chain[done]], holes.starts[chain[done] + 1]):
            last = _sweep(links, front, holes.boxes, hole, hole + 1, best)
            count = _append_chain(links, last, chain, count)
        done += 1
    return count
