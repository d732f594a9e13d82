"""How often relatives and unrelated RNAs are significant, on families that no fit has seen."""

import random

import numpy as np

from stemloom import AlignOptions, Rna, align, align_multiple
from stemloom.search.shuffle import shuffled
from tests.bench.harness import Table
from tests.bench.rfam import bench_families, distant_pairs, in_flanks
from tests.fitting.rfam import ungapped

SET_SIZE, LEVELS = 6, (0.01, 0.05)
LOCAL = AlignOptions(method="sankoff", mode="local")


def records(sequences):
    return [Rna(f"row_{number}", sequence) for number, sequence in enumerate(sequences)]


def msa(sequences):
    return align_multiple(records(sequences))[0]


def p_values(family, pool, rng):
    """The name and the p-value of each case."""
    rows = list(map(ungapped, rng.sample(family.rows, SET_SIZE)))
    shuffles = [shuffled(each, rng) for each in rows]
    others = [ungapped(rng.choice(other.rows)) for other in rng.sample(pool, SET_SIZE)]
    yield "`msa`: rows of a family", msa(rows).p_value
    yield "`msa`: their shuffles", msa(shuffles).p_value
    yield "`msa`: rows of different families", msa(others).p_value
    *members, stranger = msa([*rows[1:], shuffles[0]]).rows
    yield from (("a row among its relatives", row.p_value) for row in members)
    yield "a shuffled row among them", stranger.p_value
    for pair in distant_pairs(family, rng)[:2]:
        two = [in_flanks(family, index, rng).sequence for index in pair]
        yield "local pair: distant relatives in flanks", align(*records(two), LOCAL).p_value
        two = [shuffled(each, rng) for each in two]
        yield "local pair: their shuffles", align(*records(two), LOCAL).p_value


def tables(families=None):
    pool, rng, found = families or bench_families(), random.Random(0), {}
    for family in pool:
        for name, p in p_values(family, pool, rng):
            found.setdefault(name, []).append(p)
    body = [
        (name, str(len(p)), *(f"{np.less_equal(p, level).mean():.1%}" for level in LEVELS))
        for name, p in found.items()
    ]
    yield Table("Significance", ("case", "cases", *(f"p ≤ {level}" for level in LEVELS)), body)
