"""The Boltzmann weights of the Turner model, from one of ViennaRNA's parameter sets."""

import threading
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stemloom.folding.mccaskill.energies import ZERO_CELSIUS, FreeEnergies
from stemloom.folding.mccaskill.loops import CODES, NO_BASE, PAIR_TYPES, LoopKind, LoopWeights
from stemloom.folding.options import DEFAULT_PARAMETERS, MAX_LOOP
from stemloom.rna.alphabet import BASES
from stemloom.rna.arrays import Float64Array, Float64Matrix, Int64Matrix

_GAS_CONSTANT = 1.98717e-3  # kcal/(mol K), as in ViennaRNA
_BASES = len(BASES) + 1  # with N
_DIGITS = str.maketrans(BASES, "1234")
# ViennaRNA's pair types from 1 on. All after the first two have the terminal A-U penalty.
_PAIRS = ("CG", "GC", "GU", "UG", "AU", "UA")
_REVERSED_TYPES = [0, 2, 1, 4, 3, 6, 5, 7]
_AU_GU_TYPES = slice(3, None)
_building = threading.Lock()


class EnergyModel:
    """A parameter set at one temperature, with dangles on both sides. `kt` is in kcal/mol."""

    def __init__(self, parameters: str, temperature: float) -> None:
        self.kt = _GAS_CONSTANT * (temperature + ZERO_CELSIUS)
        energies = FreeEnergies(parameters, temperature)
        self._long_loop_exponent = -energies.long_loop_coefficient / (100 * self.kt)
        self._hairpin = self._boltzmann(energies.table("hairpin", MAX_LOOP + 1))
        self.weights = self._loop_weights(energies)

    def hairpin_sizes(self, longest: int) -> Float64Array:
        """The weight of a hairpin loop by its number of bases, up to `longest` at least."""
        known: Float64Array = self._hairpin
        if len(known) <= longest:
            sizes = np.arange(len(known), longest + 1)
            longer = known[MAX_LOOP] * (sizes / MAX_LOOP) ** self._long_loop_exponent
            self._hairpin = known = np.concatenate([known, longer])
        return known

    def _boltzmann(self, energy: Any) -> Any:
        return np.exp(energy / (-100 * self.kt))

    def _by_pair_type(self, energies: NDArray[np.float64], pairs: int = 1) -> NDArray[np.float64]:
        """Weights whose first axes are by pair type, with zeros for bases that cannot pair."""
        weights = np.zeros((PAIR_TYPES,) * pairs + energies.shape[pairs:])
        weights[(slice(1, len(energies) + 1),) * pairs] = self._boltzmann(energies)
        return weights

    def _loop_weights(self, energies: FreeEnergies) -> LoopWeights:
        def mismatch(loop: str) -> NDArray[np.float64]:
            """No loop but the exterior one borders on a missing base."""
            table = np.full((PAIR_TYPES - 1, CODES, CODES), np.inf)
            table[:, :-1, :-1] = energies.table(f"mismatch_{loop}", -1, _BASES, _BASES)
            return table

        def tabulated(name: str, bases: int) -> NDArray[np.float64]:
            shape = (PAIR_TYPES - 1,) * 2 + (_BASES,) * bases
            return self._by_pair_type(energies.table(name, *shape), pairs=2)

        terminal_au = np.ones((PAIR_TYPES, 1, 1))
        terminal_au[_AU_GU_TYPES] = self._boltzmann(energies.terminal_au)
        exterior = mismatch("exterior")
        exterior[:, :-1, -1] = energies.table("dangle5", -1, _BASES)
        exterior[:, -1, :-1] = energies.table("dangle3", -1, _BASES)
        branch = (
            self._by_pair_type(_smoothed(mismatch("multi")) + energies.multi_stem) * terminal_au
        )
        branch[:, NO_BASE] = branch[:, :, NO_BASE] = 0
        mismatches = {
            LoopKind.BULGE: np.broadcast_to(terminal_au, branch.shape),
            LoopKind.ONE_BY_N: self._by_pair_type(mismatch("internal_1n")),
            LoopKind.TWO_BY_THREE: self._by_pair_type(mismatch("internal_23")),
            LoopKind.GENERIC: self._by_pair_type(mismatch("internal")),
        }
        kind, loop_size, by_long_side = self._size_weights(energies)
        stack, special = tabulated("stack", 0), energies.special_hairpins()
        int22 = energies.table("int22", len(_PAIRS), len(_PAIRS), *(len(BASES),) * 4)
        return LoopWeights(
            pair_type=_pair_types(),
            stack=stack,
            bulge1=stack * loop_size[0, 1],
            int11=tabulated("int11", 2),
            int21=tabulated("int21", 3),
            int22=self._by_pair_type(int22, pairs=2),
            loop_kind=kind,
            loop_size=loop_size,
            by_long_side=by_long_side,
            mismatch=np.stack(list(mismatches.values()), axis=-1).copy(),
            special_codes=np.array([int(loop.translate(_DIGITS), CODES) for loop in special]),
            special_hairpins=self._boltzmann(np.array(list(special.values()))),
            hairpin_mismatch=self._by_pair_type(mismatch("hairpin")),
            terminal_au=terminal_au.ravel(),
            exterior_stem=self._by_pair_type(_smoothed(exterior)) * terminal_au,
            multi_stem=branch,
            # A multiloop sees its closing pair as a branch (j, i).
            multi_closing=branch[_REVERSED_TYPES].transpose(0, 2, 1).copy()
            * self._boltzmann(energies.multi_closing),
            multi_base=float(self._boltzmann(energies.multi_base)),
        )

    def _size_weights(
        self, energies: FreeEnergies
    ) -> tuple[Int64Matrix, Float64Matrix, Float64Matrix]:
        """The `loop_kind`, `loop_size` and `by_long_side` of `LoopWeights`."""
        sides = np.arange(MAX_LOOP + 1)
        short, long = np.minimum.outer(sides, sides), np.maximum.outer(sides, sides)
        size = np.minimum(short + long, MAX_LOOP)
        kinds = {  # the first that applies
            LoopKind.TOO_LARGE: short + long > MAX_LOOP,
            LoopKind.TABULATED: long <= np.where(short, 2, 1),
            LoopKind.BULGE: short == 0,
            LoopKind.ONE_BY_N: short == 1,
            LoopKind.TWO_BY_THREE: size == 5,
        }
        kind = np.select(list(kinds.values()), list(kinds), LoopKind.GENERIC).astype(np.int64)
        asymmetry = self._boltzmann(
            np.minimum(energies.asymmetry * (long - short), energies.max_asymmetry)
        )
        interior = self._boltzmann(energies.table("internal", MAX_LOOP + 1))[size]
        bulge = self._boltzmann(energies.table("bulge", MAX_LOOP + 1))[size]
        loop_size = np.where(short == 0, bulge, interior * asymmetry)
        by_long_side = [
            loop_size[0] * (kind[0] == LoopKind.BULGE),
            loop_size[1] * (kind[1] == LoopKind.ONE_BY_N),
            asymmetry[2] / np.where(sides == 2, 2, 1),  # 2 x m and m x 2 are then the same loop
            interior[2] * (kind[2] == LoopKind.GENERIC),
        ]
        return kind, loop_size, np.stack(by_long_side, axis=-1)


_cached_model = lru_cache(maxsize=8)(EnergyModel)


def energy_model(parameters: str = DEFAULT_PARAMETERS, temperature: float = 37.0) -> EnergyModel:
    """The model, built once however many threads ask for it."""
    with _building:
        return _cached_model(parameters, temperature)


def _pair_types() -> Int64Matrix:
    types = np.zeros((CODES, CODES), np.int64)
    for number, pair in enumerate(_PAIRS, 1):
        types[BASES.index(pair[0]) + 1, BASES.index(pair[1]) + 1] = number
    return types


def _smoothed(energies: NDArray[np.float64]) -> NDArray[np.float64]:
    """Dangling ends never destabilise: ViennaRNA caps them at 0, with a smooth bend."""
    gain = np.maximum(-energies / 10, -1.2283697)
    bend = 0.38490018 * (np.sin(gain - 0.34242663) + 1) ** 2
    return np.where(gain > 0.8660254, energies, np.where(gain > -1.2283697, -10 * bend, 0.0))
