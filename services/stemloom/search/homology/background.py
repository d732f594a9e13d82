"""The null model: a Markov chain, with the dinucleotides that the target has around each base.

So a hit in an A+T-rich genome, or in a G+C-rich island of one, is judged against its own
surroundings. An unknown letter, or a position past the target's end, is as likely under the model
as under the null. That is how a hit that is cut off keeps the score of what is there.
"""

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.rna.alphabet import BASES
from stemloom.rna.arrays import Float32Matrix, Float64Array, Float64Matrix, UInt8Array

UNKNOWN = len(BASES)
# Frequencies are counted this far on each side, with so many more of each base.
REACH, _PSEUDOCOUNT = 300, 15.0
# What follows each base is drawn towards those frequencies, as by so many dinucleotides.
_PSEUDO_DINUCLEOTIDES = 200.0

_CODES = bytes(
    BASES.find(letter) % (UNKNOWN + 1)
    for letter in (chr(byte).upper()[0].replace("T", "U") for byte in range(256))
)
_COMPLEMENT = np.array([*(BASES.index(base) for base in "UGCA"), UNKNOWN], np.uint8)


def codes_of(sequence: str) -> UInt8Array:
    """Indices into BASES, in either case and with T for U. Any other letter is UNKNOWN.

    >>> codes_of("AcgTUN").tolist()
    [0, 1, 2, 3, 3, 4]
    """
    return np.frombuffer(sequence.encode("ascii", "replace").translate(_CODES), np.uint8)


def reverse_complement(codes: UInt8Array) -> UInt8Array:
    return _COMPLEMENT[codes[::-1]]


def odds_of(codes: UInt8Array) -> Float32Matrix:
    """By base and position: 1 / its probability if the base is there, else 0; and 1 where unknown.

    A column that emits base x with the probability p(x) then has the odds sum of p(x) odds(x).
    """
    odds = np.zeros((len(BASES), len(codes)), np.float32)
    _fill_odds(
        codes, np.full(UNKNOWN + 1, _PSEUDOCOUNT), np.zeros((UNKNOWN + 1, UNKNOWN + 1)), odds
    )
    return odds


def gc_content(codes: UInt8Array, position: int) -> float:
    """Around a position, as the null model sees it."""
    around = codes[max(position - REACH, 0) : position + REACH]
    counts = np.bincount(around, minlength=UNKNOWN + 1)[:UNKNOWN] + _PSEUDOCOUNT
    return float((counts[BASES.index("G")] + counts[BASES.index("C")]) / counts.sum())


@jit(inline=True)
def _count(
    codes: UInt8Array, position: int, change: int, counts: Float64Array, after: Float64Matrix
) -> None:
    if 0 <= position < len(codes):
        counts[codes[position]] += change
        after[codes[position - 1] if position else UNKNOWN, codes[position]] += change


@jit
def _fill_odds(
    codes: UInt8Array, counts: Float64Array, after: Float64Matrix, odds: Float32Matrix
) -> None:
    for position in range(-REACH, len(codes)):
        _count(codes, position + REACH, 1, counts, after)
        _count(codes, position - REACH - 1, -1, counts, after)
        if position >= 0 and codes[position] == UNKNOWN:
            for base in range(UNKNOWN):
                odds[base, position] = 1
        elif position >= 0:
            # The base itself is left out, so that it does not vouch for itself.
            base, seen = codes[position], after[codes[position - 1] if position else UNKNOWN]
            frequency = (counts[base] - 1) / (counts[0] + counts[1] + counts[2] + counts[3] - 1)
            total = seen[0] + seen[1] + seen[2] + seen[3] - 1 + _PSEUDO_DINUCLEOTIDES
            odds[base, position] = total / (seen[base] - 1 + _PSEUDO_DINUCLEOTIDES * frequency)
