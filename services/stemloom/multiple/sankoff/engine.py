"""The method `sankoff`, from groups to clusters."""

from collections.abc import Sequence
from functools import partial

from stemloom.alignment.sankoff.align import check_memory
from stemloom.alignment.sankoff.consensus import consensus_pairs, consensus_structure
from stemloom.alignment.sankoff.folded import fold_for_alignment
from stemloom.alignment.sankoff.posteriors import posteriors_cost
from stemloom.multiple.groups import Cluster, Group, Join, Progress, Progressive
from stemloom.multiple.guide import tree_cost
from stemloom.multiple.sankoff.clustering import clusters_of
from stemloom.multiple.sankoff.consistency import MAX_PIVOTS, ConsistencyScores
from stemloom.multiple.sankoff.joining import ProgressiveAligner
from stemloom.multiple.sankoff.ordering import joins_of, representatives
from stemloom.multiple.sankoff.profiles import ConsistencyProfile
from stemloom.multiple.sankoff.records import FoldedRecords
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
) -> Progressive:
    """Sort the groups into clusters, and align each."""
    _check(rnas, budget)
    records = FoldedRecords(
        rnas, partial(fold_for_alignment, budget=budget, ends="exact"), budget, threads, progress
    )
    parts = [list(range(len(groups)))] if cutoff is None else clusters_of(records, groups, cutoff)
    clusters: list[Cluster] = []
    joins: list[Join] = []
    for part in parts:
        order = None if tree is None else join_order(restricted(tree, part))
        whole, consistency, own = align_cluster(records, [groups[index] for index in part], order)
        node = [*part, *range(len(groups) + len(joins), len(groups) + len(joins) + len(own))]
        joins += [Join(tuple(node[child] for child in two), height) for two, height in own]
        clusters.append(_cluster(consistency, whole, node[-1]))
    return Progressive(tuple(clusters), tuple(joins))


def _check(rnas: Sequence[Rna], budget: MemoryBudget) -> None:
    """Refuse before folding, which takes long."""
    *_, a, b = sorted([*rnas, min(rnas, key=len)], key=len)
    pair, pivots = posteriors_cost(len(a), len(b)), min(len(rnas), MAX_PIVOTS)
    check_memory(a, b, budget)
    bases = sum(map(len, rnas))
    kept = bases * (_BYTES_A_BASE + _BYTES_A_BASE_AND_PIVOT * pivots) + tree_cost(len(rnas)).memory
    whole = Cost(kept + pair.memory, pair.steps // len(a) * bases * pivots)
    budget.check(whole, f"aligning {len(rnas):,} records", "align fewer or shorter ones")


def align_cluster(
    records: FoldedRecords, groups: list[Group], order: Sequence[Sequence[int]] | None
) -> tuple[ConsistencyProfile, ConsistencyScores, list[Join]]:
    """The groups as one, the scores that they were joined by, and the joins."""
    members = [member for group in groups for member in group.members]
    pivots = [members[index] for index in representatives(records, members, MAX_PIVOTS)]
    consistency = ConsistencyScores(records, members, pivots)
    joins, aligner = joins_of(groups, order, consistency), ProgressiveAligner(consistency)
    whole = aligner.align_along(groups, joins)
    if consistency.all_are_pivots and len(groups) > 2:
        whole = aligner.refined(whole.group, groups)
    return whole, consistency, joins


def _cluster(consistency: ConsistencyScores, profile: ConsistencyProfile, root: int) -> Cluster:
    whole = profile.group
    (confidence, expected), records = consistency.agreement(profile), consistency.records
    rows = [(records.folded[member], positions) for member, positions in zip(*whole, strict=True)]
    members = [rna.aligned(positions) for rna, positions in rows]
    pairs = consensus_pairs(members, confidence, rows[0][0].model.consensus)
    consensus = consensus_structure(pairs, len(confidence))
    structures = tuple(rna.row(at, pairs, consensus).rna().structure or "" for rna, at in rows)
    score = round(float(expected.sum()), FITTED_DECIMALS)
    rounded = confidence.round(FITTED_DECIMALS)
    return Cluster(whole, root, consensus, score, tuple(rounded.tolist()), structures)
