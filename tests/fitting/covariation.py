"""Fit the curve that says how likely a real pair is to be significant, and print it."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from stemloom.multiple.consensus.covariation.e_values import CALIBRATION, evidence_of, tested_rows
from stemloom.rna.structure import parse_pairs
from tests.fitting.covariation_sets import (
    aligned,
    sampled_rows,
    seed_pairs,
    significant,
    typical_families,
)
from tests.fitting.rfam import ungapped

ROWS = 4, 6, 10, 20, 40
LONGEST = 160


def real_pairs(family, count):
    """For the consensus pairs that the seed has too: their reach, and which are significant."""
    rows = sampled_rows(family, count)
    alignment = aligned([ungapped(row) for row in rows])
    consensus, true = (
        parse_pairs(alignment.consensus_structure),
        seed_pairs(alignment, family, rows),
    )
    pairs = [(i, j) for i, j in consensus if (i + 1, j + 1) in true]
    evidence, found = evidence_of(tested_rows(alignment), alignment.method), significant(alignment)
    reach = evidence.reach(pairs, CALIBRATION * len(consensus))
    return reach, np.array([(i + 1, j + 1) in found for i, j in pairs], bool)


def main():
    short = [family for family in typical_families() if family.length <= LONGEST]
    sets = [real_pairs(family, ROWS[n % len(ROWS)]) for n, family in enumerate(short)]
    reach, is_significant = map(np.concatenate, zip(*sets, strict=True))

    def loss(curve):
        log_odds = curve[0] + curve[1] * reach
        return (np.logaddexp(0, log_odds) - is_significant * log_odds).mean()

    intercept, slope = minimize(loss, [0, 1]).x
    print(f"POWER_CURVE = ({intercept:.1f}, {slope:.1f})")
    expected = np.array([expit(intercept + slope * each).sum() for each, _ in sets])
    error = np.abs(expected - [found.sum() for _, found in sets]).mean()
    print(f"mean error: {error:.1f} pairs, of {expected.mean():.1f}, in {len(sets)} families")


if __name__ == "__main__":
    main()
