"""For each RNA, its best structure in which the matches of a chain are what they claim to be."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stemloom.epm.ensemble.sources import has_known_structure
from stemloom.folding.ensembles import probabilities_of
from stemloom.folding.nesting import best_nested
from stemloom.folding.options import FoldOptions
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.matches import Match
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import parse_pairs


def structures_holding(
    a: Rna, b: Rna, chain: Sequence[Match], budget: MemoryBudget
) -> tuple[Rna, Rna]:
    """The RNAs without ensembles, each with the chain's pairs and its unpaired bases unpaired.

    Among such structures it is the one of maximum expected accuracy. A known structure stays.
    """
    in_a = [(match.positions_a, match.structure) for match in chain]
    in_b = [(match.positions_b, match.structure) for match in chain]
    return _holding(a, in_a, budget), _holding(b, in_b, budget)


def _holding(rna: Rna, patterns: list[tuple[tuple[int, ...], str]], budget: MemoryBudget) -> Rna:
    if has_known_structure(rna):
        return rna
    length = len(rna)
    free, held = np.ones(length, bool), []
    for positions, structure in patterns:
        if structure:
            free[np.array(positions) - 1] = False
            held += [(positions[x] - 1, positions[y] - 1) for x, y in parse_pairs(structure)]
    held_i, held_j = np.array(held, np.int64).reshape(-1, 2).T

    i, j, probability, *_ = probabilities_of(rna, FoldOptions(), budget)
    unpaired = 1 - np.bincount(i, probability, length) - np.bincount(j, probability, length)
    gain = np.where(free[i] & free[j], 2 * probability - unpaired[i] - unpaired[j], 0)
    # One held pair outweighs all free pairs together.
    held_gain = np.full(len(held), 2.0 * length)
    best = best_nested(length, np.r_[i, held_i], np.r_[j, held_j], np.r_[gain, held_gain])
    return replace(rna, structure=best, energy=None, ensemble=None)
