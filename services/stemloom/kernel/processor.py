"""The processor that kernels are compiled for: this one, or a level that an image was built for."""

import os

import numba
from llvmlite import binding

from stemloom.rna.errors import check_choice

_V3 = {"avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"}
_NEEDS = {
    "x86-64-v4": _V3 | {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"},
    "x86-64-v3": _V3,
    "generic": set(),
}


def first_usable(levels: list[str], features: set[str]) -> str:
    """The first of the levels that a processor with these features can run.

    >>> first_usable(["x86-64-v4", "x86-64-v3"], _V3), first_usable(["x86-64-v3"], {"sse2"})
    ('x86-64-v3', 'generic')
    """
    for level in levels:
        check_choice("a level in STEMLOOM_PROCESSORS", level, tuple(_NEEDS))
    return next((level for level in levels if _NEEDS[level] <= features), "generic")


def choose_processor() -> None:
    """Heed `STEMLOOM_PROCESSORS`, so that kernels compiled elsewhere serve here too."""
    if levels := os.environ.get("STEMLOOM_PROCESSORS", "").split():
        features = {name for name, has in binding.get_host_cpu_features().items() if has}
        os.environ.update(NUMBA_CPU_NAME=first_usable(levels, features), NUMBA_CPU_FEATURES="")
        numba.config.reload_config()
