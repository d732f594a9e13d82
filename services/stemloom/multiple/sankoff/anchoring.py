"""The constraints that anchors put on one join, so that later joins can still satisfy all anchors.

Anchors that share a column in any group are one equivalence class, and each group orders its
classes. A join matches the classes that both sides have. The others keep the partial order that
follows from all groups together.
"""

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stemloom.alignment.anchors import Cell, positions_by_name
from stemloom.alignment.sankoff.mea import MatchProbabilities
from stemloom.multiple.groups import NO_BASE, Group
from stemloom.rna.arrays import Int32Matrix
from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Rna

AnchorColumns = dict[str, int]  # the column of each anchor


class AnchorConstraints(NamedTuple):
    """Cells to match; and for a column of either side, one of the other that must precede it."""

    matches: list[Cell]
    before_a: dict[int, int]
    before_b: dict[int, int]

    def allowed(self, cells: MatchProbabilities) -> MatchProbabilities:
        """Without the matches that would break the order."""
        for i, k in self.before_a.items():
            cells = cells.where((cells.i < i) | (cells.k > k))
        for k, i in self.before_b.items():
            cells = cells.where((cells.i > i) | (cells.k < k))
        return cells

    def ordered(self, columns: Int32Matrix) -> Int32Matrix:
        """The columns, with each unmatched one of a moved behind those of b that precede it."""
        if not self.before_a:
            return columns
        rank, earliest = np.arange(columns.shape[1], dtype=float), 0.0
        in_a, in_b = (np.flatnonzero(side != NO_BASE) for side in columns)
        for i, place in enumerate(in_a.tolist()):
            if i in self.before_a:
                earliest = max(earliest, int(in_b[self.before_a[i]]) + 0.5)
            rank[place] = max(place, earliest)
        return columns[:, np.argsort(rank, kind="stable")]


def anchor_columns(group: Group, rnas: Sequence[Rna]) -> AnchorColumns:
    """Raises `InputError` if the rows have an anchor in two columns."""
    anchors: AnchorColumns = {}
    for member, positions in zip(*group, strict=True):
        columns = np.flatnonzero(positions != NO_BASE) if rnas[member].anchors else ()
        for name, position in positions_by_name(rnas[member]).items():
            if anchors.setdefault(name, int(columns[position - 1])) != columns[position - 1]:
                raise InputError(
                    f"the given alignment has the anchor {name!r} of {rnas[member].name!r} in "
                    "another column than that of an earlier row; remove it, or use --anchors none"
                )
    return anchors


def constraints_of(
    a: AnchorColumns, b: AnchorColumns, others: Iterable[AnchorColumns]
) -> AnchorConstraints:
    """Raises `InputError` if no alignment of all groups can hold all anchors."""
    if not (a and b):
        return AnchorConstraints([], {}, {})
    groups = [a, b, *others]
    sharing = {name: [name] for anchors in groups for name in anchors}
    chains = []
    for anchors in groups:
        first_at: dict[int, str] = {}
        for name, column in anchors.items():
            kept, merged = sharing[first_at.setdefault(column, name)], sharing[name]
            if kept is not merged:
                kept += merged
                sharing |= dict.fromkeys(merged, kept)
        chains.append([first_at[column] for column in sorted(first_at)])
    classes = {name: names[0] for name, names in sharing.items()}
    earlier: dict[str, list[str]] = {classes[name]: [] for name in classes}
    for chain in chains:
        for first, second in pairwise(chain):
            earlier[classes[second]].append(classes[first])

    in_a, in_b = ({classes[name]: column for name, column in side.items()} for side in (a, b))
    constraints, latest = AnchorConstraints([], {}, {}), dict[str, Cell]()
    for anchor in _topological_order(earlier):
        i, k = map(max, zip((-1, -1), *(latest[each] for each in earlier[anchor]), strict=True))
        if anchor in in_a and anchor in in_b:
            constraints.matches.append((in_a[anchor], in_b[anchor]))
        elif anchor in in_a and k >= 0:
            constraints.before_a[in_a[anchor]] = k
        elif anchor in in_b and i >= 0:
            constraints.before_b[in_b[anchor]] = i
        latest[anchor] = in_a.get(anchor, i), in_b.get(anchor, k)
    return constraints


def _topological_order(earlier: dict[str, list[str]]) -> list[str]:
    try:
        return list(TopologicalSorter(earlier).static_order())
    except CycleError as error:
        names = ", ".join(map(repr, error.args[1][:-1][:5]))
        raise InputError(
            f"the anchors {names} contradict each other, since no alignment of all records can "
            "hold them; remove one"
        ) from None
