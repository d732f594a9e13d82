import numpy as np
import pytest
from hypothesis import given
from scipy.spatial.distance import pdist

from stemloom import Rna, read_rnas
from stemloom.drawing.layout import as_rows, lay_out
from stemloom.drawing.upright import lay_out_upright
from tests.strategies import random_rna, seeds


def crossings(points, pairs):
    """Of any two lines of backbone or pairs that share no base."""
    lines = np.array([*((i, i + 1) for i in range(len(points) - 1)), *pairs])
    a, b = points[lines].T

    def side(point):
        return (np.conj(b - a)[:, None] * (point - a[:, None])).imag

    parts = side(a) * side(b) < -1e-9
    return int((parts & parts.T).sum())


@pytest.fixture(scope="module", params=[lay_out, lay_out_upright])
def layout(request):
    return request.param


def check(layout, rna):
    points = layout(len(rna), rna.nested_pairs)
    assert pdist(as_rows(points)).min() >= 0.89
    assert [abs(points[i] - points[j]) for i, j in rna.nested_pairs] == pytest.approx(
        [1.7] * len(rna.nested_pairs)
    )
    assert crossings(points, rna.nested_pairs) == 0


@given(seeds)
def test_nothing_overlaps_or_crosses(layout, rng):
    check(layout, random_rna(rng, 150, shortest=2))


@pytest.mark.parametrize("name", ["16s", "23s", "archive100"])
def test_nor_in_real_molecules(layout, data, name):
    for rna in read_rnas(data / f"pairs/{name}.dbn"):
        check(layout, rna)


@pytest.mark.parametrize("structure", ["." * 500, "(" * 1200 + ")" * 1200, "(." * 300 + ")" * 300])
def test_nor_in_extreme_ones(layout, structure):
    check(layout, Rna("a", "A" * len(structure), structure))
