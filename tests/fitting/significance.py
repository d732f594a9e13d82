"""The fit of the null distributions behind p-values, to the scores of unrelated RNAs."""

import json
import math
import random
from itertools import combinations

import numpy as np

from stemloom import Rna, fold
from stemloom.alignment.sankoff.align import compare
from stemloom.alignment.sankoff.folded import fold_for_alignment
from stemloom.alignment.significance import structure
from stemloom.alignment.significance.masking import without_repeats
from stemloom.alignment.significance.null import (
    LEVELS,
    NULL_FILE,
    SHORTEST,
    Compositions,
    Null,
    covariates_of,
)
from stemloom.alignment.significance.sequence import Joined, batch_scores, letters_of
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.structure import format_pairs
from stemloom.search.shuffle import shuffled
from tests.fitting.rfam import families, own_pairs, ungapped

SEQUENCE_SETS, STRUCTURE_SETS, LONG_STRUCTURE_SETS = 2_500, 420, 8
LONGEST = 4_000
# A set of real RNAs with such a score holds relatives: two families of one clan.
RELATED = 11
RIDGE, ROUNDS = 0.1, 30


def log_uniform(low, high, rng):
    return round(math.exp(rng.uniform(math.log(low), math.log(high))))


def markov_chain(rng):
    """By base, the weights of the next: 15 to 85% G+C, at times with skews and dinucleotides."""
    gc, skew, bias = rng.uniform(0.15, 0.85), rng.choice([0, 0.15, 0.5]), rng.choice([0, 0.2, 0.5])
    bases = [share * rng.lognormvariate(0, skew) for share in (1 - gc, gc, gc, 1 - gc)]
    return {x: [share * rng.lognormvariate(0, bias) for share in bases] for x in "ACGU"}


def emitted(chain, length, rng):
    following = {x: iter(rng.choices("ACGU", chain[x], k=length + 1)) for x in "ACGU"}
    letters = ["A"]
    for _ in range(length):
        letters.append(next(following[letters[-1]]))
    return "".join(letters[1:])


def unrelated(pool, count, shortest, longest, rng):
    """Sequences of like or unlike lengths: random ones, or shuffles of real RNAs."""
    kind, usual = rng.random(), log_uniform(shortest, longest, rng)
    if kind < 0.3 and (fitting := [x for x in pool if 0.7 < x.length / usual < 1.4]):
        rows = rng.choices(rng.choice(fitting).rows, k=count)
        return [shuffled(ungapped(row), rng) for row in rows]
    spread, chain, is_shared = rng.choice([0.02, 0.15, 0.8]), markov_chain(rng), kind < 0.8
    lengths = (round(usual * rng.lognormvariate(0, spread)) for _ in range(count))
    return [
        emitted(chain if is_shared else markov_chain(rng), min(max(n, shortest), longest), rng)
        for n in lengths
    ]


