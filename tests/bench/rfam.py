"""Accuracy on Rfam families that no fit has seen: by what is known, in flanks, and calibration."""

import random
import warnings
from itertools import combinations, permutations
from statistics import fmean
from typing import NamedTuple

import numpy as np

from stemloom import AlignOptions, MsaOptions, Reactivity, Rna, align, align_multiple, fold
from stemloom.rna.structure import format_pairs, parse_pairs
from tests.bench.harness import ABSENT, Table, data_file
from tests.fitting import rfam

PAIRS_A_FAMILY, DISTANT_BELOW = 4, 0.65
SET_SIZE = 12
# Sets are slow, so not every family gives one.
MOST_SETS, MOST_FLANKED_SETS = 40, 20
# Distant pairs are looked for among this many rows of a family.
MOST_ROWS = 60
SHORTEST_FLANK, LONGEST_FLANK = 20, 100
# Simulated reactivities are exponential with these means; some bases draw from the wrong one.
PAIRED_MEAN, UNPAIRED_MEAN, MISLEADING_SHARE = 0.15, 0.7, 0.15
NO_BASE = -1


class Member(NamedTuple):
    """A row of a seed alignment, perhaps in flanks. Positions are 0-based, in `sequence`."""

    name: str
    sequence: str
    positions: np.ndarray  # by column of the seed alignment
    pairs: tuple[tuple[int, int], ...]


def member_of(family, index, before="", after=""):
    row = family.rows[index]
    positions, pairs = rfam.positions_of(row), rfam.own_pairs(row, family.pairs) + len(before)
    return Member(
        f"row_{index}",
        before + rfam.ungapped(row) + after,
        np.where(positions == NO_BASE, NO_BASE, positions + len(before)),
        tuple(sorted(map(tuple, pairs.tolist()))),
    )


def in_flanks(family, index, rng):
    """Between random sequences of its own composition."""
    bases = rfam.ungapped(family.rows[index])
    lengths = [rng.randint(SHORTEST_FLANK, LONGEST_FLANK) for _ in range(2)]
    return member_of(family, index, *("".join(rng.choices(bases, k=k)) for k in lengths))


def distant_pairs(family, rng):
    """Indices of rows."""
    rows = rng.sample(range(len(family.rows)), min(MOST_ROWS, len(family.rows)))
    distant = [
        (a, b)
        for a, b in combinations(rows, 2)
        if rfam.identity(family.rows[a], family.rows[b]) < DISTANT_BELOW
    ]
    return rng.sample(distant, min(PAIRS_A_FAMILY, len(distant)))


def plain(member):
    return Rna(member.name, member.sequence)


def curated(member):
    return Rna(member.name, member.sequence, format_pairs(len(member.sequence), member.pairs))


def partial(member):
    """Every second helix."""
    pairs, helix, kept = set(member.pairs), 0, []
    for i, j in member.pairs:
        helix += (i - 1, j + 1) not in pairs
        if helix % 2:
            kept.append((i, j))
    return curated(member._replace(pairs=kept))


def predicted(member):
    return Rna(member.name, member.sequence, fold(plain(member)).structure)


def probed(member):
    rng, paired = random.Random(member.sequence), {x for pair in member.pairs for x in pair}

    def reactivity(position):
        looks_paired = (position in paired) != (rng.random() < MISLEADING_SHARE)
        mean = PAIRED_MEAN if looks_paired else UNPAIRED_MEAN
        return Reactivity(position + 1, rng.expovariate(1 / mean))

    reactivities = tuple(map(reactivity, range(len(member.sequence))))
    return Rna(member.name, member.sequence, reactivities=reactivities)


# What is known of the first and of the second RNA, and the method.
STRUCTURE_TASKS = {
    "no structure": (plain, plain, "auto"),
    "the first's structure": (curated, plain, "auto"),
    "both structures, `--method sankoff`": (curated, curated, "sankoff"),
    "both structures, `--method forest`": (curated, curated, "forest"),
}
EVIDENCE_TASKS = {
    f"{of_first}; {of_second}": (first, second, "sankoff")
    for of_first, first in {"nothing": plain, "structure": curated}.items()
    for of_second, second in {
        "nothing": plain,
        "partial structure": partial,
        "MFE structure": predicted,
        "reactivities": probed,
    }.items()
}


class Result(NamedTuple):
    """An alignment of members, which may leave out bases and whole members."""

    members: list[Member]
    positions: np.ndarray  # by member and column
    pairs: list[set[tuple[int, int]]]  # by member
    consensus: tuple[tuple[int, int], ...]  # pairs of columns
    confidence: tuple[float, ...]

    @classmethod
    def of(cls, members, alignment):
        positions = np.full((len(members), len(alignment.rows[0].sequence)), NO_BASE)
        pairs, names = [set() for _ in members], [member.name for member in members]
        for row in alignment.rows:
            index, offset = names.index(row.name), row.start - 1
            shown = rfam.positions_of(row.sequence)
            positions[index] = np.where(shown == NO_BASE, NO_BASE, shown + offset)
            own = parse_pairs(rfam.ungapped(row.structure))
            pairs[index] = {(i + offset, j + offset) for i, j in own}
        consensus = parse_pairs(alignment.consensus_structure)
        return cls(members, positions, pairs, consensus, alignment.confidence)

    def alignment_f1(self):
        """Pooled over the pairs of members."""
        return f1(matches([member.positions for member in self.members]), matches(self.positions))

    def structure_f1s(self, scored):
        """Means over a slice of members: of their own structures, and of the consensus."""
        expected = [set(member.pairs) for member in self.members[scored]]
        consensus = [
            {(row[i], row[j]) for i, j in self.consensus if NO_BASE not in (row[i], row[j])}
            for row in self.positions[scored].tolist()
        ]
        return [fmean(map(f1, expected, found)) for found in (self.pairs[scored], consensus)]

    def share_right(self):
        """By column: how often a base faces, in another row, the base or gap that it should."""
        right, compared = np.zeros((2, self.positions.shape[1]))
        for (a, in_a), (b, in_b) in permutations(zip(self.members, self.positions, strict=True), 2):
            partner, has_base = np.full(len(a.sequence), NO_BASE), a.positions != NO_BASE
            partner[a.positions[has_base]] = b.positions[has_base]
            compared += in_a != NO_BASE
            right += (in_a != NO_BASE) & (partner[in_a] == in_b)
        return right / compared


