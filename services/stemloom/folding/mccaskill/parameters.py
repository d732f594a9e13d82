"""The Boltzmann weights of the Turner model, read from ViennaRNA at run time."""

import ctypes
import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stemloom.folding.mccaskill.loops import LoopKind, LoopWeights
from stemloom.folding.options import MAX_LOOP
from stemloom.rna.arrays import Float64Array, Float64Matrix

_TYPES, _BASES = 8, 5
_MISMATCH = (_TYPES, _BASES, _BASES)
# All pair types after C-G and G-C have the terminal A-U penalty.
_AU_GU_TYPES = slice(3, None)


class EnergyModel:
    """ViennaRNA's default model at one temperature. `kt` is in kcal/mol."""

    def __init__(self, temperature: float) -> None:
        import RNA

        details = RNA.md(temperature=temperature, dangles=2)
        vienna = RNA.exp_param(details)
        self.kt: float = vienna.kT / 1000
        self._long_loop_exponent: float = -10 * vienna.lxc / vienna.kT
        self._hairpin = _copied(vienna.exphairpin, MAX_LOOP + 1)
        self._special: dict[str, float] = {}
        for loops, table in (
            (vienna.Triloops, vienna.exptri),
            (vienna.Tetraloops, vienna.exptetra),
            (vienna.Hexaloops, vienna.exphex),
        ):
            self._special |= zip(loops.split(), _copied(table, len(loops.split())), strict=True)
        self.weights = _loop_weights(vienna, np.array(details.pair)[:_BASES, :_BASES])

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


model_at = lru_cache(maxsize=8)(EnergyModel)


def _copied(table: Any, *shape: int) -> NDArray[np.float64]:
    """A C array of doubles, which ViennaRNA's Python interface shows only as an address."""
    memory = (ctypes.c_double * math.prod(shape)).from_address(int(table))
    return np.array(memory).reshape(shape)


def _loop_weights(vienna: Any, pair_type: Any) -> LoopWeights:
    terminal_au = np.ones((_TYPES, 1, 1))
    terminal_au[_AU_GU_TYPES] = vienna.expTermAU
    # The extra base stands for the missing neighbour at an end of the molecule.
    exterior = np.ones((_TYPES, _BASES + 1, _BASES + 1))
    exterior[:, :-1, :-1] = _copied(vienna.expmismatchExt, *_MISMATCH)
    exterior[:, :-1, -1] = _copied(vienna.expdangle5, _TYPES, _BASES)
    exterior[:, -1, :-1] = _copied(vienna.expdangle3, _TYPES, _BASES)
    branch = _copied(vienna.expmismatchM, *_MISMATCH) * _copied(vienna.expMLintern, _TYPES, 1, 1)
    mismatch = {
        LoopKind.BULGE: np.broadcast_to(terminal_au, _MISMATCH),
        LoopKind.ONE_BY_N: _copied(vienna.expmismatch1nI, *_MISMATCH),
        LoopKind.TWO_BY_THREE: _copied(vienna.expmismatch23I, *_MISMATCH),
        LoopKind.GENERIC: _copied(vienna.expmismatchI, *_MISMATCH),
    }
    left, right = np.indices((MAX_LOOP + 1, MAX_LOOP + 1))
    short, long = np.minimum(left, right), np.maximum(left, right)
    size = np.minimum(left + right, MAX_LOOP)
    asymmetry = _copied(vienna.expninio, 5, MAX_LOOP + 1)[2]
    interior = _copied(vienna.expinternal, MAX_LOOP + 1)[size] * asymmetry[long - short]
    kinds = {  # the first that applies
        LoopKind.TOO_LARGE: left + right > MAX_LOOP,
        LoopKind.TABULATED: long <= np.where(short, 2, 1),
        LoopKind.BULGE: short == 0,
        LoopKind.ONE_BY_N: short == 1,
        LoopKind.TWO_BY_THREE: size == 5,
    }
    kind = np.select(list(kinds.values()), list(kinds), LoopKind.GENERIC)
    of_kind = np.array([kind == each for each in mismatch])
    first = of_kind.argmax(axis=2)
    return LoopWeights(
        pair_type=np.pad(pair_type, (0, 1)).astype(np.int64),
        stack=_copied(vienna.expstack, _TYPES, _TYPES),
        int11=_copied(vienna.expint11, _TYPES, *_MISMATCH),
        int21=_copied(vienna.expint21, _TYPES, *_MISMATCH, _BASES),
        int22=_copied(vienna.expint22, _TYPES, *_MISMATCH, _BASES, _BASES),
        loop_kind=kind.astype(np.int64),
        loop_size=np.where(short == 0, _copied(vienna.expbulge, MAX_LOOP + 1)[size], interior),
        first_size=first,
        stop_size=first + of_kind.sum(axis=2),
        mismatch=np.array(list(mismatch.values())),
        hairpin_mismatch=_copied(vienna.expmismatchH, *_MISMATCH),
        terminal_au=terminal_au.ravel(),
        exterior_stem=exterior * terminal_au,
        multi_stem=branch * terminal_au,
        multi_closing=vienna.expMLclosing,
        multi_base=vienna.expMLbase,
    )
