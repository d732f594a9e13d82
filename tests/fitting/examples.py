"""Reference alignments of two rows, by family."""

import random
import warnings
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from stemloom import Alignment, Rna, read_alignments
from stemloom.alignment.sankoff.folded import FoldedRna
from stemloom.rna.limits import MemoryBudget
from tests.support import DATA

LONGEST, PAIRS_A_FAMILY = 420, 300
# BRAliBase uses the names that Rfam had at the time.
RENAMED = {"THI": "TPP", "sno_14q_I_II": "SNORD113", "TAR": "mir-TAR", "HIV_GSL3": "HIV-1_DIS"}


class Example(NamedTuple):
    family: str
    reference: Alignment
    identity: float

    def sequences(self):
        return [row.sequence.replace("-", "") for row in self.reference.rows]

    def cells(self):
        """The aligned positions, as two arrays."""
        has_base = np.array(
            [[letter != "-" for letter in row.sequence] for row in self.reference.rows]
        )
        return (has_base.cumsum(axis=1) - 1)[:, has_base.all(axis=0)]


def example(family, a, b):
    same = sum(x == y != "-" for x, y in zip(a.sequence, b.sequence, strict=True))
    return Example(RENAMED.get(family, family), Alignment((a, b)), same / min(a.end, b.end))


def bralibase(name):
    """The instances of one file, at the identity that their names state."""
    return [
        example(each.name.split(".apsi")[0], *each.rows)._replace(
            identity=int(each.name.split("apsi-")[1].split(".")[0]) / 100
        )
        for each in read_alignments(DATA / "bralibase" / name)
    ]


@cache
def seed_alignments():
    with warnings.catch_warnings(action="ignore"):
        return read_alignments(*sorted((DATA / "rfam").glob("*.sto*")))


def rfam(rng):
    """Random pairs of rows from each seed alignment."""
    for seed in seed_alignments():
        for _ in range(min(PAIRS_A_FAMILY, len(seed.rows) ** 2 // 2)):
            a, b = rng.sample(seed.rows, 2)
            if max(a.end, b.end) <= LONGEST:
                yield example(seed.name, a, b)


@cache
def training_set():
    """By family, all that may be fitted to: no pair of which both rows are in the bench set."""
    bench = {sequence for each in bralibase("k2-bench.sto") for sequence in each.sequences()}
    families = defaultdict(list)
    for each in (*rfam(random.Random(0)), *bralibase("k2-rest.sto.gz")):
        if each.identity < 0.95 and not bench.issuperset(each.sequences()) and each.cells().size:
            families[each.family].append(each)
    return dict(families)


@cache
def prepared(sequence):
    return FoldedRna(Rna("example", sequence), MemoryBudget())


def draw(count, left_out, rng):
    """Examples of the other families, mostly of those that are hard and that have a structure."""
    examples, weights = [], []
    for family, members in training_set().items():
        if family in left_out:
            continue
        rows = [each.reference.rows[0] for each in members]
        paired = np.mean([2 * row.structure.count("(") / row.end for row in rows])
        # A large family counts for more than a small one, but not in proportion.
        share = (paired + 0.05) ** 1.5 * min(len(members), PAIRS_A_FAMILY) ** 0.5 / len(members)
        identity = np.array([each.identity for each in members])
        hardness = (1.02 - identity) ** 3 * (np.exp((0.48 - identity) / 0.08).clip(max=1) + 0.1)
        examples += members
        weights += list(share * hardness)
    return rng.choices(examples, weights, k=count)


def draw_structured(count, left_out, rng):
    """Examples at any identity, evenly from the other families whose bases are mostly paired."""
    families = [
        members
        for family, members in training_set().items()
        if family not in left_out
        and members[0].reference.rows[0].structure.count("(")
        > 0.2 * members[0].reference.rows[0].end
    ]
    return [rng.choice(rng.choice(families)) for _ in range(count)]
