"""The free energy of every loop that one short RNA can form, as ViennaRNA evaluates it."""

from collections.abc import Callable
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.folding.options import MAX_LOOP, MIN_HAIRPIN
from stemloom.folding.vienna.fold_input import FoldInput
from stemloom.folding.vienna.tasks import fold_compound
from stemloom.rna.arrays import Int32Array, Int32Matrix
from stemloom.rna.limits import Cost

NO_PAIR = _NO_NEIGHBOUR = -1


class LoopEnergies(NamedTuple):
    """Free energies in 0.01 kcal/mol. The possible pairs are numbered, and index the arrays."""

    pair: Int32Matrix  # by 0-based i and j: the pair's number, or NO_PAIR
    hairpin: Int32Array
    interior: Annotated[NDArray[np.int32], 3]  # by closing pair and unpaired bases on each side
    multi_closing: Int32Array
    branch: Int32Array  # as a branch of a multiloop
    exterior: Int32Array  # as a stem of the exterior loop
    multi_base: int


def loop_energies_cost(length: int) -> Cost:
    """The `interior` table: at most a quarter of all (i, j) can pair, at 4 bytes an entry."""
    return Cost(length**2 * (MAX_LOOP + 1) ** 2 + 10_000)


def loop_energies(fold_input: FoldInput) -> LoopEnergies:
    """Dangles are on both sides of every helix, as in ViennaRNA's default model."""
    import RNA

    compound, length = fold_compound(fold_input), fold_input.length
    parameters, pair_types = compound.params, RNA.md().pair
    bases = ["NACGU".index(letter) for letter in fold_input.rows[0]] + [_NO_NEIGHBOUR]
    pairs = [
        (i, j)
        for i in range(length)
        for j in range(i + MIN_HAIRPIN + 1, length)
        if pair_types[bases[i]][bases[j]]
    ]
    number = np.full((length, length), NO_PAIR, np.int32)
    hairpin, closing, branch, exterior = np.zeros((4, len(pairs)), np.int32)
    interior = np.zeros((len(pairs), MAX_LOOP + 1, MAX_LOOP + 1), np.int32)
    sizes = np.add.outer(range(MAX_LOOP + 1), range(MAX_LOOP + 1))

    def stem(energy: Callable[..., int], five: int, three: int) -> int:
        pair_type = pair_types[bases[five]][bases[three]]
        return energy(pair_type, bases[five - 1], bases[three + 1], parameters)

    for pair, (i, j) in reversed(list(enumerate(pairs))):
        number[i, j] = pair
        hairpin[pair] = compound.eval_hp_loop(i + 1, j + 1)
        exterior[pair], branch[pair] = stem(RNA.E_ExtLoop, i, j), stem(RNA.E_MLstem, i, j)
        closing[pair] = stem(RNA.E_MLstem, j, i) + parameters.MLclosing
        inside = number[i + 1 : j, j - 1 : i : -1][: MAX_LOOP + 1, : MAX_LOOP + 1] != NO_PAIR
        lefts, rights = np.nonzero(inside & (sizes[: len(inside), : len(inside)] <= MAX_LOOP))
        interior[pair, lefts, rights] = [
            compound.eval_int_loop(i + 1, j + 1, i + 2 + left, j - right)
            for left, right in zip(lefts.tolist(), rights.tolist(), strict=True)
        ]
    return LoopEnergies(number, hairpin, interior, closing, branch, exterior, parameters.MLbase)
