import numpy as np
from hypothesis import given

from stemloom.alignment.sankoff.mea import MatchProbabilities, MeaParameters
from stemloom.multiple.groups import NO_BASE, Group
from stemloom.multiple.sankoff.column_matches import DIRECT_SHARE, column_matches
from stemloom.multiple.sankoff.matrices import SparseMatrix
from stemloom.multiple.sankoff.profiles import ConsistencyProfile, stacked
from tests.strategies import seeds

PIVOTS, PIVOT_BASES = 2, 7


def random_matrix(rng, height, width):
    values = [rng.choice([0, 0, 0.25, 0.5, 1]) for _ in range(height * width)]
    return np.array(values, np.float32).reshape(height, width)


def listed(matrix):
    i, k = (axis.astype(np.int32) for axis in matrix.nonzero())
    return MatchProbabilities(i, k, matrix[i, k])


def sparse(matrix):
    backwards = (axis[::-1].copy() for axis in listed(matrix))
    return SparseMatrix.of_entries(*backwards, len(matrix))


def dense(matrix, width):
    found = np.zeros((matrix.height, width))
    found[matrix.row(), matrix.column] = matrix.value
    return found


def random_profile(rng):
    """A profile of stacked records, with its two sums as dense matrices."""
    rows, width = rng.randint(1, 4), rng.randint(1, 8)
    positions, singles = np.full((rows, width), NO_BASE, np.int32), []
    scores, pairs = np.zeros((width, PIVOT_BASES)), np.zeros((width, width))
    for row in range(rows):
        length = rng.randint(1, width) if row else width
        columns = sorted(rng.sample(range(width), length))
        positions[row, columns] = range(length)
        own = random_matrix(rng, length, PIVOT_BASES), random_matrix(rng, length, length)
        scores[columns] += own[0]
        pairs[np.ix_(columns, columns)] += own[1]
        group = Group.single(row, length)
        singles.append(ConsistencyProfile(group, *map(sparse, own), PIVOT_BASES))
    return stacked(singles, positions, Group(tuple(range(rows)), positions)), scores, pairs


@given(seeds)
def test_a_profile_is_the_sum_of_its_rows(rng):
    profile, scores, pairs = random_profile(rng)
    assert (dense(profile.consistency, PIVOT_BASES) == scores).all()
    assert (dense(profile.pairs, profile.width) == pairs).all()


@given(seeds)
def test_column_matches_equal_the_dense_product(rng):
    (a, scores_a, _), (b, scores_b, _) = random_profile(rng), random_profile(rng)
    both, direct = np.outer(a.occupancy(), b.occupancy()), None
    expected = scores_a @ scores_b.T / (a.size * b.size * PIVOTS)
    if rng.random() < 0.5:
        own = random_matrix(rng, a.width, b.width)
        expected += DIRECT_SHARE * (own * both - expected)
        direct = listed(own)
    parameters = MeaParameters(match_penalty=0.05, min_posterior=0.31415)
    i, k, probability = column_matches(a, b, PIVOTS, direct, parameters)
    assert np.array_equal([i, k], np.nonzero(expected >= 0.31415 * both))
    assert np.allclose(probability, (expected + 0.05 * (1 - both))[i, k])
