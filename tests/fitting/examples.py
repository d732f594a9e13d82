"""RNAs as users bring them: bare, in flanks or in part, and with all kinds of knowledge."""

import random
from typing import NamedTuple

import numpy as np

from stemloom import Reactivity, Rna, fold, read_alignments
from stemloom.alignment.sankoff.evidence import StructureEvidence, evidence_of
from stemloom.alignment.sankoff.folded import FoldedRna
from stemloom.folding.nesting import best_nested
from stemloom.kernel.threads import ordered_chain
from stemloom.rna.alphabet import LETTERS
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rna.structure import parse_pairs
from tests.fitting.rfam import Family, own_pairs, positions_of, ungapped
from tests.support import DATA

SHORTEST, LONGEST, LONGEST_IN_FLANKS = 30, 420, 250
# How often a given structure is of each kind.
GIVEN = {"right": 12, "non-canonical": 2, "partial": 2, "extended": 2, "predicted": 7}


class Example(NamedTuple):
    """One row of a family. Its first base is at `offset` in the sequence, which may be before 0."""

    row: str
    sequence: str
    offset: int
    ends: str
    evidence: StructureEvidence
    pairs: np.ndarray  # of the consensus, as keys; likewise the next two
    crossing: np.ndarray
    non_canonical: np.ndarray
    mfe: np.ndarray | None = None  # the structure that RNAfold would give

    @property
    def positions(self):
        """By column of the seed alignment: the position in the sequence, or -1."""
        at = positions_of(self.row)
        shifted = at + self.offset
        return np.where((at >= 0) & (shifted >= 0) & (shifted < len(self.sequence)), shifted, -1)

    @property
    def true_pairs(self):
        return np.r_[self.pairs, self.crossing]


class FamilyExamples(NamedTuple):
    family: Family
    by_ends: dict[str, list[Example]]


def examples_of(families):
    """Folded examples of each family, without the sequences of BRAliBase's bench sets."""
    bench = read_alignments(*(DATA / f"bralibase/k{size}-bench.sto" for size in (2, 10)))
    excluded = {ungapped(row.sequence) for each in bench for row in each.rows}
    chosen = [family for family in families if SHORTEST <= family.length <= LONGEST]
    others = [ungapped(family.rows[0]) for family in chosen]

    def work(family):
        rows = [row for row in family.rows if ungapped(row) not in excluded]
        found = list(_draw(family, rows, others, random.Random(family.number)))
        by_ends = {
            ends: [each for each in found if each.ends == ends]
            for ends in ("exact", "flanked", "fragment")
        }
        return [FamilyExamples(family, by_ends)] * bool(found)

    return list(ordered_chain(work, chosen, thread_count(None)))


