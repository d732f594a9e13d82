"""Dot-bracket strings and the base pairs they stand for. Positions here are 0-based."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import lru_cache
from string import ascii_lowercase, ascii_uppercase

from stemloom.rna.errors import InputError, LimitError

Pair = tuple[int, int]

UNPAIRED = "."
OPENERS = "([{<" + ascii_uppercase
CLOSERS = ")]}>" + ascii_lowercase
MAX_CROSSING_PAIRS = 5_000

_OPENER_OF = dict(zip(CLOSERS, OPENERS, strict=True))


# One alignment has its consensus parsed for each row, and again when it is checked.
@lru_cache(maxsize=8)
def parse_pairs(structure: str) -> tuple[Pair, ...]:
    """The pairs `(i, j)`, `i < j`, in order of `i`. Raises `InputError` on bad notation.

    >>> parse_pairs("([.)]")
    ((0, 3), (1, 4))
    """
    open_positions: dict[str, list[int]] = {}
    pairs = []
    for position, symbol in enumerate(structure):
        if symbol == UNPAIRED:
            continue
        if symbol in _OPENER_OF:
            opened = open_positions.get(_OPENER_OF[symbol])
            if not opened:
                raise InputError(
                    f"unbalanced brackets: {symbol!r} at position {position + 1} closes nothing"
                )
            pairs.append((opened.pop(), position))
        elif symbol in OPENERS:
            open_positions.setdefault(symbol, []).append(position)
        else:
            raise InputError(
                f"the structure has {symbol!r} at position {position + 1}; "
                "expected '.' or a bracket: () [] {} <> Aa"
            )
    for symbol, opened in open_positions.items():
        if opened:
            raise InputError(
                f"unbalanced brackets: {symbol!r} at position {opened[-1] + 1} is never closed"
            )
    return tuple(sorted(pairs))


def format_pairs(length: int, pairs: Iterable[Pair]) -> str:
    """Dot-bracket for `pairs`: `()` for the largest nested subset, other brackets for the rest.

    >>> format_pairs(8, [(0, 4), (1, 7), (2, 6)])
    '[((.].))'
    """
    symbols = [UNPAIRED] * length
    rest = sorted(pairs)
    for opener, closer in zip(OPENERS, CLOSERS, strict=True):
        if not rest:
            break
        level = largest_nested(rest)
        for i, j in level:
            symbols[i], symbols[j] = opener, closer
        rest = sorted(set(rest).difference(level))
    if rest:
        raise InputError(f"the pairs cross in more ways than {len(OPENERS)} kinds of bracket show")
    return "".join(symbols)


def largest_nested(pairs: Sequence[Pair]) -> tuple[Pair, ...]:
    """A largest subset in which no two pairs cross. `pairs` are in order of their left ends.

    >>> largest_nested(parse_pairs("([[.)]]"))
    ((1, 6), (2, 5))
    """
    set_aside: set[Pair] = set()
    for knot in _pseudoknots(pairs):
        set_aside.update(set(knot).difference(_largest_nested_in_pseudoknot(knot)))
    return tuple(pair for pair in pairs if pair not in set_aside)


def crossing_pairs(pairs: Iterable[Pair]) -> set[Pair]:
    """The pairs that cross another: both sides of each pseudoknot.

    >>> sorted(crossing_pairs(parse_pairs("(([.)].)")))
    [(1, 4), (2, 5)]
    """
    return {pair for knot in _pseudoknots(list(pairs)) for pair in knot}


def _pseudoknots(pairs: Sequence[Pair]) -> list[list[Pair]]:
    """Groups of pairs that are joined by crossings. Each group can be resolved alone."""
    knots = []
    groups: list[tuple[int, list[Pair]]] = []  # still open, innermost last: (last 3' end, pairs)
    for position, pair in sorted((end, ends) for ends in pairs for end in ends):
        if position == pair[0]:
            groups.append((pair[1], [pair]))
            continue
        reach, members = groups.pop()
        while members[0][0] > pair[0]:  # a later group is still open, so it crosses this pair
            outer_reach, outer = groups.pop()
            outer.extend(members)
            reach, members = max(reach, outer_reach), outer
        if reach > position:
            groups.append((reach, members))
        elif len(members) > 1:
            knots.append(sorted(members))
    return knots


def _largest_nested_in_pseudoknot(knot: list[Pair]) -> list[Pair]:
    """A largest nested subset, by a Nussinov-like recurrence over the pairs in 5' order.

    best[t, x] is the size of the largest nested subset of knot[t:] whose 3' ends have a rank
    below x. Pair t is either dropped or, if its own rank r is below x, kept:

        best[t, x] = max(best[t + 1, x], 1 + best[t + 1, r] + best[after[t], x])

    where after[t] is the first pair that opens after pair t closes.
    """
    import numpy as np

    if len(knot) > MAX_CROSSING_PAIRS:
        raise LimitError(
            f"a pseudoknot ties {len(knot):,} pairs together, but the limit is "
            f"{MAX_CROSSING_PAIRS:,}; remove the crossing pairs first"
        )
    rank = {j: x for x, j in enumerate(sorted(j for _, j in knot))}
    after = [bisect_left(knot, (j, 0)) for _, j in knot]
    best = np.zeros((len(knot) + 1, len(knot) + 1), np.int16)
    for t in reversed(range(len(knot))):
        x = rank[knot[t][1]]
        best[t] = best[t + 1]
        taken = 1 + best[t + 1, x] + best[after[t], x + 1 :]
        np.maximum(best[t, x + 1 :], taken, out=best[t, x + 1 :])

    kept = []
    tasks = [(0, len(knot))]
    while tasks:
        t, bound = tasks.pop()
        if best[t, bound]:
            x = rank[knot[t][1]]
            if x < bound and best[t, bound] == 1 + best[t + 1, x] + best[after[t], bound]:
                kept.append(knot[t])
                tasks += [(t + 1, x), (after[t], bound)]
            else:
                tasks.append((t + 1, bound))
    return kept
