"""Vectors of numbers as values in kernels, and unchecked pointers to them.

These are LLVM vector types, so they become whatever the processor has. `a + b`, `a - b`,
`a & b`, comparisons and `maximum(a, b)` work lane by lane, and a plain number stands for
itself in every lane. A vector of one lane is a scalar: one recurrence serves both.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as numba_intrinsic
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

# These exist only in compiled code; the names are for the reader.
Lanes: TypeAlias = Any
Pointer: TypeAlias = Any

_ALIGNMENT = 64
_INT32 = ir.IntType(32)

intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = numba_intrinsic


class LanesType(types.Type):  # type: ignore[misc]
    """A vector, as numba's type inference sees it."""

    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"Lanes({dtype} x {width})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LanesType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.width))


def aligned_empty(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """An uninitialised array that `vectors` may point into."""
    size = count * np.dtype(dtype).itemsize
    block = np.empty(size + _ALIGNMENT, np.uint8)
    skip = -block.__array_interface__["data"][0] % _ALIGNMENT
    return block[skip : skip + size].view(dtype)


def spread(context: Any, builder: Any, value: Any, given: Any, kind: LanesType) -> Any:
    """`value` as a vector of `kind`."""
    if isinstance(given, LanesType):
        return value
    blank = ir.Constant(context.get_value_type(kind), ir.Undefined)
    first = builder.insert_element(
        blank, context.cast(builder, value, given, kind.dtype), _INT32(0)
    )
    return builder.shuffle_vector(first, blank, ir.VectorType(_INT32, kind.width)(None))


def _address(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """The first element of an array, or a pointer as it is."""
    is_array = isinstance(kind, types.Array)
    return context.make_array(kind)(context, builder, value).data if is_array else value


@intrinsic
def pointer(_: Any, memory: Any, offset: Any) -> Any:
    """A pointer `offset` elements into an array or past a pointer. It never wraps around."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.gep(_address(context, builder, args[0], memory), [args[1]])

    return types.CPointer(memory.dtype)(memory, types.intp), generate


@intrinsic
def vectors(_: Any, memory: Any, like: Any) -> Any:
    """An array from `aligned_empty` as a pointer to vectors of the type of `like`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, args[0], memory)
        return builder.bitcast(address, context.get_value_type(signature.return_type))

    return types.CPointer(like)(memory, like), generate


@intrinsic
def registers(_: Any, count: Any, like: Any) -> Any:
    """Room for a constant `count` of vectors. At constant indices it never touches memory."""
    if not isinstance(count, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        with builder.goto_entry_block():
            return builder.alloca(args[1].type, count.literal_value)

    return types.CPointer(like)(count, like), generate


@intrinsic
def lane_numbers(_: Any, width: Any) -> Any:
    """The int32 vector 0, 1, ... of a constant `width`."""
    if not isinstance(width, types.IntegerLiteral):
        return None
    kind = LanesType(types.int32, width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.get_value_type(kind)(list(range(kind.width)))

    return kind(width), generate


@intrinsic
def lane(_: Any, vector: Any, number: Any) -> Any:
    """One lane of a vector."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(*args)

    return vector.dtype(vector, types.int32), generate


@intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen` in the lanes where a comparison held, `otherwise` in the rest."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        held = builder.icmp_signed("!=", args[0], args[0].type(None))
        return builder.select(
            held,
            spread(context, builder, args[1], chosen, mask),
            spread(context, builder, args[2], otherwise, mask),
        )

    return mask(mask, chosen, otherwise), generate


@intrinsic
def store_where(_: Any, mask: Any, target: Any, vector: Any) -> Any:
    """Set `target[n]` to lane n where a comparison held; other memory is not touched."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        held = builder.icmp_signed("!=", args[0], args[0].type(None))
        address = builder.bitcast(args[1], args[2].type.as_pointer())
        values = [args[2], address, _INT32(vector.dtype.bitwidth // 8), held]
        shape = ir.FunctionType(ir.VoidType(), [value.type for value in values])
        name = f"llvm.masked.store.v{vector.width}i{vector.dtype.bitwidth}.p0"
        builder.call(cgutils.get_or_insert_function(builder.module, shape, name), values)

    return types.void(mask, target, vector), generate


def maximum(a: Lanes, b: Lanes) -> Lanes:
    """The larger of two, lane by lane."""
    raise TypeError("lanes exist only in compiled code")


def _define(function: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    """Teach numba a function of two vectors, or of a vector and a number."""

    def result(a: Any, b: Any) -> Any:
        return next((kind for kind in (a, b) if isinstance(kind, LanesType)), None)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b = (
            spread(context, builder, value, given, signature.return_type)
            for value, given in zip(args, signature.args, strict=True)
        )
        return emit(builder, a, b)

    type_callable(function)(lambda context: result)
    for kinds in ((LanesType,) * 2, (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(function, *kinds)(generate)


def _comparison(symbol: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.sext(builder.icmp_signed(symbol, a, b), a.type)


_define(operator.add, ir.IRBuilder.add)
_define(operator.sub, ir.IRBuilder.sub)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.lt, _comparison("<"))
_define(operator.le, _comparison("<="))
_define(operator.gt, _comparison(">"))
_define(operator.ge, _comparison(">="))
_define(operator.eq, _comparison("=="))
_define(maximum, lambda builder, a, b: builder.select(builder.icmp_signed(">", a, b), a, b))
