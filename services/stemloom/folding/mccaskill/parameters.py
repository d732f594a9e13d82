"""The Boltzmann weights of the Turner model, from one of ViennaRNA's parameter sets."""

import threading
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stemloom.folding.mccaskill.energies import ZERO_CELSIUS, FreeEnergies
from stemloom.folding.mccaskill.loops import LoopKind, LoopWeights
from stemloom.folding.options import DEFAULT_PARAMETERS, MAX_LOOP
from stemloom.rna.alphabet import BASES
from stemloom.rna.arrays import Float64Array, Float64Matrix, Int64Matrix

_GAS_CONSTANT = 1.98717e-3  # kcal/(mol K), as in ViennaRNA
_TYPES, _BASES = 8, 5
# ViennaRNA's pair types from 1 on. All after the first two have the terminal A-U penalty.
_PAIRS = ("CG", "GC", "GU", "UG", "AU", "UA")
_AU_GU_TYPES = slice(3, None)
_building = threading.Lock()


class EnergyModel:
    """A parameter set at one temperature, with dangles on both sides. `kt` is in kcal/mol."""

    def __init__(self, parameters: str, temperature: float) -> None:
        self.kt = _GAS_CONSTANT * (temperature + ZERO_CELSIUS)
        energies = FreeEnergies(parameters, temperature)
        self._long_loop_exponent = -energies.long_loop_coefficient / (100 * self.kt)
        self._hairpin = self._boltzmann(energies.table("hairpin", MAX_LOOP + 1))
        special = energies.special_hairpins()
        self._special = {loop: self._boltzmann(energy) for loop, energy in special.items()}
        self.weights = self._loop_weights(energies)

    def hairpin_sizes(self, longest: int) -> Float64Array:
        """The weight of a hairpin loop by its number of bases."""
        sizes = np.arange(MAX_LOOP + 1, longest + 1)
        longer = self._hairpin[MAX_LOOP] * (sizes / MAX_LOOP) ** self._long_loop_exponent
        return np.concatenate([self._hairpin, longer])

    def special_hairpins(self, sequence: str) -> Float64Matrix:
        """By 5' base and loop size: the whole weight of a tri-, tetra- or hexaloop, else 0."""
        special = np.zeros((len(sequence), 7))
        for loop, weight in self._special.items():
            start = sequence.find(loop)
            while start >= 0:
                special[start, len(loop) - 2] = weight
                start = sequence.find(loop, start + 1)
        return special

    def _boltzmann(self, energy: Any) -> Any:
        return np.exp(energy / (-100 * self.kt))

    def _by_pair_type(self, energies: NDArray[np.float64], pairs: int = 1) -> NDArray[np.float64]:
        """Weights whose first axes are by pair type, with zeros for bases that cannot pair."""
        weights = np.zeros((_TYPES,) * pairs + energies.shape[pairs:])
        weights[(slice(1, len(energies) + 1),) * pairs] = self._boltzmann(energies)
        return weights

    def _loop_weights(self, energies: FreeEnergies) -> LoopWeights:
        def mismatch(loop: str) -> NDArray[np.float64]:
            return energies.table(f"mismatch_{loop}", -1, _BASES, _BASES)

        def tabulated(name: str, bases: int) -> NDArray[np.float64]:
            shape = (_TYPES - 1,) * 2 + (_BASES,) * bases
            return self._by_pair_type(energies.table(name, *shape), pairs=2)

        terminal_au = np.ones((_TYPES, 1, 1))
        terminal_au[_AU_GU_TYPES] = self._boltzmann(energies.terminal_au)
        # The extra base stands for the missing neighbour at an end of the molecule.
        exterior = np.zeros((_TYPES - 1, _BASES + 1, _BASES + 1))
        exterior[:, :-1, :-1] = _smoothed(mismatch("exterior"))
        exterior[:, :-1, -1] = _smoothed(energies.table("dangle5", -1, _BASES))
        exterior[:, -1, :-1] = _smoothed(energies.table("dangle3", -1, _BASES))
        branch = _smoothed(mismatch("multi")) + energies.multi_stem
        mismatches = {
            LoopKind.BULGE: np.broadcast_to(terminal_au, (_TYPES, _BASES, _BASES)),
            LoopKind.ONE_BY_N: self._by_pair_type(mismatch("internal_1n")),
            LoopKind.TWO_BY_THREE: self._by_pair_type(mismatch("internal_23")),
            LoopKind.GENERIC: self._by_pair_type(mismatch("internal")),
        }
        left, right = np.indices((MAX_LOOP + 1, MAX_LOOP + 1))
        short, long = np.minimum(left, right), np.maximum(left, right)
        size = np.minimum(left + right, MAX_LOOP)
        asymmetry = np.minimum(energies.asymmetry * (long - short), energies.max_asymmetry)
        interior = energies.table("internal", MAX_LOOP + 1)[size] + asymmetry
        bulge = energies.table("bulge", MAX_LOOP + 1)[size]
        kinds = {  # the first that applies
            LoopKind.TOO_LARGE: left + right > MAX_LOOP,
            LoopKind.TABULATED: long <= np.where(short, 2, 1),
            LoopKind.BULGE: short == 0,
            LoopKind.ONE_BY_N: short == 1,
            LoopKind.TWO_BY_THREE: size == 5,
        }
        kind = np.select(list(kinds.values()), list(kinds), LoopKind.GENERIC)
        of_kind = np.array([kind == each for each in mismatches])
        first = of_kind.argmax(axis=2)
        int22 = energies.table("int22", len(_PAIRS), len(_PAIRS), *(len(BASES),) * 4)
        return LoopWeights(
            pair_type=_pair_types(),
            stack=tabulated("stack", 0),
            int11=tabulated("int11", 2),
            int21=tabulated("int21", 3),
            int22=self._by_pair_type(int22, pairs=2),
            loop_kind=kind.astype(np.int64),
            loop_size=self._boltzmann(np.where(short == 0, bulge, interior)),
            first_size=first,
            stop_size=first + of_kind.sum(axis=2),
            mismatch=np.array(list(mismatches.values())),
            hairpin_mismatch=self._by_pair_type(mismatch("hairpin")),
            terminal_au=terminal_au.ravel(),
            exterior_stem=self._by_pair_type(exterior) * terminal_au,
            multi_stem=self._by_pair_type(branch) * terminal_au,
            multi_closing=float(self._boltzmann(energies.multi_closing)),
            multi_base=float(self._boltzmann(energies.multi_base)),
        )


_cached_model = lru_cache(maxsize=8)(EnergyModel)


def energy_model(parameters: str = DEFAULT_PARAMETERS, temperature: float = 37.0) -> EnergyModel:
    """The model, built once however many threads ask for it."""
    with _building:
        return _cached_model(parameters, temperature)


def _pair_types() -> Int64Matrix:
    types = np.zeros((_BASES + 1, _BASES + 1), np.int64)
    for number, (five, three) in enumerate(_PAIRS, 1):
        types[BASES.index(five) + 1, BASES.index(three) + 1] = number
    return types


def _smoothed(energies: NDArray[np.float64]) -> NDArray[np.float64]:
    """Dangling ends never destabilise: ViennaRNA caps them at 0, with a smooth bend."""
    gain = -energies / 10
    bend = 0.38490018 * (np.sin(gain - 0.34242663) + 1) ** 2
    return np.where(gain > 0.8660254, energies, np.where(gain < -1.2283697, 0.0, -10 * bend))
