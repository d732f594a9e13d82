"""Vectors of numbers as values in kernels, and unchecked pointers to them.

These are LLVM vector types, so they become whatever the processor has. Arithmetic,
`maximum`, `minimum` and, for integers, `&` and comparisons work lane by lane. A plain number
stands for itself in every lane. A vector of one lane is a scalar: one recurrence serves both.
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

# Writes the LLVM code for an operation on two vectors.
Emit = Callable[[Any, Any, Any], Any]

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


def _call(builder: Any, name: str, result: Any, values: list[Any], *flags: str) -> Any:
    """Call the LLVM intrinsic of that name for the type of the last value."""
    kind = values[-1].type
    shape = ir.FunctionType(result, [value.type for value in values])
    name = f"llvm.{name}.v{kind.count}{kind.element.intrinsic_name}"
    function = cgutils.get_or_insert_function(builder.module, shape, name)
    return builder.call(function, values, fastmath=flags)


def _vector_at(context: Any, builder: Any, address: Any, offset: Any, kind: LanesType) -> Any:
    element = builder.gep(address, [offset])
    return builder.bitcast(element, context.get_value_type(kind).as_pointer())


@intrinsic
def filled(_: Any, value: Any, width: Any) -> Any:
    """A vector of a constant `width`, with `value` in every lane."""
    if not isinstance(width, types.IntegerLiteral):
        return None
    kind = LanesType(types.unliteral(value), width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return spread(context, builder, args[0], value, kind)

    return kind(value, width), generate


@intrinsic
def load(_: Any, source: Any, start: Any, width: Any) -> Any:
    """`source[start : start + width]` of a pointer, for a constant `width`."""
    if not isinstance(width, types.IntegerLiteral):
        return None
    kind = LanesType(source.dtype, width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _vector_at(context, builder, args[0], args[1], kind)
        return builder.load(address, align=kind.dtype.bitwidth // 8)

    return kind(source, types.intp, width), generate


@intrinsic
def store(_: Any, target: Any, start: Any, vector: Any) -> Any:
    """Set `target[start : start + width]` of a pointer."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _vector_at(context, builder, args[0], args[1], vector)
        builder.store(args[2], address, align=vector.dtype.bitwidth // 8)

    return types.void(target, types.intp, vector), generate


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c` of floating-point lanes, in one instruction where the processor has it."""
    kind = next(each for each in (a, b, c) if isinstance(each, LanesType))

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        given = zip(args, signature.args, strict=True)
        values = [spread(context, builder, *each, kind) for each in given]
        return _call(builder, "fmuladd", values[0].type, values)

    return kind(a, b, c), generate


@intrinsic
def square_root(_: Any, vector: Any) -> Any:
    """The square root of each lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "sqrt", args[0].type, list(args))

    return vector(vector), generate


@intrinsic
def lane_sum(_: Any, vector: Any) -> Any:
    """The sum of floating-point lanes, in any order."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        zero = args[0].type.element(0)
        return _call(builder, "vector.reduce.fadd", zero.type, [zero, args[0]], "reassoc")

    return vector.dtype(vector), generate


def maximum(a: Lanes, b: Lanes) -> Lanes:
    """The larger of two, lane by lane."""
    raise TypeError("lanes exist only in compiled code")


def minimum(a: Lanes, b: Lanes) -> Lanes:
    """The smaller of two, lane by lane."""
    raise TypeError("lanes exist only in compiled code")


def _define(function: Any, of_integers: Emit, of_floats: Emit | None = None) -> None:
    """Teach numba a function of two vectors, or of a vector and a number."""

    def result(a: Any, b: Any) -> Any:
        return next((kind for kind in (a, b) if isinstance(kind, LanesType)), None)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b = (
            spread(context, builder, value, given, signature.return_type)
            for value, given in zip(args, signature.args, strict=True)
        )
        is_float = isinstance(signature.return_type.dtype, types.Float)
        return (of_floats if is_float and of_floats else of_integers)(builder, a, b)

    type_callable(function)(lambda context: result)
    for kinds in ((LanesType,) * 2, (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(function, *kinds)(generate)


def _comparison(symbol: str) -> Emit:
    return lambda builder, a, b: builder.sext(builder.icmp_signed(symbol, a, b), a.type)


def _extreme(symbol: str, name: str) -> tuple[Emit, Emit]:
    return (
        lambda builder, a, b: builder.select(builder.icmp_signed(symbol, a, b), a, b),
        lambda builder, a, b: _call(builder, name, a.type, [a, b], "nnan", "nsz"),
    )


_define(operator.add, ir.IRBuilder.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.mul, ir.IRBuilder.fmul)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.lt, _comparison("<"))
_define(operator.le, _comparison("<="))
_define(operator.gt, _comparison(">"))
_define(operator.ge, _comparison(">="))
_define(operator.eq, _comparison("=="))
_define(maximum, *_extreme(">", "maxnum"))
_define(minimum, *_extreme("<", "minnum"))
