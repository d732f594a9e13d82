"""Base pair probabilities in the Boltzmann ensemble of an RNA. Positions are 1-based."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from stemloom.rna.errors import InputError

# Files round each probability, so a base's total may pass 1 a little.
_MAX_PAIRED_PROBABILITY = 1.05


class PairProbability(NamedTuple):
    """The probability of one base pair in the Boltzmann ensemble.

    Attributes
    ----------
    i, j : int
        The 5' and the 3' base, 1-based.
    probability : float
        The probability that i pairs with j.
    stacking : float or None
        The joint probability of the pairs (i, j) and (i + 1, j - 1); None if unknown.

    Examples
    --------
    >>> PairProbability(1, 9, 0.8)
    PairProbability(i=1, j=9, probability=0.8, stacking=None)
    """

    i: int
    j: int
    probability: float
    stacking: float | None = None


class BaseInLoop(NamedTuple):
    """The joint probability of a base pair and of an unpaired base in the loop that it closes.

    Attributes
    ----------
    i, j : int
        The closing pair, 1-based; 0 and length + 1 for the exterior loop.
    k : int
        The unpaired base, 1-based.
    probability : float
        The probability that i pairs with j and that k is unpaired in their loop.

    Examples
    --------
    >>> BaseInLoop(3, 7, 5, 0.8)
    BaseInLoop(i=3, j=7, k=5, probability=0.8)
    """

    i: int
    j: int
    k: int
    probability: float


class PairInLoop(NamedTuple):
    """The joint probability of a base pair and of an inner pair of the loop that it closes.

    Attributes
    ----------
    i, j : int
        The closing pair, 1-based; 0 and length + 1 for the exterior loop.
    k, l : int
        The inner pair, 1-based.
    probability : float
        The probability that both pairs form, with no other pair enclosing (k, l) inside (i, j).

    Examples
    --------
    >>> PairInLoop(1, 9, 2, 8, 0.7)
    PairInLoop(i=1, j=9, k=2, l=8, probability=0.7)
    """

    i: int
    j: int
    k: int
    l: int
    probability: float


@dataclass(frozen=True)
class Ensemble:
    """The Boltzmann ensemble of an RNA's structures, as sparse lists of probabilities.

    What is not listed fell below the probability cutoff.

    Attributes
    ----------
    pairs : tuple of PairProbability
        Base pair probabilities.
    bases_in_loops : tuple of BaseInLoop
        In-loop probabilities of unpaired bases; empty unless asked for.
    pairs_in_loops : tuple of PairInLoop
        In-loop probabilities of base pairs; empty unless asked for.
    ensemble_energy : float or None
        The ensemble free energy, in kcal/mol.
    engine : str or None
        What computed the probabilities, or the format that they were read from.

    Examples
    --------
    >>> ensemble = Ensemble((PairProbability(1, 9, 0.8), PairProbability(2, 9, 0.1)))
    >>> [(pair.i, pair.j) for pair in ensemble.pairs if pair.probability > 0.5]
    [(1, 9)]
    """

    pairs: tuple[PairProbability, ...] = ()
    bases_in_loops: tuple[BaseInLoop, ...] = ()
    pairs_in_loops: tuple[PairInLoop, ...] = ()
    ensemble_energy: float | None = None
    engine: str | None = None

    def check(self, length: int) -> None:
        """Validate the ensemble. An `Rna` does this for its own.

        Parameters
        ----------
        length : int
            The length of the RNA, in nucleotides.

        Raises
        ------
        InputError
            If a position or probability is out of range, a pair is listed twice, or the pair
            probabilities of a base add up to more than 1, beyond rounding.

        Examples
        --------
        >>> Ensemble((PairProbability(1, 9, 0.8),)).check(9)
        """
        if not math.isfinite(self.ensemble_energy or 0):
            raise InputError(f"the ensemble's energy is {self.ensemble_energy}")
        paired = [0.0] * (length + 1)
        for i, j, probability, stacking in self.pairs:
            if not 1 <= i < j <= length:
                raise InputError(
                    f"the ensemble has the pair ({i}, {j}); expected 1 <= i < j <= {length}"
                )
            if not (0 <= probability <= 1 and 0 <= (stacking or 0) <= 1):
                raise InputError(f"the pair ({i}, {j}) has a probability that is not from 0 to 1")
            paired[i] += probability
            paired[j] += probability
        if len({(pair.i, pair.j) for pair in self.pairs}) < len(self.pairs):
            raise InputError("the ensemble lists a pair twice")
        if (most := max(paired)) > _MAX_PAIRED_PROBABILITY:
            raise InputError(
                f"the pair probabilities of position {paired.index(most)} add up to {most:.2f}; "
                "expected at most 1"
            )
        for base in self.bases_in_loops:
            if not (0 <= base.i < base.k < base.j <= length + 1 and 0 <= base.probability <= 1):
                raise InputError(f"{base} is impossible in an RNA of {length} nt")
        for pair in self.pairs_in_loops:
            if not (
                0 <= pair.i < pair.k < pair.l < pair.j <= length + 1 and 0 <= pair.probability <= 1
            ):
                raise InputError(f"{pair} is impossible in an RNA of {length} nt")
