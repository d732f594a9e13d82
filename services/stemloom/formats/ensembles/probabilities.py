"""Pair probabilities from files in which a base's total passes 1."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from stemloom.rna.ensemble import PairProbability


def base_totals(pairs: Iterable[PairProbability]) -> dict[int, float]:
    """For each position that has a pair, the sum over its pairs."""
    totals: dict[int, float] = defaultdict(float)
    for pair in pairs:
        totals[pair.i] += pair.probability
        totals[pair.j] += pair.probability
    return totals


def scaled_to_one(pairs: Sequence[PairProbability]) -> tuple[PairProbability, ...]:
    """Each pair divided by the larger total of its two bases, where that passes 1."""
    totals = base_totals(pairs)
    return tuple(_divided(pair, max(1, totals[pair.i], totals[pair.j])) for pair in pairs)


def _divided(pair: PairProbability, total: float) -> PairProbability:
    i, j, probability, stacking = pair
    return PairProbability(i, j, probability / total, stacking and stacking / total)
