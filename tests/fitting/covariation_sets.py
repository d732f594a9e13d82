"""The alignments on which covariation is calibrated and measured: families, and mere descent."""

import random
from collections import Counter

from stemloom import Alignment, MsaOptions, Rna, Row, align_multiple, fold, fold_alignment
from tests.descent import Descent, evolved
from tests.fitting.rfam import families, positions_of, ungapped

ROUTES = SANKOFF, STRUCTURED, FOREST, SANKOFF_FOLDED, FOREST_FOLDED, TRUE_FOLDED = (
    "`msa`",
    "`msa --method sankoff`, with structures",
    "`msa --method forest`",
    "`msa`, then `fold --consensus`",
    "`msa --method forest`, then `fold --consensus`",
    "the true ones, `fold --consensus`",
)
# Method forest is slow on more.
MOST_FOREST_ROWS = 32


def aligned(sequences, **options):
    rnas = [Rna(f"r{n}", each) for n, each in enumerate(sequences)]
    (found,) = align_multiple(rnas, MsaOptions(**options), threads=1)
    return found


def as_given(sequences):
    """The alignment of rows that have their gaps."""
    rows = (Row(f"r{n}", each, "", 1, len(ungapped(each))) for n, each in enumerate(sequences))
    return Alignment(tuple(rows))


def by_route(how, sequences):
    """The tested alignment of each of `ROUTES` that these descendants can take."""
    found = {SANKOFF: aligned(sequences)}
    found[SANKOFF_FOLDED] = fold_alignment(found[SANKOFF])
    if how.rows <= MOST_FOREST_ROWS:
        rnas = [fold(Rna(f"r{n}", each)) for n, each in enumerate(sequences)]
        (found[STRUCTURED],) = align_multiple(rnas, MsaOptions("sankoff"), threads=1)
        found[FOREST] = aligned(sequences, method="forest")
        found[FOREST_FOLDED] = fold_alignment(found[FOREST])
    if not how.indels:
        found[TRUE_FOLDED] = fold_alignment(as_given(sequences))
    return found


def significant(alignment):
    return {(pair.i, pair.j) for pair in alignment.covariation if pair.is_significant}


def typical_families(is_bench=False):
    return [each for each in families() if each.is_typical and each.is_bench == is_bench]


def by_descent(seed):
    """How a real RNA evolved without regard to its structure, and its descendants."""
    rng = random.Random(seed)
    short = [each for each in typical_families() if each.length <= 160]
    how = Descent(
        rows=(5, 10, 20, 32, 60, 8, 16, 120)[seed % 8],
        depth=rng.choice([0.1, 0.2, 0.3, 0.45]),
        shape=rng.choice(["random", "random", "balanced", "ladder", "star"]),
        rate_shape=rng.choice([None, 2, 0.6]),
        transitions=rng.choice([1 / 3, 0.5, 0.67]),
        indels=rng.choice([0, 0.04, 0.1]),
        is_clock=rng.random() < 0.5,
    )
    return how, evolved(rng, ungapped(rng.choice(short).rows[0]), how)


def sampled_rows(family, count):
    return random.Random(family.number).sample(family.rows, min(count, len(family.rows)))


def seed_pairs(alignment, family, rows):
    """The 1-based pairs of columns that are a pair of the seed in half the rows that have it."""
    columns = [
        [column for column, letter in enumerate(row.sequence, 1) if letter != "-"]
        for row in alignment.rows
    ]
    positions, found = [positions_of(row) for row in rows], set()
    for i, j in family.pairs + family.crossing:
        places = Counter(
            (own[at[i]], own[at[j]])
            for own, at in zip(columns, positions, strict=True)
            if min(at[i], at[j]) >= 0
        )
        found |= {pair for pair, count in places.items() if 2 * count >= places.total()}
    return found
