"""The method `sankoff`, from groups to clusters."""

from collections.abc import Sequence

from stemloom.alignment.sankoff.align import check_memory
from stemloom.alignment.sankoff.band import comparison_cost
from stemloom.alignment.sankoff.base_pairs import Ends
from stemloom.alignment.sankoff.consensus import consensus_pairs, consensus_structure
from stemloom.alignment.sankoff.folded import FoldedRna, fold_for_alignment
from stemloom.multiple.groups import NO_BASE, Cluster, Group, Join, Progress, Progressive
from stemloom.multiple.guide import tree_cost
from stemloom.multiple.inputs import Inputs
from stemloom.multiple.options import MsaOptions
from stemloom.multiple.parts import Part
from stemloom.multiple.sankoff.clustering import clusters_of
from stemloom.multiple.sankoff.consistency import MAX_PIVOTS, ConsistencyScores
from stemloom.multiple.sankoff.joining import ProgressiveAligner
from stemloom.multiple.sankoff.local import REFERENCES, PartFinder
from stemloom.multiple.sankoff.ordering import joins_of, representatives
from stemloom.multiple.sankoff.packing import packed
from stemloom.multiple.sankoff.profiles import ConsistencyProfile
from stemloom.multiple.sankoff.records import FoldedRecords
from stemloom.multiple.trees import join_order, restricted
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import FITTED_DECIMALS
from stemloom.rna.tree import Tree

# A folded record has about 450 bytes a base. Its rows, profiles and confidences take the rest.
_BYTES_A_BASE, _BYTES_A_BASE_AND_PIVOT = 1_200, 100


def align_groups(
    rnas: Sequence[Rna],
    groups: Sequence[Group],
    tree: Tree | None,
    options: MsaOptions,
    budget: MemoryBudget,
    threads: int,
    progress: Progress,
) -> Progressive:
    """Sort the groups into clusters, and align each. In local mode, they are `shared_parts`."""
    _check(rnas, options.band, budget)
    cutoff, is_local = options.cutoff, options.mode == "local"
    # Given alignments cannot be cut, so in local mode several of them are merged in their flanks.
    given = [group for group in groups if len(group.members) > 1]
    flanked = {rnas[x] for group in given for x in group.members if is_local and len(given) > 1}

    def fold(rna: Rna) -> FoldedRna:
        ends: Ends = "flanked" if rna in flanked else "exact"
        return fold_for_alignment(rna, budget, ends, options.max_span)

    records = FoldedRecords(rnas, fold, budget, threads, progress, options.band)
    parts = [list(range(len(groups)))] if cutoff is None else clusters_of(records, groups, cutoff)
    clusters: list[Cluster] = []
    joins: list[Join] = []
    for part in parts:
        order = None if tree is None else join_order(restricted(tree, part))
        whole, consistency, own = align_cluster(records, [groups[index] for index in part], order)
        node = [*part, *range(len(groups) + len(joins), len(groups) + len(joins) + len(own))]
        joins += [Join(tuple(node[child] for child in two), height) for two, height in own]
        clusters.append(_cluster(consistency, whole, node[-1], is_local))
    return Progressive(tuple(clusters), tuple(joins), tuple(sorted(records.warnings)))


def shared_parts(
    inputs: Inputs, options: MsaOptions, budget: MemoryBudget, threads: int, progress: Progress
) -> dict[int, Part]:
    """By record, its part. Rows of given alignments are whole, and so is a lone record."""
    rnas = inputs.rnas
    _check(rnas, options.band, budget, REFERENCES)
    given = range(max(inputs.given_rows, len(rnas) == 1))
    parts = {x: Part(x, 0, len(rnas[x])) for x in given}
    finder = PartFinder(rnas, budget, threads, progress, options.band, options.max_span)
    return parts | finder.parts(given, range(len(given), len(rnas)), options.cutoff is not None)


def _check(
    rnas: Sequence[Rna], band: int | None, budget: MemoryBudget, most_pivots: int = MAX_PIVOTS
) -> None:
    """Refuse before folding, which takes long."""
    *_, a, b = sorted([*rnas, min(rnas, key=len)], key=len)
    pair, pivots = comparison_cost(len(a), len(b), band), min(len(rnas), most_pivots)
    check_memory(a, b, budget, band)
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
    whole = aligner.align_along(groups, joins).group
    if consistency.all_are_pivots and len(groups) > 2:
        whole = aligner.refined(whole, groups)
    return aligner.profile(packed(whole, groups)), consistency, joins


def _cluster(
    consistency: ConsistencyScores, profile: ConsistencyProfile, root: int, is_local: bool
) -> Cluster:
    whole = profile.group
    confidence, of_bases, score = consistency.agreement(profile, is_local)
    records = consistency.records
    rows = [(records.folded[member], positions) for member, positions in zip(*whole, strict=True)]
    members = [rna.aligned(positions) for rna, positions in rows]
    pairs = consensus_pairs(members, confidence, rows[0][0].model.consensus)
    consensus = consensus_structure(pairs, len(confidence))
    structures = tuple(rna.row(at, pairs, consensus).rna().structure or "" for rna, at in rows)
    by_column = tuple(confidence.round(FITTED_DECIMALS).tolist())
    by_row = tuple(
        tuple(own[at != NO_BASE].round(FITTED_DECIMALS).tolist())
        for own, at in zip(of_bases, whole.positions, strict=True)
    )
    score = round(score, FITTED_DECIMALS)
    return Cluster(whole, root, consensus, score, by_column, structures, row_confidence=by_row)