def _draw(family, rows, others, rng):
    rows = rng.sample(rows, min(len(rows), 30 if family.is_typical else 8))
    in_flanks = 10 if family.is_typical else 3 * family.is_structured
    for number, row in enumerate(rows):
        bases = ungapped(row)
        bare = example(family, row, bases, 0, "exact")
        yield bare._replace(mfe=_mfe_pairs(bases)) if number % 2 and family.is_structured else bare
        if family.is_structured and number % 6 == 0:
            yield example(family, row, bases, 0, "exact", _reactivities(bare, rng))
        if number < in_flanks and len(rows) > 1 and len(bases) <= LONGEST_IN_FLANKS:
            before, after = (_flank(bases, others, rng) for _ in range(2))
            yield example(family, row, before + bases + after, len(before), "flanked")
        if number < 2 and len(rows) > 3:
            length = rng.randint(len(bases) // 2, len(bases) - 5)
            start = rng.choice([0, len(bases) - length, rng.randint(0, len(bases) - length)])
            yield example(family, row, bases[start : start + length], -start, "fragment")


def example(family, row, sequence, offset, ends, reactivities=()):
    def keys(pairs, canonical=True):
        own = own_pairs(row, pairs, canonical) + offset
        return own[(own[:, 0] >= 0) & (own[:, 1] < len(sequence))] @ (len(sequence), 1)

    evidence = evidence_of(Rna("example", sequence, reactivities=reactivities), MemoryBudget())
    pairs = keys(family.pairs)
    others = np.setdiff1d(keys(family.pairs, canonical=False), pairs)
    return Example(row, sequence, offset, ends, evidence, pairs, keys(family.crossing), others)


def _mfe_pairs(sequence):
    return np.array(fold(Rna("example", sequence)).pairs, np.int64).reshape(-1, 2) @ (
        len(sequence),
        1,
    )


def _flank(bases, others, rng):
    """Unrelated sequence: of the RNA's composition, of another, or an other RNA read backwards."""
    length, kind = rng.randint(0, rng.choice([30, 90, 130])), rng.random()
    if kind < 0.6:
        return "".join(rng.choices(bases, k=length))
    other = rng.choice(others)
    return "".join(rng.choices(other, k=length)) if kind < 0.8 else other[::-1][:length]


def _reactivities(bare, rng):
    """Simulated SHAPE data of some quality, with holes. Paired bases react less."""
    length = len(bare.sequence)
    paired = set(np.concatenate(np.divmod(given_pairs(bare, "extended", rng), length)).tolist())
    noise, missing = rng.uniform(0.05, 0.35), rng.choice([0, 0.05, 0.3])

    def value(position):
        looks_paired = position in paired if rng.random() > noise else rng.random() < 0.55
        return rng.expovariate(1 / (0.13 if looks_paired else 0.7))

    return tuple(Reactivity(x + 1, value(x)) for x in range(length) if rng.random() >= missing)


def given_pairs(example, kind, rng):
    """The keys of a structure of that kind, as a user may give it."""
    length, evidence = len(example.sequence), example.evidence
    right = example.true_pairs if rng.random() < 0.3 else example.pairs
    if kind == "right":
        return right
    if kind == "non-canonical":
        return np.r_[right, example.non_canonical]
    if kind == "predicted" and example.mfe is not None:
        return example.mfe
    if kind == "partial":
        steps = np.abs(np.diff(np.divmod(example.pairs, length), prepend=0)).sum(axis=0)
        helix = np.cumsum(steps > 4)
        return example.pairs[np.array([rng.random() < 0.5 for _ in range(len(helix) + 1)])[helix]]
    # A prediction, by one of the parameter sets; or the family's pairs and what else folds well.
    probability = evidence.probability[:, rng.choice([0, 0, 0, 0, 1, 2])].astype(float)
    gain = probability ** rng.choice([1, 0.5]) - rng.choice([0.1, 0.2, 0.35])
    if kind == "extended":
        gain += 100 * np.isin(evidence.keys, example.pairs) - 0.2
    pairs = parse_pairs(best_nested(length, *np.divmod(evidence.keys, length), gain))
    return np.array(pairs, np.int64).reshape(-1, 2) @ (length, 1)


def evidence_for(example, is_known, rng):
    """The example's evidence, at times with one ensemble, no letters or a given structure."""
    evidence = example.evidence
    if rng.random() < 0.06:
        evidence = evidence._replace(
            probability=evidence.probability[:, [0, 0, 0]].copy("C"), has_one_ensemble=True
        )
    if not is_known:
        return evidence
    (kind,) = rng.choices(list(GIVEN), GIVEN.values())
    given = given_pairs(example, kind, rng)
    if kind == "right" and rng.random() < 0.03:  # a structure without a sequence
        codes = np.full_like(evidence.codes, LETTERS.index("N"))
        evidence = evidence._replace(
            codes=codes, keys=given[:0], probability=evidence.probability[:0]
        )
    return evidence.with_given(given)


def folded(example, ends, is_known, model, rng):
    """The example as the aligner takes it."""
    evidence = evidence_for(example, is_known, rng)
    return FoldedRna(Rna("example", example.sequence), evidence, ends, model)
