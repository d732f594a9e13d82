"""How likely an RNA's pairs are, over all its structures. Positions are 1-based."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from stemloom.rna.errors import InputError

# Files round each probability, so a base's total may pass 1 a little.
_MOST_FOR_A_BASE = 1.05


class PairProbability(NamedTuple):
    """The chance that i pairs with j; and, if known, that i+1 pairs with j-1 as well."""

    i: int
    j: int
    probability: float
    stacking: float | None = None


class BaseInLoop(NamedTuple):
    """The chance that i pairs with j and that k is unpaired in the loop they close."""

    i: int
    j: int
    k: int
    probability: float


class PairInLoop(NamedTuple):
    """The chance that i pairs with j and that the pair (k, l) branches off the loop they close."""

    i: int
    j: int
    k: int
    l: int
    probability: float


@dataclass(frozen=True)
class Ensemble:
    """Sparse probabilities: what is not listed is too unlikely to matter.

    `engine` names what computed them, or the format they were read from. `ensemble_energy` is
    the free energy of the ensemble in kcal/mol. In the two in-loop lists, the loop "closed" by
    0 and length + 1 is the exterior.
    """

    pairs: tuple[PairProbability, ...] = ()
    bases_in_loops: tuple[BaseInLoop, ...] = ()
    pairs_in_loops: tuple[PairInLoop, ...] = ()
    ensemble_energy: float | None = None
    engine: str | None = None

    def check(self, length: int) -> None:
        """Raise `InputError` unless this can be the ensemble of an RNA of that length."""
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
        if len({pair[:2] for pair in self.pairs}) < len(self.pairs):
            raise InputError("the ensemble lists a pair twice")
        if (most := max(paired)) > _MOST_FOR_A_BASE:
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
