"""One p-value from several."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from stemloom.alignment.significance.null import Floats, Null

# The pair HMM's total overflows not far beyond.
SMALLEST = 1e-30
_MOST_CHOICES = 10**300


def best_of(p: ArrayLike, trials: ArrayLike) -> Floats:
    """Šidák's correction: how often the best of so many trials reaches p.

    >>> float(best_of(0.5, 2))
    0.75
    """
    with np.errstate(divide="ignore"):
        return np.asarray(-np.expm1(np.multiply(trials, np.log1p(np.negative(p)))))


def combined(p: Floats, degrees: Sequence[int], null: Null, left_out: int = 0) -> float:
    """Of pairs of RNAs, where `degrees` has the number of pairs that each RNA is in.

    Fisher's sum finds many weak pairs, and the best pair finds a single strong one. Both allow for
    the choice of these RNAs, if others were `left_out`.
    """
    count, rnas = len(p), len(degrees)
    other_pairs = math.comb(rnas + left_out, 2) - math.comb(rnas, 2)
    by_best = float(best_of(p.min(), count + other_pairs))
    if count == 1:
        return by_best
    # Brown (1975): with dependent terms, the sum is about gamma of the same mean and variance.
    sharing, all_twos = np.dot(degrees, np.subtract(degrees, 1)), count * (count - 1)
    variance = count + np.dot(null.correlations, (sharing, all_twos - sharing))
    mean = -np.log(np.maximum(p, SMALLEST)).mean()
    choices = float(min(math.comb(rnas + left_out, rnas), _MOST_CHOICES))
    by_sum = float(best_of(_gamma_tail(mean, count**2 / variance), choices))
    return float(best_of(min(by_sum, by_best), 2))


def second_test(p: float, level: float) -> float:
    """The p-value of a test that is made only if the first gave more than `level`."""
    return level + (1 - level) * p


def reported(p: float) -> float:
    """Two significant digits, which is all that the fit supports.

    >>> reported(0.012345), reported(0)
    (0.012, 1e-30)
    """
    return float(f"{max(p, SMALLEST):.2g}")


def _gamma_tail(x: float, shape: float) -> float:
    """For a mean of 1, after Wilson and Hilferty. SciPy takes longer to import than msa to run."""
    variance = 1 / (9 * shape)
    return math.erfc((math.cbrt(x) - 1 + variance) / math.sqrt(2 * variance)) / 2
