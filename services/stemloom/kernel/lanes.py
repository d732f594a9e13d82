"""Vectors of numbers as values in kernels, and unchecked pointers to them.

These are LLVM vector types, so they become whatever the processor has. Arithmetic,
`maximum`, `minimum` and, for integers, `&` and comparisons work lane by lane. A plain number
stands for itself in every lane. A vector of one lane is a scalar: one recurrence serves both.

But for `aligned_empty`, only kernels can call these functions: `lowering.py` has their code.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

# These exist only in compiled code; the names are for the reader.
Lanes: TypeAlias = Any
Pointer: TypeAlias = Any

_ALIGNMENT = 64


def aligned_empty(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """An uninitialised array that `vectors` may point into."""
    size = count * np.dtype(dtype).itemsize
    block = np.empty(size + _ALIGNMENT, np.uint8)
    skip = -block.__array_interface__["data"][0] % _ALIGNMENT
    return block[skip : skip + size].view(dtype)


def pointer(memory: Any, offset: int) -> Pointer:
    """A pointer `offset` elements into an array or past a pointer. It never wraps around."""
    raise NotImplementedError


def vectors(memory: NDArray[Any], like: Lanes) -> Pointer:
    """An array from `aligned_empty` as a pointer to vectors of the type of `like`."""
    raise NotImplementedError


def registers(count: int, like: Lanes) -> Pointer:
    """Room for a constant `count` of vectors. At constant indices it never touches memory."""
    raise NotImplementedError


def lane_numbers(width: int) -> Lanes:
    """The int32 vector 0, 1, ... of a constant `width`."""
    raise NotImplementedError


def lane(vector: Lanes, number: int) -> Any:
    """One lane of a vector."""
    raise NotImplementedError


def where(mask: Lanes, chosen: Lanes, otherwise: Lanes) -> Lanes:
    """`chosen` in the lanes where a comparison held, `otherwise` in the rest."""
    raise NotImplementedError


def store_where(mask: Lanes, target: Pointer, vector: Lanes) -> None:
    """Set `target[n]` to lane n where a comparison held; other memory is not touched."""
    raise NotImplementedError


def filled(value: Any, width: int) -> Lanes:
    """A vector of a constant `width`, with `value` in every lane."""
    raise NotImplementedError


def load(source: Pointer, start: int, width: int) -> Lanes:
    """`source[start : start + width]` of a pointer, for a constant `width`."""
    raise NotImplementedError


def store(target: Pointer, start: int, vector: Lanes) -> None:
    """Set `target[start : start + width]` of a pointer."""
    raise NotImplementedError


def multiply_add(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    """`a * b + c` of floating-point lanes, in one instruction where the processor has it."""
    raise NotImplementedError


def square_root(vector: Lanes) -> Lanes:
    """The square root of each lane."""
    raise NotImplementedError


def lane_sum(vector: Lanes) -> Any:
    """The sum of floating-point lanes, in any order."""
    raise NotImplementedError


def maximum(a: Lanes, b: Lanes) -> Lanes:
    """The larger of two, lane by lane."""
    raise NotImplementedError


def minimum(a: Lanes, b: Lanes) -> Lanes:
    """The smaller of two, lane by lane."""
    raise NotImplementedError
