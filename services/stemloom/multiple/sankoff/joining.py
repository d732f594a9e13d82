"""The records of one cluster, joined along a tree and then refined."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.sankoff.align import ADVICE, with_gaps
from stemloom.alignment.sankoff.matching import Objective, match_columns
from stemloom.alignment.sankoff.profile import Singles
from stemloom.multiple.groups import NO_BASE, Group, Join
from stemloom.multiple.sankoff.anchoring import Places, demands_of, places_of
from stemloom.multiple.sankoff.bundle import Bundle, stacked
from stemloom.multiple.sankoff.family import Family
from stemloom.multiple.sankoff.votes import Votes
from stemloom.rna.limits import Cost

OBJECTIVE = Objective(match_price=0.05, pair_weight=0.35, pair_price=0.2, cell_floor=5e-3)
# The pivots may all lack what two close relatives share.
DIRECT_SHARE = 0.1


class Joiner:
    def __init__(self, family: Family, votes: Votes) -> None:
        self._family, self._votes = family, votes
        self._is_anchored = any(family.rnas[member].anchors for member in votes.of)
        self._singles = {
            member: Bundle.single(member, family.sides[member], own)
            for member, own in votes.of.items()
        }

    def along(self, groups: Sequence[Group], joins: Sequence[Join]) -> Group:
        """Join all groups. Each join has two children."""
        bundles = dict(enumerate(map(self._bundle, groups)))
        places = dict(enumerate(map(self._places, groups)))
        for node, (children, _) in enumerate(joins, len(groups)):
            a, b = (bundles.pop(child) for child in children)
            own_a, own_b = (places.pop(child) for child in children)
            bundles[node] = stacked((a, b), self._columns(a, b, own_a, own_b, places.values()))
            places[node] = self._places(bundles[node].group)
            self._family.progress("joins", node + 1 - len(groups), len(joins))
        return bundles.popitem()[1].group

    def refined(self, whole: Group, parts: Sequence[Group]) -> Group:
        """Take each part out in turn, and align it afresh with the rest."""
        for done, part in enumerate(parts, 1):
            is_in = np.isin(whole.members, part.members)
            a, b = (self._bundle(_rows_of(whole, chosen)) for chosen in (is_in, ~is_in))
            columns = self._columns(a, b, self._places(a.group), self._places(b.group), ())
            whole = Group.stacked((a.group, b.group), columns)
            self._family.progress("refinements", done, len(parts))
        return whole

    def _bundle(self, group: Group) -> Bundle:
        singles = [self._singles[member] for member in group.members]
        return singles[0] if len(singles) == 1 else stacked(singles, group.positions)

    def _places(self, group: Group) -> Places:
        return places_of(group, self._family.rnas) if self._is_anchored else {}

    def _columns(
        self, a: Bundle, b: Bundle, own_a: Places, own_b: Places, others: Iterable[Places]
    ) -> NDArray[np.int32]:
        """By side: its column in each of the best alignment's, or NO_BASE."""
        demands = demands_of(own_a, own_b, others)
        n, m = a.votes.shape[0], b.votes.shape[0]
        direct = None if self._votes.are_complete else self._direct_chances(a, b)
        with self._family.budget.reserve(Cost(40 * n * m), "joining two alignments", ADVICE):
            both = np.outer(a.occupancy(), b.occupancy())
            chance = (a.votes @ b.votes.T).toarray() / (a.size * b.size * len(self._votes.pivots))
            if direct is not None:
                chance += DIRECT_SHARE * (direct * both - chance)
            # Only the rows that have a base in a column pay the price of its match.
            is_likely = chance >= OBJECTIVE.cell_floor * both
            chance = is_likely * (chance + OBJECTIVE.match_price * (1 - both))
            demands.forbid(chance)
            candidates = a.candidates(OBJECTIVE), b.candidates(OBJECTIVE)
            _, matches = match_columns(chance, *candidates, OBJECTIVE, demands.held)
        return demands.ordered(with_gaps(matches, (0, n), (0, m))[:, :2].T)

    def _direct_chances(self, a: Bundle, b: Bundle) -> Singles:
        """By column: the match probabilities of two rows that are close to each other."""
        words_a, words_b = (self._family.words[list(each.group.members)] for each in (a, b))
        x = int((words_a @ words_b.mean(axis=0)).argmax())
        y = int((words_b @ words_a[x]).argmax())
        own = self._family.chances((a.group.members[x], b.group.members[y]))
        chance = np.zeros((a.votes.shape[0], b.votes.shape[0]), np.float32)
        in_a, in_b = (np.flatnonzero(s.group.positions[r] != NO_BASE) for s, r in ((a, x), (b, y)))
        chance[in_a[own.row], in_b[own.col]] = own.data
        return chance


def _rows_of(group: Group, chosen: NDArray[np.bool_]) -> Group:
    positions = group.positions[chosen]
    members = tuple(np.array(group.members)[chosen].tolist())
    return Group(members, positions[:, (positions != NO_BASE).any(axis=0)])