def sequence_sets(pool, count, rng):
    """For each set: its pairs, their scores and their covariates."""
    for number in range(count):
        sequences = unrelated(pool, 8, SHORTEST, 600 if number % 6 else LONGEST, rng)
        if number % 10 == 1:  # Runs of N, such as masking leaves.
            ends = [rng.randint(len(each) // 3, len(each)) for each in sequences]
            sequences = [x[:end].ljust(len(x), "N") for x, end in zip(sequences, ends, strict=True)]
        letters = list(map(letters_of, sequences))
        scores, own = batch_scores(letters, Joined.of(letters)), Compositions.of(letters)
        at = tuple(np.array(pairs := list(combinations(range(len(letters)), 2))).T)
        yield pairs, scores[at], covariates_of(own, own)[at]


def real_strangers(pool, count, is_known, rng):
    """A row from each of some families of like lengths."""
    usual = rng.choice(pool).length
    alike = sorted(pool, key=lambda family: abs(math.log(family.length / usual)))
    for family in rng.sample(alike[: rng.choice([30, len(pool)])], count):
        sequence = ungapped(row := rng.choice(family.rows))
        known = format_pairs(len(sequence), [*map(tuple, own_pairs(row, family.pairs).tolist())])
        yield Rna("real", sequence, known if is_known else None)


def structure_sets(pool, count, long_count, rng):
    """As `sequence_sets`. A third are real RNAs, which fold better than random ones."""
    budget, typical = MemoryBudget(), [family for family in pool if family.is_typical]
    for number in range(count + long_count):
        is_known, fewest = rng.random() < 0.3, structure.FEWEST_BASES
        if number >= count:
            rnas = [Rna("long", x) for x in unrelated([], 3, 500, structure.LONGEST, rng)]
            rnas += [Rna("short", x) for x in unrelated([], 2, fewest, 300, rng)]
        elif number % 3 == 0:
            rnas = list(real_strangers(typical, 6, is_known, rng))
        else:
            sequences = unrelated(pool, 6, fewest, 160 if number % 4 else 500, rng)
            rnas = [Rna("random", each) for each in sequences]
            rnas = [fold(rna) if is_known and rng.random() < 0.9 else rna for rna in rnas]
        judged = [without_repeats(rna) for rna in rnas if structure.can_judge(rna.sequence)]
        folded = [fold_for_alignment(rna, budget, "flanked") for rna in judged]
        found = [
            structure.score_and_covariates(a, b, compare(a, b, (), budget).log_odds)
            for a, b in combinations(folded, 2)
        ]
        if found and max(score for score, _ in found) < RELATED:
            scores, covariates = map(np.array, zip(*found, strict=True))
            yield list(combinations(range(len(folded)), 2)), scores, covariates


def least_squares(covariates, values, weights=1.0):
    weighted = covariates.T * weights
    ridge = RIDGE * np.eye(covariates.shape[1])
    return np.linalg.solve(weighted @ covariates + ridge, weighted @ values)


def fit_null(sets):
    """The mean by weighted least squares, and the spread by a gamma regression of deviations."""
    scores, covariates = (np.concatenate([each[part] for each in sets]) for part in (1, 2))
    log_spread = np.zeros(covariates.shape[1])
    for _ in range(ROUNDS):
        spread = np.exp(covariates @ log_spread)
        mean = least_squares(covariates, scores, spread**-2)
        standard = (scores - covariates @ mean) / spread
        log_spread = least_squares(covariates, np.log(spread) + (abs(standard) - 1) / 2)
    quantiles = np.quantile(standard, 1 - np.array(LEVELS))
    tail = (standard[standard > quantiles[-1]] - quantiles[-1]).mean()
    null = Null(mean, log_spread, quantiles, tail, np.zeros(2))
    return null._replace(correlations=_correlations(null, sets))


def _correlations(null, sets):
    """Under the null, -log p has a mean and a variance of 1."""
    sharing, apart = [], []
    for pairs, scores, covariates in sets:
        deviations = zip(pairs, -null.log_p(scores, covariates) - 1, strict=True)
        for (a, x), (b, y) in combinations(deviations, 2):
            (sharing if {*a} & {*b} else apart).append(x * y)
    return np.maximum([np.mean(sharing), np.mean(apart)], 0)


def write_nulls(nulls):
    plain = {
        name: {field: value.round(4).tolist() for field, value in null._asdict().items()}
        for name, null in nulls.items()
    }
    NULL_FILE.write_text(json.dumps(plain, indent=1) + "\n")


def fit_nulls(pool, effort=1.0):
    """With the networks that are shipped, so after those are written."""
    counts = (round(effort * n) for n in (STRUCTURE_SETS, LONG_STRUCTURE_SETS))
    by_sequence = sequence_sets(pool, round(effort * SEQUENCE_SETS), random.Random(0))
    by_structure = structure_sets(pool, *counts, random.Random(0))
    return {"sequence": fit_null(list(by_sequence)), "structure": fit_null(list(by_structure))}


if __name__ == "__main__":
    write_nulls(fit_nulls([family for family in families() if not family.is_bench]))
