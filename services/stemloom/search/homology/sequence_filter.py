"""The filter: the Forward algorithm of a local profile HMM, which ignores base pairs.

For column k and position j, with e for the odds of the base at j in that column:

    match(k, j)  = e(k, j) x (begin + enter(k-1, j-1))
    delete(k, j) = open x match(k-1, j) + extend x delete(k-1, j)
    enter(k, j)  = stay x match(k, j) + (1 - extend) x delete(k, j)
                   + sum over n of insert(n) x match(k, j-n)

Insertions of more than a few bases are left out, so nothing depends on an earlier j of the same
column, and j runs along the vector lanes. A longer insertion makes two local matches of one.
Each match adds to the total of the position where the RNA would end if it had no more gaps.
"""

from typing import NamedTuple

import numpy as np

from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, load, multiply_add, pointer, store
from stemloom.rna.arrays import Float32Array, Float32Matrix
from stemloom.search.homology.profile import Profile

LONGEST_INSERTION = 5

_LANES, _BASES = 16, 4
# Positions at a time, so that the rows stay in the fastest cache.
_BLOCK = 1024
_MATCH, _DELETE, _ENTER = range(3)


class ProfileHmm(NamedTuple):
    """By column. The transitions are those from it to the next."""

    emission: Float32Matrix
    stay: Float32Array
    open: Float32Array
    extend: Float32Array
    insert: Float32Matrix  # by column, then n - 1
    begin: float  # all pairs of a first and a last column are as likely


def profile_hmm_of(profile: Profile) -> ProfileHmm:
    columns = len(profile.base)
    opens, extends = (np.roll(each, -1) for each in (profile.delete_open, profile.delete_extend))
    lengths = (1 - profile.insert_extend[:, None]) * profile.insert_extend[:, None] ** np.arange(
        LONGEST_INSERTION
    )
    insert = (profile.insert_open[:, None] * lengths).astype(np.float32)
    stay = (1 - opens) * (1 - profile.insert_open)
    return ProfileHmm(profile.base, stay, opens, extends, insert, 2 / (columns * (columns + 1)))


def forward_totals(hmm: ProfileHmm, odds: Float32Matrix) -> Float32Array:
    """By the position after an RNA's end, up to a model's length past the target's: its odds.

    Where they pass 2^127 they are infinite or not a number.
    """
    columns, length = len(hmm.stay), odds.shape[1]
    totals = np.zeros(length + columns + _LANES + 1, np.float32)
    rows, history = (
        np.zeros((3, _LANES + _BLOCK), np.float32),
        np.zeros((columns, 2 * _LANES), np.float32),
    )
    _forward(hmm, odds, np.zeros((_BASES, _BLOCK), np.float32), rows, history, totals)
    return totals[: length + columns]


@jit
def _forward(
    hmm: ProfileHmm,
    odds: Float32Matrix,
    block: Float32Matrix,
    rows: Float32Matrix,
    history: Float32Matrix,
    totals: Float32Array,
) -> None:
    """`history` keeps the end of each column's `match` and `enter` for the next block."""
    match, delete, enter = (
        pointer(rows[_MATCH], _LANES),
        pointer(rows[_DELETE], _LANES),
        pointer(rows[_ENTER], _LANES),
    )
    columns, begin = len(hmm.stay), np.float32(hmm.begin)
    for start in range(0, odds.shape[1], _BLOCK):
        count = min(_BLOCK, odds.shape[1] - start)
        width = -(-count // _LANES) * _LANES
        for base in range(_BASES):
            source, target = pointer(odds[base], start), pointer(block[base], 0)
            for j in range(width):
                target[j] = source[j] if j < count else 0
        for j in range(-_LANES, width):
            enter[j] = delete[j] = 0
        for k in range(columns):
            emission, total = pointer(hmm.emission[k], 0), pointer(totals, start + columns - k)
            for j in range(0, width, _LANES):
                emitted = load(pointer(block, 0), j, _LANES) * emission[0]
                for base in range(1, _BASES):
                    emitted = multiply_add(
                        load(pointer(block, base * _BLOCK), j, _LANES), emission[base], emitted
                    )
                matched = emitted * (load(enter, j - 1, _LANES) + begin)
                store(match, j, matched)
                store(total, j, load(total, j, _LANES) + matched)
            _swap_history(pointer(history[k], 0), match, width)
            stay, opens, extends, insert = (
                hmm.stay[k],
                hmm.open[k],
                hmm.extend[k],
                pointer(hmm.insert[k], 0),
            )
            for j in range(0, width, _LANES):
                matched, deleted = load(match, j, _LANES), load(delete, j, _LANES)
                entered = multiply_add(matched, stay, deleted * (1 - extends))
                for n in range(LONGEST_INSERTION):
                    entered = multiply_add(load(match, j - n - 1, _LANES), insert[n], entered)
                store(enter, j, entered)
                store(delete, j, multiply_add(matched, opens, deleted * extends))
            _swap_history(pointer(history[k], _LANES), enter, width)


@jit(inline=True)
def _swap_history(kept: Pointer, row: Pointer, width: int) -> None:
    """Put the last block's end before the row, and keep this one's."""
    store(row, -_LANES, load(kept, 0, _LANES))
    store(kept, 0, load(row, width - _LANES, _LANES))
