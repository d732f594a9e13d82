"""What anchors demand of one join, so that every later join can still hold all of them.

Anchors that share a column anywhere are one knot, and each group puts its knots in order. A join
matches the knots that both sides have, and keeps the order that any chain of groups gives the rest.
"""

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import DisjointSet

from stemloom.alignment.anchors import Cell, positions_by_name
from stemloom.alignment.sankoff.profile import Singles
from stemloom.multiple.groups import NO_BASE, Group
from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Rna

Places = dict[str, int]  # the column of each anchor


class Demands(NamedTuple):
    """Cells to match; and for a column of either side, one of the other that must precede it."""

    held: list[Cell]
    before_a: dict[int, int]
    before_b: dict[int, int]

    def forbid(self, chance: Singles) -> None:
        """Rule out the matches that would break the order."""
        for i, k in self.before_a.items():
            chance[i:, : k + 1] = 0
        for k, i in self.before_b.items():
            chance[: i + 1, k:] = 0

    def ordered(self, columns: NDArray[np.int32]) -> NDArray[np.int32]:
        """Columns by side, with each of a's lone ones put off until those that precede it."""
        if not self.before_a:
            return columns
        rank, waits_for = np.arange(columns.shape[1], dtype=float), 0.0
        in_a, in_b = (np.flatnonzero(side != NO_BASE) for side in columns)
        for i, place in enumerate(in_a.tolist()):
            if i in self.before_a:
                waits_for = max(waits_for, int(in_b[self.before_a[i]]) + 0.5)
            rank[place] = max(place, waits_for)
        return columns[:, np.argsort(rank, kind="stable")]


def places_of(group: Group, rnas: Sequence[Rna]) -> Places:
    """Raises `InputError` if the rows have an anchor in two columns."""
    places: Places = {}
    for member, positions in zip(*group, strict=True):
        columns = np.flatnonzero(positions != NO_BASE) if rnas[member].anchors else ()
        for name, position in positions_by_name(rnas[member]).items():
            if places.setdefault(name, int(columns[position - 1])) != columns[position - 1]:
                raise InputError(
                    f"the given alignment has the anchor {name!r} of {rnas[member].name!r} in "
                    "another column than that of an earlier row; remove it, or use --anchors none"
                )
    return places


def demands_of(a: Places, b: Places, others: Iterable[Places]) -> Demands:
    """Raises `InputError` if no alignment of all groups can hold all anchors."""
    if not (a and b):
        return Demands([], {}, {})
    groups = [a, b, *others]
    knots = DisjointSet(name for places in groups for name in places)
    chains = []
    for places in groups:
        first_at: dict[int, str] = {}
        for name, column in places.items():
            knots.merge(name, first_at.setdefault(column, name))
        chains.append([first_at[column] for column in sorted(first_at)])
    earlier: dict[str, list[str]] = {knots[name]: [] for name in knots}
    for chain in chains:
        for first, second in pairwise(chain):
            earlier[knots[second]].append(knots[first])

    in_a, in_b = ({knots[name]: column for name, column in side.items()} for side in (a, b))
    demands, latest = Demands([], {}, {}), dict[str, Cell]()
    for knot in _in_order(earlier):
        i, k = map(max, zip((-1, -1), *(latest[each] for each in earlier[knot]), strict=True))
        if knot in in_a and knot in in_b:
            demands.held.append((in_a[knot], in_b[knot]))
        elif knot in in_a and k >= 0:
            demands.before_a[in_a[knot]] = k
        elif knot in in_b and i >= 0:
            demands.before_b[in_b[knot]] = i
        latest[knot] = in_a.get(knot, i), in_b.get(knot, k)
    return demands


def _in_order(earlier: dict[str, list[str]]) -> list[str]:
    try:
        return list(TopologicalSorter(earlier).static_order())
    except CycleError as error:
        names = ", ".join(map(repr, error.args[1][:-1][:5]))
        raise InputError(
            f"the anchors {names} contradict each other, since no alignment of all records can "
            "hold them; remove one"
        ) from None
