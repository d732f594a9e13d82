"""The method `sankoff`, from groups to clusters."""

from collections.abc import Sequence

from stemloom.alignment.sankoff.align import ADVICE
from stemloom.alignment.sankoff.chances import chances_cost
from stemloom.alignment.sankoff.consensus import (
    FAMILY_PAIR_PRICE,
    PAIR_PRICE,
    consensus_from,
    consensus_pairs,
)
from stemloom.alignment.sankoff.model import Model, fitted_model
from stemloom.multiple.groups import Cluster, Group, Join, Progress, Progressive
from stemloom.multiple.guide import tree_cost
from stemloom.multiple.sankoff.clustering import clusters_of
from stemloom.multiple.sankoff.family import Family
from stemloom.multiple.sankoff.joining import Joiner
from stemloom.multiple.sankoff.ordering import joins_of, spread_over
from stemloom.multiple.sankoff.votes import MAX_PIVOTS, Votes
from stemloom.multiple.trees import join_order, restricted
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import FITTED_DECIMALS
from stemloom.rna.tree import Tree

_BYTES_A_BASE, _BYTES_A_BASE_AND_PIVOT = 1_000, 100


def align_groups(
    rnas: Sequence[Rna],
    groups: Sequence[Group],
    tree: Tree | None,
    cutoff: float | None,
    budget: MemoryBudget,
    threads: int,
    progress: Progress,
    model: Model | None = None,
) -> Progressive:
    """Sort the groups into clusters, and align each."""
    _check(rnas, budget)
    family = Family(rnas, model or fitted_model(), budget, threads, progress)
    parts = [list(range(len(groups)))] if cutoff is None else clusters_of(family, groups, cutoff)
    clusters: list[Cluster] = []
    joins: list[Join] = []
    for part in parts:
        order = None if tree is None else join_order(restricted(tree, part))
        whole, votes, own = _aligned(family, [groups[index] for index in part], order)
        node = [*part, *range(len(groups) + len(joins), len(groups) + len(joins) + len(own))]
        joins += [Join(tuple(node[child] for child in two), height) for two, height in own]
        clusters.append(_cluster(family, votes, whole, node[-1]))
    return Progressive(tuple(clusters), tuple(joins))


def _check(rnas: Sequence[Rna], budget: MemoryBudget) -> None:
    """Refuse before folding, which takes long."""
    *_, a, b = sorted([*rnas, min(rnas, key=len)], key=len)
    pair, pivots = chances_cost(len(a), len(b)), min(len(rnas), MAX_PIVOTS)
    budget.check(pair, f"aligning {a.name!r} with {b.name!r}", ADVICE)
    bases = sum(map(len, rnas))
    kept = bases * (_BYTES_A_BASE + _BYTES_A_BASE_AND_PIVOT * pivots) + tree_cost(len(rnas)).memory
    whole = Cost(kept + pair.memory, pair.steps // len(a) * bases * pivots)
    budget.check(whole, f"aligning {len(rnas):,} records", "align fewer or shorter ones")


def _aligned(
    family: Family, groups: list[Group], order: Sequence[Sequence[int]] | None
) -> tuple[Group, Votes, list[Join]]:
    members = [member for group in groups for member in group.members]
    pivots = [members[index] for index in spread_over(family.words[members], MAX_PIVOTS)]
    votes = Votes(family, members, pivots)
    joins, joiner = joins_of(groups, order, family.words, votes), Joiner(family, votes)
    whole = joiner.along(groups, joins)
    if votes.are_complete and len(groups) > 2:
        whole = joiner.refined(whole, groups)
    return whole, votes, joins


def _cluster(family: Family, votes: Votes, whole: Group, root: int) -> Cluster:
    confidence, expected = votes.agreement(whole)
    rows = [(family.sides[member], positions) for member, positions in zip(*whole, strict=True)]
    members = [side.member(positions) for side, positions in rows]
    weights, price = family.model.family_consensus, FAMILY_PAIR_PRICE
    if len(rows) <= 2:
        weights, price = family.model.consensus, PAIR_PRICE
    consensus = consensus_from(
        consensus_pairs(members, confidence, weights), len(confidence), price
    )
    return Cluster(
        whole,
        root,
        consensus,
        round(float(expected.sum()), FITTED_DECIMALS),
        tuple(confidence.round(FITTED_DECIMALS).tolist()),
        tuple(side.row(positions, consensus).rna().structure or "" for side, positions in rows),
    )