def matches(positions):
    """The aligned bases, each as two rows and a position in each."""
    return {
        (a, b, i, k)
        for a, b in combinations(range(len(positions)), 2)
        for i, k in zip(positions[a].tolist(), positions[b].tolist(), strict=True)
        if NO_BASE not in (i, k)
    }


def f1(expected, found):
    return 2 * len(expected & found) / (len(expected) + len(found)) if expected or found else 1.0


def align_two(members, first=plain, second=plain, method="auto", mode="global"):
    a, b = members
    return Result.of(members, align(first(a), second(b), AlignOptions(method, mode)))


def align_set(members, mode="global"):
    [found] = align_multiple(list(map(plain, members)), MsaOptions(mode=mode))
    return Result.of(members, found)


class Cases(NamedTuple):
    """Lists of members to align."""

    pairs: list[list[Member]]
    first_pairs: list[list[Member]]  # one a family
    flanked_pairs: list[list[Member]]  # the same rows
    sets: list[list[Member]]
    flanked_sets: list[list[Member]]


def cases_of(families):
    """A family's cases depend on that family alone."""
    cases = Cases([], [], [], [], [])
    for family in families:
        rng = random.Random(family.number)
        if distant := distant_pairs(family, rng):
            pairs = [[member_of(family, index) for index in pair] for pair in distant]
            cases.pairs.extend(pairs)
            cases.first_pairs.append(pairs[0])
            cases.flanked_pairs.append([in_flanks(family, index, rng) for index in distant[0]])
        if len(family.rows) >= SET_SIZE:
            chosen = rng.sample(range(len(family.rows)), SET_SIZE)
            cases.sets.append([member_of(family, index) for index in chosen])
            cases.flanked_sets.append([in_flanks(family, index, rng) for index in chosen])
    return cases._replace(
        sets=evenly_spaced(cases.sets, MOST_SETS),
        flanked_sets=evenly_spaced(cases.flanked_sets, MOST_FLANKED_SETS),
    )


def evenly_spaced(items, most):
    count = min(most, len(items))
    return [items[index * len(items) // count] for index in range(count)]


def accuracy(title, results_by_task, scored=slice(None)):
    """Means over the cases. Structures are those of the `scored` members."""

    def cells(results):
        measures = [(each.alignment_f1(), *each.structure_f1s(scored)) for each in results]
        return f"{len(results):,}", *(f"{mean:.3f}" for mean in np.mean(measures, axis=0))

    body = [(task, *cells(results)) for task, results in results_by_task.items() if results]
    return Table(title, ("task", "cases", "alignment F1", "structure F1", "consensus F1"), body)


def calibration(results_by_task):
    """For each tenth of confidence: the columns in it, their mean, and the share that is right."""
    body = [[f"{tenth / 10:.1f} to {(tenth + 1) / 10:.1f}"] for tenth in range(10)]
    header = ["confidence"]
    for task, results in results_by_task.items():
        header += f"{task}: columns", "mean confidence", "right"
        confidence = np.concatenate([[], *(each.confidence for each in results)])
        right = np.concatenate([[], *(each.share_right() for each in results)])
        for tenth, cells in enumerate(body):
            inside = np.minimum(10 * confidence, 9).astype(int) == tenth
            means = (
                f"{x[inside].mean():.3f}" if inside.any() else ABSENT for x in (confidence, right)
            )
            cells += f"{inside.sum():,}", *means
    return Table("Rfam: calibration of the columns' confidences", header, body)


def bench_families():
    data_file("rfam14/seeds.sto.gz")
    return [family for family in rfam.families() if family.is_bench and family.is_typical]


def run_tasks(tasks, pairs):
    return {task: [align_two(pair, *how) for pair in pairs] for task, how in tasks.items()}


def tables(families=None):
    cases, second = cases_of(families or bench_families()), slice(1, 2)
    with warnings.catch_warnings(action="ignore"):
        of_pairs = run_tasks(STRUCTURE_TASKS, cases.pairs)
        of_pairs["no structure, in flanks, `--mode local`"] = [
            align_two(pair, mode="local") for pair in cases.flanked_pairs
        ]
        by_evidence = run_tasks(EVIDENCE_TASKS, cases.first_pairs)
        of_sets = {
            "exact ends": [align_set(each) for each in cases.sets],
            "in flanks, `--mode local`": [align_set(each, "local") for each in cases.flanked_sets],
        }
    yield accuracy(f"Rfam: pairs below {DISTANT_BELOW:.0%} identity", of_pairs, second)
    yield accuracy("Rfam: what is known of the first RNA; and of the second", by_evidence, second)
    yield accuracy(f"Rfam: `msa` of {SET_SIZE} plain sequences", of_sets)
    yield calibration({"pairs": of_pairs["no structure"], "`msa`": of_sets["exact ends"]})
