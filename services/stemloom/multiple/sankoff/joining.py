"""The records of one cluster, aligned along a guide tree and then refined iteratively."""

from collections.abc import Sequence

import numpy as np

from stemloom.alignment.sankoff.align import with_gaps
from stemloom.alignment.sankoff.mea import (
    ADVICE,
    MatchProbabilities,
    MeaParameters,
    mea_matches,
    pruning_warnings,
)
from stemloom.multiple.groups import NO_BASE, Group, Join
from stemloom.multiple.sankoff import anchoring
from stemloom.multiple.sankoff.column_matches import column_matches
from stemloom.multiple.sankoff.consistency import ConsistencyScores
from stemloom.multiple.sankoff.profiles import ConsistencyProfile, stacked
from stemloom.rna.arrays import BoolArray, Int32Matrix
from stemloom.rna.limits import Cost

MEA = MeaParameters(match_penalty=0.05, pair_weight=0.35, pair_penalty=0.2, min_posterior=5e-3)
# A column has at most 1 / min_posterior matches, and on average far fewer.
_BYTES_A_COLUMN = 8_000


class ProgressiveAligner:
    """Aligns profiles by maximum expected accuracy, on their mean consistency scores."""

    def __init__(self, consistency: ConsistencyScores) -> None:
        self._records, self._consistency = (records := consistency.records), consistency
        self._is_anchored = any(records.rnas[member].anchors for member in consistency.of)

    def align_along(self, groups: Sequence[Group], joins: Sequence[Join]) -> ConsistencyProfile:
        """Join all groups. Each join has two children."""
        profiles = dict(enumerate(map(self.profile, groups)))
        anchors = dict(enumerate(map(self._anchors, groups)))
        for node, (children, _) in enumerate(joins, len(groups)):
            a, b = (profiles.pop(child) for child in children)
            own_a, own_b = (anchors.pop(child) for child in children)
            constraints = anchoring.constraints_of(own_a, own_b, anchors.values())
            columns = self._columns(a, b, constraints)
            profiles[node] = stacked((a, b), columns, Group.stacked((a.group, b.group), columns))
            anchors[node] = self._anchors(profiles[node].group)
            self._records.progress("joins", node + 1 - len(groups), len(joins))
        return profiles.popitem()[1]

    def refined(self, whole: Group, parts: Sequence[Group]) -> Group:
        """Take each part out in turn, and align it afresh with the rest."""
        for done, part in enumerate(parts, 1):
            is_in = np.array([member in part.members for member in whole.members])
            a, b = (self.profile(_rows_of(whole, chosen)) for chosen in (is_in, ~is_in))
            own_a, own_b = self._anchors(a.group), self._anchors(b.group)
            constraints = anchoring.constraints_of(own_a, own_b, ())
            whole = Group.stacked((a.group, b.group), self._columns(a, b, constraints))
            self._records.progress("refinements", done, len(parts))
        return whole

    def profile(self, group: Group) -> ConsistencyProfile:
        singles = [self._consistency.of[member] for member in group.members]
        return singles[0] if len(singles) == 1 else stacked(singles, group.positions, group)

    def _anchors(self, group: Group) -> anchoring.AnchorColumns:
        return anchoring.anchor_columns(group, self._records.rnas) if self._is_anchored else {}

    def _columns(
        self, a: ConsistencyProfile, b: ConsistencyProfile, constraints: anchoring.AnchorConstraints
    ) -> Int32Matrix:
        """The best alignment, as a row of a's columns and a row of b's, with NO_BASE for gaps."""
        n, m, pivots = a.width, b.width, len(self._consistency.pivots)
        direct = None if self._consistency.all_are_pivots else self._direct_posteriors(a, b)
        cost = Cost(min(40 * n * m, _BYTES_A_COLUMN * (n + m)))
        with self._records.budget.reserve(cost, "joining two alignments", ADVICE):
            cells = constraints.allowed(column_matches(a, b, pivots, direct, MEA))
            _, matches, threshold = mea_matches(
                cells, (n, m), a.arcs(MEA), b.arcs(MEA), MEA, constraints.matches
            )
        self._records.warnings.update(pruning_warnings("two subalignments", threshold, MEA))
        return constraints.ordered(with_gaps(matches, (0, n), (0, m))[:, :2].T)

    def _direct_posteriors(
        self, a: ConsistencyProfile, b: ConsistencyProfile
    ) -> MatchProbabilities:
        """By column: the match probabilities of two rows that are close to each other."""
        kmers_a, kmers_b = (self._records.kmers[list(each.group.members)] for each in (a, b))
        x = int((kmers_a @ kmers_b.mean(axis=0)).argmax())
        y = int((kmers_b @ kmers_a[x]).argmax())
        own = self._records.posteriors((a.group.members[x], b.group.members[y]))
        in_a, in_b = (np.flatnonzero(s.group.positions[r] != NO_BASE) for s, r in ((a, x), (b, y)))
        return own._replace(i=in_a.astype(np.int32)[own.i], k=in_b.astype(np.int32)[own.k])


def _rows_of(group: Group, chosen: BoolArray) -> Group:
    positions = group.positions[chosen]
    members = tuple(np.array(group.members)[chosen].tolist())
    return Group(members, positions[:, (positions != NO_BASE).any(axis=0)])
