"""A hash of all that a kernel's machine code is made from.

It is taken from the functions and constants in memory, which are what numba compiles. Their files
may have been edited since they were imported.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from stemloom.kernel.signature import signature_of

_COMPILER_FILES = "compiler.py", "entry.py", "lowering.py"


def compiler_source() -> bytes:
    """The modules that compile. They are not imported, since that would import numba."""
    return b"".join(Path(__file__).with_name(name).read_bytes() for name in _COMPILER_FILES)


COMPILER_SOURCE = compiler_source()
_TOOLS = hashlib.sha256(COMPILER_SOURCE + f"{sys.implementation.cache_tag} {sys.platform}".encode())


def fingerprint(function: Callable[..., Any]) -> str:
    """Covers the kernel's signature, its code, and every kernel, type and constant that it uses."""
    digest = _TOOLS.copy()
    digest.update(repr(signature_of(function)).encode())
    digest.update("\n".join(_function_parts(function, set())).encode())
    return digest.hexdigest()[:20]


def _function_parts(function: Any, seen: set[Any]) -> Iterator[str]:
    yield function.__name__
    if function not in seen:
        seen.add(function)
        yield from _code_parts(function.__code__, function, seen)
        for value in (*(function.__defaults__ or ()), *(function.__closure__ or ())):
            yield from _value_parts(getattr(value, "cell_contents", value), (), seen)


def _code_parts(code: CodeType, function: Any, seen: set[Any]) -> Iterator[str]:
    yield f"{code.co_code.hex()} {code.co_names} {code.co_varnames}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_parts(constant, function, seen)
        elif constant is None or constant != function.__doc__:
            yield repr(constant)
    for name in code.co_names:
        if name in function.__globals__:
            yield from _value_parts(function.__globals__[name], code.co_names, seen)


def _value_parts(value: Any, names: tuple[str, ...], seen: set[Any]) -> Iterator[str]:
    if hasattr(value, "inline"):  # a kernel
        yield f"inline {value.inline}"
        yield from _function_parts(value.function, seen)
    elif isinstance(value, ModuleType):  # with the attributes that the code may take from it
        for name in names:
            if name in vars(value) and not isinstance(vars(value)[name], ModuleType):
                yield from _value_parts(vars(value)[name], (), seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    elif isinstance(value, tuple):
        yield type(value).__name__
        for item in value:
            yield from _value_parts(item, (), seen)
    elif callable(value):
        yield f"{getattr(value, '__name__', '')} {getattr(value, '_fields', '')}"
    else:
        yield repr(value)
