"""Fit the regression that judges crossing helices, within our own alignments of Rfam's rows.

It also prints the accuracy on families that a fit left out.
"""

import random
from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from stemloom import MsaOptions, Rna, align_multiple
from stemloom.multiple.consensus.helices import (
    WEIGHTS_FILE,
    Candidates,
    candidates_in,
    chosen_pairs,
)
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.structure import parse_pairs
from tests.fitting.__main__ import write_weights
from tests.fitting.rfam import CANONICAL, Family, families, own_pairs, positions_of, ungapped

# Few families have a pseudoknot, so each of those gives several sets.
KNOTTED_SIZES, NESTED_SIZES = (20, 12, 5), (20, 20, 12, 5)
FEW_ROWS = (2, 2, 3)
MOST_NESTED = 200
RIDGE, NEWTON_STEPS, FOLDS = 10, 10, 5


class Example(NamedTuple):
    """An aligned set. The counters say how many rows have a pair of columns in Rfam."""

    family: Family
    sequences: list[str]
    nested: set[tuple[int, int]]
    candidates: Candidates
    true: Counter
    lettered: Counter

    def rows_that_pair(self, i, j):
        return sum(row[i] + row[j] in CANONICAL for row in self.sequences)

    def labels(self):
        """How true each candidate is among the rows that can form it."""
        pairs = zip(self.candidates.pairs.i, self.candidates.pairs.j, strict=True)
        return [self.true[pair] / max(self.rows_that_pair(*pair), 1) for pair in pairs]

    def f1(self, pairs):
        found = sum(self.rows_that_pair(*pair) for pair in pairs)
        return 2 * sum(self.true[pair] for pair in pairs) / (self.true.total() + found)


def drawn_sets(allowed):
    """A family, and some of its rows."""
    rng = random.Random(0)
    knotted = [x for x in allowed if x.crossing and len(x.rows) >= 4 and 40 <= x.length <= 400]
    nested = [x for x in allowed if not x.crossing and x.is_typical]
    sizes = [(x, size) for x in knotted for size in KNOTTED_SIZES]
    sizes += [(x, rng.choice(NESTED_SIZES)) for x in rng.sample(nested, len(nested))[:MOST_NESTED]]
    sets = [(x, rng.sample(x.rows, min(size, len(x.rows)))) for x, size in sizes]
    # Few rows show no covariation, and the fit must know how little they say.
    return sets + [(x, rng.sample(rows, rng.choice(FEW_ROWS))) for x, rows in sets]


def aligned(rows):
    rnas = [Rna(f"row_{number}", ungapped(row)) for number, row in enumerate(rows)]
    return align_multiple(rnas, MsaOptions(statistics=False), threads=1)[0]


def example_of(family, rows):
    alignment = aligned(rows)
    sequences = [row.sequence for row in alignment.rows]

    def counted(pairs):
        counts = Counter()
        for row, ours in zip(rows, sequences, strict=True):
            column = np.flatnonzero(positions_of(ours) >= 0)
            counts.update(map(tuple, column[own_pairs(row, pairs)].tolist()))
        return counts

    nested = set(parse_pairs(alignment.consensus_structure))
    rnas = [Rna("", ungapped(row)) for row in rows]
    candidates = candidates_in(sequences, rnas, nested, None, MemoryBudget(), threads=1)
    true, lettered = counted(family.pairs + family.crossing), counted(family.crossing)
    return Example(family, sequences, nested, candidates, true, lettered)


def fit(examples):
    """Ridge logistic regression, by Newton's method. A pair counts by the rows that can form it."""
    inputs = np.vstack([each.candidates.inputs for each in examples])
    labels = np.concatenate([each.labels() for each in examples])
    share = np.concatenate([each.candidates.pairs.share for each in examples])
    ridge, weights = RIDGE * np.diag(inputs.var(axis=0)), np.zeros(inputs.shape[1])
    for _ in range(NEWTON_STEPS):
        p = expit(inputs @ weights)
        gradient = inputs.T @ (share * (p - labels)) + ridge @ weights
        hessian = (inputs.T * share * p * (1 - p)) @ inputs + ridge
        weights -= np.linalg.lstsq(hessian, gradient, rcond=None)[0]
    return weights


def cross_validate(examples):
    """Mean figures by their name. Each set is judged by a fit that never saw its family."""
    figures = {}
    for fold in range(FOLDS):
        weights = fit([x for x in examples if x.family.number // 2 % FOLDS != fold])
        for x in (x for x in examples if x.family.number // 2 % FOLDS == fold):
            crossing = chosen_pairs(x.candidates, weights, len(x.sequences[0]))
            kind = "knotted" if x.family.crossing else "nested"
            for flag, pairs in ("without", x.nested), ("with", x.nested | crossing):
                figures.setdefault(f"{kind}, F1 {flag} the flag", []).append(x.f1(pairs))
                if x.lettered:
                    found = sum(x.lettered[pair] for pair in pairs) / x.lettered.total()
                    figures.setdefault(f"lettered pairs found {flag} the flag", []).append(found)
            figures.setdefault(f"{kind}, sets with a pseudoknot", []).append(bool(crossing))
    return {name: np.mean(values) for name, values in sorted(figures.items())}


def main():
    examples = [example_of(*each) for each in drawn_sets([x for x in families() if not x.is_bench])]
    write_weights({"pseudoknots": {"output": fit(examples)[:, None]}}, WEIGHTS_FILE)
    for name, value in cross_validate(examples).items():
        print(f"{value:.3f}  {name}")


if __name__ == "__main__":
    main()
