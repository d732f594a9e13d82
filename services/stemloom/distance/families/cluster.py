"""Sorting RNAs into families: the library's entry points."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from stemloom.distance.families.joining import clusters_of
from stemloom.distance.families.options import FamilyOptions
from stemloom.distance.families.records import DistinctRecords
from stemloom.distance.families.sequence_filter import representatives_of
from stemloom.distance.families.verification import verified
from stemloom.multiple.groups import Progress
from stemloom.multiple.sankoff.records import IndexPair
from stemloom.rna.distances import Shard, missing_shards
from stemloom.rna.errors import InputError
from stemloom.rna.families import VERIFIED_PAIRS_VERSION, Family, VerifiedPairs
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rna.molecule import Rna


def cluster_rnas(
    rnas: Sequence[Rna],
    options: FamilyOptions | None = None,
    *,
    parts: Sequence[VerifiedPairs] = (),
    threads: int | None = None,
    max_memory: int | None = None,
    progress: Progress | None = None,
) -> list[Family]:
    """Sort RNAs into families, by sequence and structure.

    Parameters
    ----------
    rnas : sequence of Rna
        The records, with or without structures. They may have unrelated flanks.
    options : FamilyOptions, optional
        How much evidence joins two clusters.
    parts : sequence of VerifiedPairs, optional
        What `verify_pairs` gave for every shard. They save that work, and the result is the same.
    threads : int, optional
        By default one for each core. The result does not depend on it.
    max_memory : int, optional
        The most bytes to use. By default four fifths of the machine's memory.
    progress : callable, optional
        Called as ``progress(stage, done, total)``. It may stop the work by raising an exception.

    Returns
    -------
    list of Family
        The largest first. Each record is in one, and a record without a relative is alone in its.
        Neither the families nor their numbers depend on the order of `rnas`.

    Raises
    ------
    InputError
        If there is no record, or a part is missing, repeated or of other records.
    LimitError
        If the work needs more than `max_memory`.

    Examples
    --------
    >>> from stemloom import read_rnas
    >>> for family in cluster_rnas(read_rnas("docs/examples/families.fa")):
    ...     print(family.cluster, len(family.names), family.names[0])
    1 5 cloverleaf_3
    2 4 fork_3
    """
    budget = MemoryBudget(max_memory)
    return families_of(rnas, options, parts, budget, thread_count(threads), progress or _silent)


def verify_pairs(
    rnas: Sequence[Rna],
    shard: Shard,
    *,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: Progress | None = None,
) -> VerifiedPairs:
    """Do one shard of the verification of `cluster_rnas`, which takes all shards as `parts`.

    Parameters
    ----------
    rnas : sequence of Rna
        All the records, in any order.
    shard : Shard
        Which of the candidate pairs to verify.
    threads : int, optional
        By default one for each core. The result does not depend on it.
    max_memory : int, optional
        The most bytes to use. By default four fifths of the machine's memory.
    progress : callable, optional
        As for `cluster_rnas`.

    Returns
    -------
    VerifiedPairs
        The shard's pairs, with their log odds. They serve for any stringency.

    Raises
    ------
    InputError
        If there is no record.
    LimitError
        If the work needs more than `max_memory`.

    Examples
    --------
    >>> from stemloom import read_rnas
    >>> rnas = read_rnas("docs/examples/families.fa")
    >>> parts = [verify_pairs(rnas, Shard(index, 2)) for index in (1, 2)]
    >>> cluster_rnas(rnas, parts=parts) == cluster_rnas(rnas)
    True
    """
    return part_of(
        rnas, shard, MemoryBudget(max_memory), thread_count(threads), progress or _silent
    )


def families_of(
    rnas: Sequence[Rna],
    options: FamilyOptions | None,
    parts: Sequence[VerifiedPairs],
    budget: MemoryBudget,
    threads: int,
    progress: Progress,
) -> list[Family]:
    """`cluster_rnas` within a budget that others share."""
    records = DistinctRecords.of(rnas)
    scores = _merged(parts, records) if parts else None
    representatives = representatives_of(records.rnas, budget, threads, progress)
    if scores is None:
        scores = verified(records.rnas, representatives, Shard(), budget, threads, progress)
    clusters = clusters_of(representatives, scores, (options or FamilyOptions()).stringency)
    members: dict[int, list[int]] = defaultdict(list)
    for representative, copies in zip(representatives.of, records.copies, strict=True):
        members[clusters[representative]] += copies
    # Families of one size stay in the order of their shortest sequences.
    ranked = sorted(map(sorted, members.values()), key=len, reverse=True)
    return [
        Family(number, tuple(rnas[index].name for index in indices), tuple(indices))
        for number, indices in enumerate(ranked, 1)
    ]


def part_of(
    rnas: Sequence[Rna], shard: Shard, budget: MemoryBudget, threads: int, progress: Progress
) -> VerifiedPairs:
    """`verify_pairs` within a budget that others share."""
    records = DistinctRecords.of(rnas)
    representatives = representatives_of(records.rnas, budget, threads, progress)
    scores = verified(records.rnas, representatives, shard, budget, threads, progress)
    first, second = (tuple(pair[side] for pair in scores) for side in (0, 1))
    return VerifiedPairs(
        VERIFIED_PAIRS_VERSION, shard, records.fingerprint(), first, second, tuple(scores.values())
    )


def _silent(stage: str, done: int, total: int) -> None:
    """The progress of a caller that asked for none."""


def _merged(parts: Sequence[VerifiedPairs], records: DistinctRecords) -> dict[IndexPair, float]:
    fingerprint, first = records.fingerprint(), parts[0].shard
    given = Counter(part.shard.index for part in parts)
    for part in parts:
        if part.fingerprint != fingerprint:
            raise InputError(
                f"part {part.shard} was made from other records; give every shard, and --records, "
                "the same ones"
            )
        if part.shard.count != first.count:
            raise InputError(
                f"found parts {first} and {part.shard}; run every shard with the same N"
            )
        if given[part.shard.index] > 1:
            raise InputError(f"found part {part.shard} more than once; give it once")
    if len(given) < first.count:
        raise missing_shards(given, first.count)
    return {
        (x, y): log_odds
        for part in parts
        for x, y, log_odds in zip(part.first, part.second, part.log_odds, strict=True)
    }
