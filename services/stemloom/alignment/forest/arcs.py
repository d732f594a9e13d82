"""The full set of operations (Herrbach et al. 2006) on the grid of forest alignment.

Here a loop holds only what its pair encloses, so the grid gives I(k, r): the gain of the inside
of a pair against the other forest's siblings [k, r). What becomes of the pair's own two bases
is settled afterwards, and the result is what the grid reads as over_g or over_f:

    unbonded(k, r) = max of
        I(k, r)                                     arc-removing
        I(k+1, r)   + altered(5' base, sibling k)   arc-altering
        I(k, r-1)   + altered(3' base, sibling r-1)
        I(k+1, r-1) + broken(both)                  arc-breaking

where a sibling that takes one of the two bases must be an unpaired base.
"""

from typing import Any, NamedTuple

import numpy as np

from stemloom.alignment.forest.grid import IMPOSSIBLE, Siblings, Tables, is_pair, unbonded
from stemloom.alignment.forest.layout import LETTER_COUNT
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import Pointer, pointer

_ALTERED, _BROKEN_5, _BROKEN_3 = range(3)


class EndGains(NamedTuple):
    """By the letter of the base it meets: the gain for keeping one base of a pair."""

    altered_5: Pointer
    altered_3: Pointer
    broken_5: Pointer
    broken_3: Pointer


@jit(inline=True)
def end_gains(tables: Tables, owner: int, own: Siblings) -> EndGains:
    """Those of the pair that closes a loop of F (owner 0) or of G (1)."""
    five, three = divmod(own.label[own.width], LETTER_COUNT)
    rows = pointer(tables.end_gain, 3 * owner * LETTER_COUNT**2)
    return EndGains(
        pointer(rows, (_ALTERED * LETTER_COUNT + five) * LETTER_COUNT),
        pointer(rows, (_ALTERED * LETTER_COUNT + three) * LETTER_COUNT),
        pointer(rows, (_BROKEN_5 * LETTER_COUNT + five) * LETTER_COUNT),
        pointer(rows, (_BROKEN_3 * LETTER_COUNT + three) * LETTER_COUNT),
    )


@jit(inline=True)
def kept_on(altered: Pointer, broken: Pointer, other: Siblings, sibling: int) -> tuple[Any, Any]:
    """The gains of a base of an altered pair, and of a broken one, on a sibling."""
    if is_pair(other, sibling):
        return IMPOSSIBLE, IMPOSSIBLE
    letter = other.label[sibling]
    return np.int64(altered[letter]), np.int64(broken[letter])


@jit(inline=True)
def settle_ends(tables: Tables, owner: int, own: Siblings, other: Siblings) -> None:
    """Turn I into unbonded in place. Row k + 1 is still I while row k is settled."""
    gains = end_gains(tables, owner, own)
    for k in range(other.width):
        here, later = unbonded(own.loop, other, k), unbonded(own.loop, other, k + 1)
        altered_5, broken_5 = kept_on(gains.altered_5, gains.broken_5, other, k)
        without_last, without_both = here[k + 1], 0
        here[k + 1] = max(
            without_last, altered_5, kept_on(gains.altered_3, gains.broken_3, other, k)[0]
        )
        for r in range(k + 2, other.width + 1):
            altered_3, broken_3 = kept_on(gains.altered_3, gains.broken_3, other, r - 1)
            whole, without_first = here[r], later[r]
            altered = max(without_first + altered_5, without_last + altered_3)
            here[r] = max(whole, altered, without_both + broken_5 + broken_3)
            without_last, without_both = whole, without_first
