"""For each RNA, its best structure that agrees with the structures of a chain's matches."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stemloom.epm.ensemble.known import has_known_structure
from stemloom.epm.ensemble.probabilities import unpaired_probabilities
from stemloom.folding.ensembles import probabilities_of
from stemloom.folding.nesting import best_nested
from stemloom.folding.options import FoldOptions
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.matches import Match
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import parse_pairs


def compatible_structures(
    a: Rna, b: Rna, chain: Sequence[Match], budget: MemoryBudget
) -> tuple[Rna, Rna]:
    """The RNAs without ensembles, each with the chain's pairs and its unpaired bases unpaired.

    Among such structures it is the one of maximum expected accuracy. A known structure stays.
    """
    in_a = [(match.positions_a, match.structure) for match in chain]
    in_b = [(match.positions_b, match.structure) for match in chain]
    return _compatible_structure(a, in_a, budget), _compatible_structure(b, in_b, budget)


def _compatible_structure(
    rna: Rna, patterns: list[tuple[tuple[int, ...], str]], budget: MemoryBudget
) -> Rna:
    if has_known_structure(rna):
        return rna
    length = len(rna)
    free, matched = np.ones(length, bool), []
    for positions, structure in patterns:
        if structure:
            free[np.array(positions) - 1] = False
            matched += [(positions[x] - 1, positions[y] - 1) for x, y in parse_pairs(structure)]
    matched_i, matched_j = np.array(matched, np.int64).reshape(-1, 2).T

    found = probabilities_of(rna, FoldOptions(), budget)
    i, j, probability = found.i, found.j, found.probability
    unpaired = unpaired_probabilities(i, j, probability, length)
    gain = np.where(free[i] & free[j], 2 * probability - unpaired[i] - unpaired[j], 0)
    # One matched pair outweighs all free pairs together.
    matched_gain = np.full(len(matched), 2.0 * length)
    best = best_nested(length, np.r_[i, matched_i], np.r_[j, matched_j], np.r_[gain, matched_gain])
    return replace(rna, structure=best, energy=None, ensemble=None)
