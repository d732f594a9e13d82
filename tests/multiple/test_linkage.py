import numpy as np
import pytest
from hypothesis import given
from scipy.cluster import hierarchy

from stemloom import InputError
from stemloom.rna.linkage import merges_of_condensed
from tests.strategies import seeds


@pytest.mark.parametrize("linkage", ["average", "complete", "single", "weighted"])
@given(rng=seeds)
def test_merges_equal_scipys_to_the_bit_ties_included(linkage, rng):
    count, levels = rng.randint(2, 30), rng.choice([1, 2, 5, 10**6])
    distances = np.array([rng.randrange(levels) / 10 for _ in range(count * (count - 1) // 2)])
    expected = hierarchy.linkage(distances, linkage)[:, :3]
    assert merges_of_condensed(distances, linkage).tolist() == expected.tolist()


def test_distances_whose_mean_would_overflow_are_refused():
    with pytest.raises(InputError, match=r"distance 1\.5e\+308"):
        merges_of_condensed(np.full(10, 1.5e308), "average")


def test_one_record_has_no_merges():
    assert merges_of_condensed(np.empty(0), "average").shape == (0, 3)
