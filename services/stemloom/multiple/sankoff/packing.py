"""Unaligned stretches, packed into shared columns as in the insert columns of Rfam."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from stemloom.multiple.groups import NO_BASE, Group


def packed(whole: Group, parts: Sequence[Group]) -> Group:
    """The alignment in the fewest columns that keep every two aligned bases together.

    A column that more than half of the parts have stays as it is. Between two of those, each other
    column moves left until it meets one with a base of the same part. So a given alignment, which
    is one part, keeps its columns.

    >>> whole = Group((0, 1), np.array([[0, 1, 2, -1, 3], [0, -1, -1, 1, 2]], np.int32))
    >>> packed(whole, [Group.single(0, 4), Group.single(1, 3)]).positions.tolist()
    [[0, 1, 2, 3], [0, 1, -1, 2]]
    """
    has_base = dict(zip(whole.members, whole.positions != NO_BASE, strict=True))
    has_part = np.array([np.any([has_base[x] for x in part.members], axis=0) for part in parts])
    is_shared = 2 * has_part.sum(axis=0) > len(parts)
    new, width = np.empty(len(is_shared), int), 0
    for shared, run in groupby(range(len(new)), is_shared.tolist().__getitem__):
        columns = list(run)
        if shared:
            places = list(range(len(columns)))
        else:
            # Before the first shared column, the stretches move right to meet it.
            step = 1 if width else -1
            filled, places = np.zeros(len(parts), int), []
            for is_in in has_part.T[columns[::step]]:
                places.append(int(filled[is_in].max()))
                filled[is_in] = places[-1] + 1
            if step < 0:
                places = [int(filled.max()) - 1 - place for place in reversed(places)]
        new[columns] = np.add(places, width)
        width += max(places) + 1
    positions = np.full((len(whole.members), width), NO_BASE, np.int32)
    rows, old = (whole.positions != NO_BASE).nonzero()
    positions[rows, new[old]] = whole.positions[rows, old]
    return Group(whole.members, positions)
