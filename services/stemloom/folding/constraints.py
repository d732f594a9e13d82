"""Hard constraints. ViennaRNA drops or ignores some that it cannot meet, so we check them."""

import re

from stemloom.folding.options import MIN_HAIRPIN
from stemloom.rna.errors import InputError
from stemloom.rna.structure import UNPAIRED, Pair, parse_pairs

_SYMBOLS_ALLOWED = {".": "(.)", "x": ".", "|": "()", "<": "(", ">": ")", "(": "(", ")": ")"}


def forced_pairs(constraint: str) -> tuple[Pair, ...]:
    """The pairs that a constraint forces with `()`, 0-based."""
    return parse_pairs(re.sub("[^()]", UNPAIRED, constraint))


def check_forced_pairs(constraint: str, max_span: int | None) -> None:
    """Raise `InputError` for a forced pair that is too short or too long to form."""
    for i, j in forced_pairs(constraint):
        forced = f"the constraint pairs {i + 1} with {j + 1}"
        if j - i <= MIN_HAIRPIN:
            raise InputError(f"{forced}, but a pair must enclose at least {MIN_HAIRPIN} bases")
        if max_span is not None and j - i + 1 > max_span:
            raise InputError(
                f"{forced}, which spans {j - i + 1:,} bases, but max_span is {max_span:,}; raise it"
            )


def satisfies(structure: str, constraint: str) -> bool:
    """Whether a nested structure satisfies a constraint.

    >>> satisfies("(...)", "<x..|"), satisfies(".....", "<....")
    (True, False)
    """
    if len(structure) != len(constraint):
        return False
    symbols = zip(structure, constraint, strict=True)
    if any(symbol not in _SYMBOLS_ALLOWED[forced] for symbol, forced in symbols):
        return False
    return set(forced_pairs(constraint)) <= set(parse_pairs(structure))
