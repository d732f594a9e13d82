import random
from itertools import combinations

import numpy as np
import pytest

from stemloom import Rna, align_multiple
from tests.fitting.rfam import families, positions_of, ungapped


def right_shares(rows, reference):
    """By column: the share of right ones among its pairs of rows that have a base."""
    right, pairs = np.zeros((2, len(rows[0])))
    for x, y in combinations(range(len(rows)), 2):
        i, k = positions_of(reference[x]), positions_of(reference[y])
        true = set(zip(i, k, strict=True))
        cells = list(zip(positions_of(rows[x]), positions_of(rows[y]), strict=True))
        has_base = np.max(cells, axis=1) >= 0
        right += has_base & [cell in true for cell in cells]
        pairs += has_base
    return right / pairs


@pytest.mark.usefixtures("data")
@pytest.mark.parametrize("size", [3, 8])
def test_confidence_is_about_the_share_that_is_right(size):
    """Only roughly: it is set for unseen families, which the benchmark has, and these were seen."""
    rng, said, right = random.Random(size), [], []
    chosen = [x for x in families() if x.is_typical and x.number > 600 and not x.is_bench]
    for family in chosen[::2]:
        reference = rng.sample(family.rows, size)
        (found,) = align_multiple([Rna(str(n), ungapped(x)) for n, x in enumerate(reference)])
        said += found.confidence
        right += list(right_shares([row.sequence for row in found.rows], reference))
    said, right = np.array(said), np.array(right)
    for low, high in (0, 0.5), (0.5, 0.7), (0.7, 0.9), (0.9, 1):
        near = (low < said) & (said <= high)
        assert right[near].mean() == pytest.approx(said[near].mean(), abs=0.1)
