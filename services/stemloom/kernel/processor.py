"""The level of processor that kernels run on. One build serves every processor of a level."""

import os
import platform
from functools import cache

from numpy._core._multiarray_umath import __cpu_features__  # type: ignore[import-not-found]

from stemloom.rna.errors import check_choice

_V3 = {"AVX2", "F16C", "FMA3"}
_NEEDS = {
    "x86-64-v4": _V3 | {"AVX512F", "AVX512BW", "AVX512CD", "AVX512DQ", "AVX512VL"},
    "x86-64-v3": _V3,
    "generic": set(),
}

# Those that a wheel carries for this kind of machine.
LEVELS = tuple(_NEEDS) if platform.machine() == "x86_64" else ("generic",)


def first_usable(levels: list[str], features: set[str]) -> str:
    """The first of the levels that a processor with these features can run.

    >>> first_usable(["x86-64-v4", "x86-64-v3"], _V3), first_usable(["x86-64-v3"], {"SSE2"})
    ('x86-64-v3', 'generic')
    """
    for level in levels:
        check_choice("a level in STEMLOOM_PROCESSORS", level, tuple(_NEEDS))
    return next((level for level in levels if _NEEDS[level] <= features), "generic")


@cache
def processor_level() -> str:
    """The best level that this processor has, of those in `STEMLOOM_PROCESSORS` if that is set."""
    levels = os.environ.get("STEMLOOM_PROCESSORS", "").split() or list(LEVELS)
    return first_usable(levels, {name for name, has in __cpu_features__.items() if has})
