"""Covariation: what descent alone gives, what real families give, and what the test costs."""

from statistics import fmean

from stemloom.multiple.consensus.covariation.e_values import with_covariation
from stemloom.rna.limits import MemoryBudget
from tests.bench.harness import Table, data_file, duration, time_call
from tests.fitting.covariation_sets import (
    ROUTES,
    aligned,
    by_descent,
    by_route,
    sampled_rows,
    seed_pairs,
    significant,
)
from tests.fitting.rfam import families, ungapped

# The calibration sees lower seeds only.
SEEDS = range(1_000, 1_096)
MOST_FALSE_PAIRS = 0.2
TRNA, TRNA_ROWS = 5, (5, 10, 20, 50, 200)


def tables():
    data_file("rfam14/seeds.sto.gz")
    yield descent()
    yield trna()


def descent():
    counts = {route: [] for route in ROUTES}
    for seed in SEEDS:
        for route, alignment in by_route(*by_descent(seed)).items():
            counts[route].append(len(significant(alignment)))
    return Table(
        "Rows related by descent alone: pairs at E <= 0.05",
        ("columns", "alignments", "pairs an alignment", "most"),
        [
            (route, str(len(found)), f"{fmean(found):.2f}", str(max(found)))
            for route, found in counts.items()
        ],
        [
            f"descent alone gives over {MOST_FALSE_PAIRS} significant pairs an alignment: {route}"
            for route, found in counts.items()
            if fmean(found) > MOST_FALSE_PAIRS
        ],
    )


def trna():
    (family,) = (each for each in families() if each.number == TRNA)
    header = "rows", "significant of the seed's 21 pairs", "power", "others", "test", "of `msa`"
    return Table("The tRNA seed, unaligned", header, [cells(family, n) for n in TRNA_ROWS])


def cells(family, count):
    rows, made = sampled_rows(family, count), []
    sequences = [ungapped(row) for row in rows]
    aligning = time_call(lambda: made.append(aligned(sequences, statistics=False))).seconds
    testing = time_call(lambda: made.append(with_covariation(made[0], MemoryBudget()))).seconds
    found, true = significant(made[-1]), seed_pairs(made[-1], family, rows)
    pairs = len(found & true), made[-1].covariation_power, len(found - true)
    return str(count), *map(str, pairs), duration(testing), f"{testing / aligning:.0%}"
