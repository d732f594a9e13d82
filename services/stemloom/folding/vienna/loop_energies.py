"""The free energy of every loop that one short RNA can form, as ViennaRNA evaluates it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.folding.options import MAX_LOOP, MIN_HAIRPIN
from stemloom.folding.vienna.fold_input import FoldInput
from stemloom.folding.vienna.tasks import compound
from stemloom.rna.limits import Cost

Energies = NDArray[np.int32]

NO_PAIR = _NO_NEIGHBOUR = -1


class LoopEnergies(NamedTuple):
    """In hundredths of a kcal/mol. All but `pair` and `multi_base` go by the number of a pair."""

    pair: Energies  # by 0-based i and j: its number, or NO_PAIR
    hairpin: Energies
    interior: Energies  # then by the unpaired bases on its two sides, where the inner pair exists
    multi_closing: Energies
    branch: Energies
    exterior: Energies
    multi_base: int


def loop_energies_cost(length: int) -> Cost:
    """At most a quarter of all i and j pair."""
    return Cost(length**2 * (MAX_LOOP + 1) ** 2 + 10_000)


def loop_energies(problem: FoldInput) -> LoopEnergies:
    """Dangles are on both sides of every helix, as in ViennaRNA's default model."""
    import RNA

    folder, length = compound(problem), problem.length
    parameters, kinds = folder.params, RNA.md().pair
    bases = ["NACGU".index(letter) for letter in problem.rows[0]] + [_NO_NEIGHBOUR]
    pairs = [
        (i, j)
        for i in range(length)
        for j in range(i + MIN_HAIRPIN + 1, length)
        if kinds[bases[i]][bases[j]]
    ]
    number = np.full((length, length), NO_PAIR, np.int32)
    hairpin, closing, branch, exterior = np.zeros((4, len(pairs)), np.int32)
    interior = np.zeros((len(pairs), MAX_LOOP + 1, MAX_LOOP + 1), np.int32)
    sizes = np.add.outer(range(MAX_LOOP + 1), range(MAX_LOOP + 1))

    def stem(energy: Callable[..., int], five: int, three: int) -> int:
        kind = kinds[bases[five]][bases[three]]
        return energy(kind, bases[five - 1], bases[three + 1], parameters)

    for pair, (i, j) in reversed(list(enumerate(pairs))):
        number[i, j] = pair
        hairpin[pair] = folder.eval_hp_loop(i + 1, j + 1)
        exterior[pair], branch[pair] = stem(RNA.E_ExtLoop, i, j), stem(RNA.E_MLstem, i, j)
        closing[pair] = stem(RNA.E_MLstem, j, i) + parameters.MLclosing
        inside = number[i + 1 : j, j - 1 : i : -1][: MAX_LOOP + 1, : MAX_LOOP + 1] != NO_PAIR
        lefts, rights = np.nonzero(inside & (sizes[: len(inside), : len(inside)] <= MAX_LOOP))
        interior[pair, lefts, rights] = [
            folder.eval_int_loop(i + 1, j + 1, i + 2 + left, j - right)
            for left, right in zip(lefts.tolist(), rights.tolist(), strict=True)
        ]
    return LoopEnergies(number, hairpin, interior, closing, branch, exterior, parameters.MLbase)
