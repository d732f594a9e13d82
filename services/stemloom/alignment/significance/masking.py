"""Low-complexity sequence, which unrelated RNAs share: poly-A tails and microsatellites."""

from dataclasses import replace

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.rna.arrays import UInt8Array
from stemloom.rna.molecule import Rna

_LONGEST_PERIOD = 6
# A base gains 2 if it is as one period before, and else loses 3. Twelve A in a row are a repeat.
_GAIN, _LOSS, _REPEAT = 2, 3, 22
_UNKNOWN = ord("N")


def masked(sequence: str) -> str:
    """With N for short tandem repeats, perfect or not.

    >>> masked("GAUC" + "A" * 12), masked("UU" + "CAG" * 5 + "UUUUUU")
    ('GAUCNNNNNNNNNNNN', 'UUNNNNNNNNNNNNNNNUUUUUU')
    """
    letters = np.frombuffer(sequence.encode(), np.uint8)
    result = letters.copy()
    _mask(letters, result)
    return result.tobytes().decode()


def without_repeats(rna: Rna) -> Rna:
    """A constraint or an ensemble needs the bases that it pairs, so such an RNA stays as it is."""
    return rna if rna.constraint or rna.ensemble else replace(rna, sequence=masked(rna.sequence))


@jit
def _mask(letters: UInt8Array, result: UInt8Array) -> None:
    for period in range(1, _LONGEST_PERIOD + 1):
        score, start = 0, 0
        for x in range(period, len(letters)):
            repeats = letters[x] == letters[x - period] and letters[x] != _UNKNOWN
            # The cap lets a long repeat end as soon as a short one.
            score = min(score + _GAIN, _REPEAT) if repeats else max(score - _LOSS, 0)
            if score == 0:
                start = x + 1 - period
            while score == _REPEAT and start <= x:
                result[start] = _UNKNOWN
                start += 1
