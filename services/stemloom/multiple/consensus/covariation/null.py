"""What descent alone predicts for each base, from the same column of the rows before it.

Each column evolves on its own along the tree, by the model F84 (Felsenstein and Churchill 1996)
with its own base frequencies, at one of a few rates. The rows are taken in the tree's order, and
each is predicted from the earlier ones only. So the predictions multiply to the column's
likelihood, and a substitution surprises once, however many rows inherit it.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from stemloom.multiple.consensus.covariation.tree import Fork
from stemloom.rna.alphabet import BASES
from stemloom.rna.arrays import UInt8Matrix

Table = NDArray[np.float64]

# Equally likely at first. The rows seen so far tell which of them a column has.
RATES = np.array([0.15, 0.6, 1.5, 4.0])
# F84's rate of draws among the purines or among the pyrimidines, over that among all bases.
TRANSITION_BIAS = 1.0
# Added to each base's share of a column and to its count, so that none is impossible.
_PSEUDO_FREQUENCY, _PSEUDO_COUNT = 0.1, 1
# Added to each branch, since one without a substitution so far may yet have one.
EXTRA_LENGTH = 0.003
CELLS_AT_ONCE = 2**18
# The other purine or pyrimidine, for A, C, G and U.
_TRANSITION = [2, 3, 0, 1]


def predictions(codes: UInt8Matrix, forks: Sequence[Fork]) -> Table:
    """By row, base and column: the probability of that base, given the earlier rows."""
    predicted = np.empty((len(codes), len(BASES), codes.shape[1]))
    step = CELLS_AT_ONCE // len(codes)
    for start in range(0, codes.shape[1], step):
        _predict(codes[:, start : start + step], forks, predicted[:, :, start : start + step])
    return predicted


def _predict(codes: UInt8Matrix, forks: Sequence[Fork], predicted: Table) -> None:
    rows = len(codes)
    is_base = codes[:, None, :] == np.arange(len(BASES))[:, None]
    model = _Model(frequencies_of(codes))

    def visit(node: int, prior: Table) -> Table:
        """By rate, base and column: from P(the node's base, earlier rows) to P(its rows | base)."""
        if node < rows:
            predicted[node] = prior.sum(axis=0)
            return np.asarray(is_base[node] | (codes[node] >= len(BASES)), float)[None]
        left, right, left_length, right_length = forks[node - rows]
        first = model.up(visit(left, model.down(prior, left_length)), left_length)
        prior = _scaled(prior * first)
        second = model.up(visit(right, model.down(prior, right_length)), right_length)
        return _scaled(first * second)

    visit(rows + len(forks) - 1, np.stack([model.frequencies / len(RATES)] * len(RATES)))


def frequencies_of(codes: UInt8Matrix) -> Table:
    """By base and column: the frequencies that the model tends to."""
    counts = np.stack([(codes == base).sum(axis=0) for base in range(len(BASES))])
    bases = counts.sum(axis=0)
    smoothed = counts + _PSEUDO_FREQUENCY * bases + _PSEUDO_COUNT
    return np.asarray(smoothed / smoothed.sum(axis=0))


class _Model:
    """Along a branch a base stays, or is drawn anew from its own class, or from all four."""

    def __init__(self, frequencies: Table) -> None:
        self.frequencies = frequencies
        self._in_class = frequencies / (frequencies + frequencies[_TRANSITION])

    def up(self, likelihood: Table, length: float) -> Table:
        """A child's likelihoods as its parent's."""
        stays, in_class, anew = _events(length)
        weighted = likelihood * self._in_class
        overall = (likelihood * self.frequencies).sum(axis=1, keepdims=True)
        of_class = weighted + weighted[:, _TRANSITION]
        return np.asarray(stays * likelihood + in_class * of_class + anew * overall)

    def down(self, prior: Table, length: float) -> Table:
        """A parent's probabilities as its child's."""
        stays, in_class, anew = _events(length)
        of_class = (prior + prior[:, _TRANSITION]) * self._in_class
        overall = prior.sum(axis=1, keepdims=True) * self.frequencies
        return np.asarray(stays * prior + in_class * of_class + anew * overall)


def _events(length: float) -> tuple[Table, Table, Table]:
    """By rate: the probabilities of no draw, of draws within the class only, and of any other."""
    # With equal frequencies, 3/4 of the draws from all bases change one, and 1/2 of the others.
    draws = RATES[:, None, None] * ((length + EXTRA_LENGTH) / (0.75 + TRANSITION_BIAS / 2))
    keeps_class, stays = np.exp(-draws), np.exp(-draws * (1 + TRANSITION_BIAS))
    return stays, keeps_class - stays, 1 - keeps_class


def _scaled(table: Table) -> Table:
    return np.asarray(table / table.sum(axis=(0, 1)))
