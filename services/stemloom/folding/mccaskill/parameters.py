"""Boltzmann factors, taken from ViennaRNA at run time."""

import ctypes
import math
from functools import lru_cache
from typing import Any

import numpy as np

from stemloom.folding.mccaskill.loops import Factors, LoopKind, Reals
from stemloom.folding.options import MAX_LOOP

_TYPES, _BASES = 8, 5
_MISMATCH = (_TYPES, _BASES, _BASES)
# Pair types above G-C and C-G pay for ending a helix.
_WEAK_TYPES = slice(3, None)


class Model:
    """ViennaRNA's default model at one temperature. `kt` is in kcal/mol."""

    def __init__(self, temperature: float) -> None:
        import RNA

        details = RNA.md(temperature=temperature, dangles=2)
        vienna = RNA.exp_param(details)
        self.kt: float = vienna.kT / 1000
        self._long_loop_exponent: float = -10 * vienna.lxc / vienna.kT
        self._hairpin = _copied(vienna.exphairpin, MAX_LOOP + 1)
        self._special: dict[str, float] = {}
        for loops, weights in (
            (vienna.Triloops, vienna.exptri),
            (vienna.Tetraloops, vienna.exptetra),
            (vienna.Hexaloops, vienna.exphex),
        ):
            self._special |= zip(loops.split(), _copied(weights, len(loops.split())), strict=True)
        self.factors = _factors(vienna, np.array(details.pair)[:_BASES, :_BASES])

    def hairpin_sizes(self, longest: int) -> Reals:
        """The factor of a hairpin loop by its number of bases."""
        sizes = np.arange(MAX_LOOP + 1, longest + 1)
        longer = self._hairpin[MAX_LOOP] * (sizes / MAX_LOOP) ** self._long_loop_exponent
        return np.concatenate([self._hairpin, longer])

    def special_hairpins(self, sequence: str) -> Reals:
        """By 5' base and loop size: the whole factor of a tabulated hairpin, else 0."""
        special = np.zeros((len(sequence), 7))
        for loop, weight in self._special.items():
            start = sequence.find(loop)
            while start >= 0:
                special[start, len(loop) - 2] = weight
                start = sequence.find(loop, start + 1)
        return special


model_at = lru_cache(maxsize=8)(Model)


def _copied(table: Any, *shape: int) -> Reals:
    """A C array of doubles, which ViennaRNA's Python interface shows only as an address."""
    memory = (ctypes.c_double * math.prod(shape)).from_address(int(table))
    return np.array(memory).reshape(shape)


def _factors(vienna: Any, pair_type: Any) -> Factors:
    helix_end = np.ones((_TYPES, 1, 1))
    helix_end[_WEAK_TYPES] = vienna.expTermAU
    # The extra base stands for the missing neighbour at an end of the molecule.
    exterior = np.ones((_TYPES, _BASES + 1, _BASES + 1))
    exterior[:, :-1, :-1] = _copied(vienna.expmismatchExt, *_MISMATCH)
    exterior[:, :-1, -1] = _copied(vienna.expdangle5, _TYPES, _BASES)
    exterior[:, -1, :-1] = _copied(vienna.expdangle3, _TYPES, _BASES)
    branch = _copied(vienna.expmismatchM, *_MISMATCH) * _copied(vienna.expMLintern, _TYPES, 1, 1)
    mismatch = {
        LoopKind.BULGE: np.broadcast_to(helix_end, _MISMATCH),
        LoopKind.ONE_BY_N: _copied(vienna.expmismatch1nI, *_MISMATCH),
        LoopKind.TWO_BY_THREE: _copied(vienna.expmismatch23I, *_MISMATCH),
        LoopKind.GENERIC: _copied(vienna.expmismatchI, *_MISMATCH),
    }
    left, right = np.indices((MAX_LOOP + 1, MAX_LOOP + 1))
    short, long = np.minimum(left, right), np.maximum(left, right)
    size = np.minimum(left + right, MAX_LOOP)
    asymmetry = _copied(vienna.expninio, 5, MAX_LOOP + 1)[2]
    interior = _copied(vienna.expinternal, MAX_LOOP + 1)[size] * asymmetry[long - short]
    kind = np.select(
        [left + right > MAX_LOOP, long <= np.where(short, 2, 1), short == 0, short == 1, size == 5],
        [
            LoopKind.TOO_LARGE,
            LoopKind.TABULATED,
            LoopKind.BULGE,
            LoopKind.ONE_BY_N,
            LoopKind.TWO_BY_THREE,
        ],
        LoopKind.GENERIC,
    )
    of_kind = np.array([kind == each for each in mismatch])
    first = of_kind.argmax(axis=2)
    return Factors(
        pair_type=np.pad(pair_type, (0, 1)).astype(np.int64),
        stack=_copied(vienna.expstack, _TYPES, _TYPES),
        one_by_one=_copied(vienna.expint11, _TYPES, *_MISMATCH),
        one_by_two=_copied(vienna.expint21, _TYPES, *_MISMATCH, _BASES),
        two_by_two=_copied(vienna.expint22, _TYPES, *_MISMATCH, _BASES, _BASES),
        loop_kind=kind.astype(np.int64),
        loop_size=np.where(short == 0, _copied(vienna.expbulge, MAX_LOOP + 1)[size], interior),
        kind_range=np.stack([first, first + of_kind.sum(axis=2)], axis=2).astype(np.int64),
        mismatch=np.array(list(mismatch.values())),
        hairpin_mismatch=_copied(vienna.expmismatchH, *_MISMATCH),
        exterior=exterior * helix_end,
        branch=branch * helix_end,
        multi_closing=vienna.expMLclosing,
        multi_base=vienna.expMLbase,
    )
