"""From records to clusters of aligned profiles."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stemloom.kernel.threads import ordered_chain
from stemloom.multiple.forest.joining import ProfileJoiner
from stemloom.multiple.forest.predicted import PredictedRna
from stemloom.multiple.forest.profile import (
    StructureProfile,
    WeightedPairs,
    single_profile,
    stacked,
)
from stemloom.multiple.forest.scores import ProfileScorer
from stemloom.multiple.groups import Cluster, Group, Progress, Progressive
from stemloom.multiple.options import MsaOptions
from stemloom.multiple.trees import join_order
from stemloom.rna.alphabet import encode
from stemloom.rna.errors import counted
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.tree import Tree


class _PreparedRna(NamedTuple):
    """`folded` has the ensemble, unless the structure is known."""

    rna: Rna
    pairs: WeightedPairs
    predicted: PredictedRna | None


def align_groups(
    rnas: Sequence[Rna],
    groups: Sequence[Group],
    tree: Tree | None,
    options: MsaOptions,
    budget: MemoryBudget,
    threads: int,
    progress: Progress,
) -> Progressive:
    """See `stemloom.multiple.groups`. A score is the mean over all pairs of rows."""
    records = _records(rnas, options.min_probability, budget, threads, progress)
    codes = [np.frombuffer(encode(rna.sequence), np.uint8) for rna in rnas]
    letters = np.flatnonzero(np.bincount(np.concatenate(codes))).astype(np.uint8)
    scorer = ProfileScorer(options.scoring, letters, budget)
    joiner = ProfileJoiner(rnas, scorer, options, threads, progress)
    for members, positions in groups:
        rows = [
            single_profile(k, np.searchsorted(letters, codes[k]), records[k].pairs, len(letters))
            for k in members
        ]
        profile = stacked(rows, positions) if len(rows) > 1 else rows[0]
        joiner.add(profile, sum(map(scorer.self_score, rows)))
    joiner.join_all(None if tree is None else join_order(tree))
    clusters = tuple(
        _cluster(root, profile, self_score, scorer, records, options.min_frequency)
        for root, (profile, _, self_score) in joiner.clusters.items()
    )
    return Progressive(clusters, tuple(joiner.joins), tuple(_warnings(records)))


def _records(
    rnas: Sequence[Rna],
    min_probability: float,
    budget: MemoryBudget,
    threads: int,
    progress: Progress,
) -> list[_PreparedRna]:
    def prepare(rna: Rna) -> list[_PreparedRna]:
        return [_known(rna) if _is_known(rna) else _predicted(rna, min_probability, budget)]

    records = []
    for record in ordered_chain(prepare, rnas, 1 if all(map(_is_known, rnas)) else threads):
        records.append(record)
        progress("records prepared", len(records), len(rnas))
    return records


def _is_known(rna: Rna) -> bool:
    return rna.structure is not None and rna.ensemble is None


def _known(rna: Rna) -> _PreparedRna:
    ends = np.array(sorted(rna.nested_pairs), np.int64).reshape(-1, 2)
    return _PreparedRna(rna, WeightedPairs(ends, np.ones(len(ends))), None)


def _predicted(rna: Rna, min_probability: float, budget: MemoryBudget) -> _PreparedRna:
    predicted = PredictedRna(rna, budget)
    return _PreparedRna(rna, predicted.pairs(min_probability), predicted)


def _cluster(
    root: int,
    profile: StructureProfile,
    self_score: float,
    scorer: ProfileScorer,
    records: list[_PreparedRna],
    min_frequency: float,
) -> Cluster:
    rows, consensus = profile.rows, profile.structure(min_frequency)
    score = (
        self_score
        if rows == 1
        else (rows**2 * scorer.self_score(profile) - self_score) / (rows**2 - rows)
    )
    structures = tuple(
        predicted.refolded(positions, consensus) if predicted else rna.structure or ""
        for member, positions in zip(*profile.group, strict=True)
        for rna, _, predicted in [records[member]]
    )
    relative = score * rows / self_score if self_score > 0 else None
    return Cluster(profile.group, root, consensus, score, (), structures, relative)


def _warnings(records: list[_PreparedRna]) -> Iterator[str]:
    plain = [rna for rna, _, _ in records if rna.structure is None and rna.ensemble is None]
    if plain:
        yield (
            f"predicted a structure for {counted(len(plain), 'record')} without one, "
            f"first {plain[0].name!r}"
        )
    knotted = [rna for rna, _, folded in records if not folded and rna.pairs != rna.nested_pairs]
    if knotted:
        yield (
            f"crossing pairs of {counted(len(knotted), 'record')}, first {knotted[0].name!r}, "
            "were set aside for the comparison; a row still shows them"
        )
