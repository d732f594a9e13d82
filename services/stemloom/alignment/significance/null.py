"""How two unrelated RNAs score, as a function of their lengths and compositions.

A score's mean and log spread are linear in the covariates. The standardised score has one
distribution: tabulated quantiles, then an exponential tail. `make weights` fits it all.
"""

import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.rna.alphabet import BASES
from stemloom.rna.arrays import Float64Array, UInt8Array

NULL_FILE = Path(__file__).with_name("null.json")
# The p-values at which quantiles are tabulated.
LEVELS = (1, 0.99, 0.95, 0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.05, 0.02, 0.01)
# RNAs with fewer known bases are not tested.
SHORTEST = 10

Floats = NDArray[np.float64]

_KINDS = len(BASES) + 1
# A bias that is the same in 20 bases and in 200 adds more to the longer ones' score, up to here.
_REACH = 300


class Null(NamedTuple):
    mean: Float64Array  # by covariate
    log_spread: Float64Array  # by covariate
    quantiles: Float64Array  # by level
    tail: Float64Array  # one number: the mean excess over the last quantile
    correlations: Float64Array  # of two pairs' log p-values: if they share an RNA, and if not

    def log_p(self, scores: Floats, covariates: Floats) -> Floats:
        """The last axis of `covariates` is the one that `scores` lack."""
        spread = np.exp(covariates @ self.log_spread)
        standard = (scores - covariates @ self.mean) / spread
        # Far out, no tail of log odds falls faster than by one nat a nat (Eddy 2008).
        excess = np.maximum(standard - self.quantiles[-1], 0) / np.maximum(self.tail, 1 / spread)
        return np.asarray(np.interp(standard, self.quantiles, np.log(LEVELS)) - excess)


@cache
def fitted_null(name: str) -> Null:
    """That of the score by "sequence", or by "structure" too."""
    fields = json.loads(NULL_FILE.read_text())[name]
    return Null(*(np.array(fields[field]) for field in Null._fields))


class Compositions(NamedTuple):
    """By RNA."""

    length: Floats
    unknown: Floats  # the share of letters that are no base
    bases: Floats  # by base: its frequency
    bias: Floats  # by dinucleotide: its Pearson residual, given the bases' frequencies

    @classmethod
    def of(cls, rnas: Sequence[UInt8Array]) -> "Compositions":
        """From `letters_of` each."""
        counts = np.array([np.bincount(each, minlength=_KINDS) for each in rnas])
        twos = np.array([np.bincount(x[:-1] * _KINDS + x[1:], minlength=_KINDS**2) for x in rnas])
        twos = twos.reshape(-1, _KINDS, _KINDS)[:, :-1, :-1]
        length, known = counts.sum(axis=1), counts[:, :-1] + 0.5
        bases = known / known.sum(axis=1, keepdims=True)
        expected = bases[:, :, None] * bases[:, None, :]
        joint = (twos + expected) / (twos.sum(axis=(1, 2), keepdims=True) + 1)
        bias = ((joint - expected) / np.sqrt(expected)).reshape(len(rnas), -1)
        return cls(length.astype(float), counts[:, -1] / length, bases, bias)


def covariates_of(first: Compositions, second: Compositions) -> Floats:
    """By RNA of the first, RNA of the second, and covariate."""
    a = Compositions(*(each[:, None] for each in first))
    b = Compositions(*(each[None] for each in second))
    n, m = (np.maximum(each.length * (1 - each.unknown), SHORTEST) for each in (a, b))
    log_n, log_m, shorter = np.log(n / 100), np.log(m / 100), np.minimum(n, m)
    log_shorter, ratio = np.minimum(log_n, log_m), abs(log_n - log_m)
    # How often two bases are equal by chance: across the two RNAs, and within each.
    across, in_a, in_b = (
        np.log(len(BASES) * (x.bases * y.bases).sum(axis=2)) for x, y in ((a, b), (a, a), (b, b))
    )
    shared_bias = np.tanh(2 * (a.bias * b.bias).sum(axis=2))
    reach = np.sqrt(np.minimum(shorter, _REACH) / _REACH)
    of_composition = (
        *(across, in_a, in_b, in_a * in_b, across * across),
        *(shared_bias, shared_bias * abs(shared_bias), a.unknown, b.unknown),
    )
    columns = (
        *(1, log_n, log_m, ratio, log_shorter**2, log_shorter * ratio, ratio**2),
        *(SHORTEST / shorter, np.exp(-4 * ratio)),
        *of_composition,
        *(each * reach for each in of_composition),
        *(each * log_shorter for each in (across, in_a + in_b, shared_bias)),
    )
    return np.stack(np.broadcast_arrays(*columns), axis=2)
