"""From records to clusters of aligned profiles."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stemloom.folding.nesting import best_nested
from stemloom.kernel.threads import ordered_chain
from stemloom.multiple.forest.joining import Joiner
from stemloom.multiple.forest.profile import Bonds, Profile, ends_of, single_profile, stacked
from stemloom.multiple.forest.scores import Scorer
from stemloom.multiple.groups import Cluster, Group, Progress, Progressive
from stemloom.multiple.options import MsaOptions
from stemloom.multiple.trees import join_order
from stemloom.rna.alphabet import GAP, encode
from stemloom.rna.errors import counted
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.tree import Tree

if TYPE_CHECKING:
    from stemloom.alignment.sankoff.folded import FoldedRna


class _Record(NamedTuple):
    """`folded` has the ensemble, unless the structure is known."""

    rna: Rna
    bonds: Bonds
    folded: "FoldedRna | None"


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
    letters = np.unique(np.concatenate(codes))
    scorer = Scorer(options.scoring, letters, budget)
    joiner = Joiner(rnas, scorer, options, threads, progress)
    for members, positions in groups:
        rows = [
            single_profile(k, np.searchsorted(letters, codes[k]), records[k].bonds, len(letters))
            for k in members
        ]
        profile = stacked(rows, positions) if len(rows) > 1 else rows[0]
        joiner.add(profile, sum(map(scorer.own_score, rows)))
    joiner.join_all(None if tree is None else join_order(tree))
    clusters = tuple(
        _cluster(root, profile, own, scorer, records, options.min_frequency)
        for root, (profile, _, own) in joiner.clusters.items()
    )
    return Progressive(clusters, tuple(joiner.joins), tuple(_warnings(records)))


def _records(
    rnas: Sequence[Rna], floor: float, budget: MemoryBudget, threads: int, progress: Progress
) -> list[_Record]:
    def prepare(rna: Rna) -> list[_Record]:
        return [_known(rna) if _is_known(rna) else _predicted(rna, floor, budget)]

    records = []
    for record in ordered_chain(prepare, rnas, 1 if all(map(_is_known, rnas)) else threads):
        records.append(record)
        progress("records prepared", len(records), len(rnas))
    return records


def _is_known(rna: Rna) -> bool:
    return rna.structure is not None and rna.ensemble is None


def _known(rna: Rna) -> _Record:
    ends = np.array(sorted(rna.nested_pairs), np.int64).reshape(-1, 2)
    return _Record(rna, Bonds(ends, np.ones(len(ends))), None)


def _predicted(rna: Rna, floor: float, budget: MemoryBudget) -> _Record:
    """The nested pairs of the highest summed probability, among those that reach `floor`."""
    from stemloom.alignment.sankoff.folded import FoldedRna

    folded = FoldedRna(rna, budget)
    i, j, probability = folded.pairs
    ends = ends_of(best_nested(len(rna), i, j, probability * (probability >= floor)))
    chosen = np.searchsorted(i * len(rna) + j, ends @ (len(rna), 1))
    return _Record(rna, Bonds(ends, probability[chosen]), folded)


def _cluster(
    root: int,
    profile: Profile,
    own: float,
    scorer: Scorer,
    records: list[_Record],
    min_frequency: float,
) -> Cluster:
    rows, consensus = profile.rows, profile.structure(min_frequency)
    score = own if rows == 1 else (rows**2 * scorer.own_score(profile) - own) / (rows**2 - rows)
    structures = tuple(
        folded.row(positions, consensus).structure.replace(GAP, "")
        if folded
        else rna.structure or ""
        for member, positions in zip(*profile.group, strict=True)
        for rna, _, folded in [records[member]]
    )
    relative = score * rows / own if own > 0 else None
    return Cluster(profile.group, root, consensus, score, (), structures, relative)


def _warnings(records: list[_Record]) -> Iterator[str]:
    plain = [rna for rna, *_ in records if rna.structure is None and rna.ensemble is None]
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
