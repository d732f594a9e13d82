"""The LLVM code for the functions and operators of `lanes.py`."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import infer_global, make_intrinsic_template
from numba.extending import lower_builtin, models, register_model, type_callable

from stemloom.kernel import lanes

# Writes the code for an operation on two vectors.
Emit = Callable[[Any, Any, Any], Any]

_INT32 = ir.IntType(32)


def implement(function: Any) -> Callable[[Any], None]:
    """As numba's `intrinsic`, for a function that was defined without numba.

    The decorated function takes the types of the arguments. It returns the signature, and a
    function that writes the code.
    """

    def register(definition: Any) -> None:
        template = make_intrinsic_template(function, definition, definition.__name__, kwargs={})
        infer_global(function, types.Function(template))

    return register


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


def _spread(context: Any, builder: Any, value: Any, given: Any, kind: LanesType) -> Any:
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


@implement(lanes.pointer)
def _pointer(_: Any, memory: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.gep(_address(context, builder, args[0], memory), [args[1]])

    return types.CPointer(memory.dtype)(memory, types.intp), generate


@implement(lanes.vectors)
def _vectors(_: Any, memory: Any, like: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, args[0], memory)
        return builder.bitcast(address, context.get_value_type(signature.return_type))

    return types.CPointer(like)(memory, like), generate


@implement(lanes.registers)
def _registers(_: Any, count: Any, like: Any) -> Any:
    if not isinstance(count, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        with builder.goto_entry_block():
            return builder.alloca(args[1].type, count.literal_value)

    return types.CPointer(like)(count, like), generate


@implement(lanes.lane_numbers)
def _lane_numbers(_: Any, width: Any) -> Any:
    if not isinstance(width, types.IntegerLiteral):
        return None
    kind = LanesType(types.int32, width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.get_value_type(kind)(list(range(kind.width)))

    return kind(width), generate


@implement(lanes.lane)
def _lane(_: Any, vector: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(*args)

    return vector.dtype(vector, types.int32), generate


@implement(lanes.where)
def _where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        held = builder.icmp_signed("!=", args[0], args[0].type(None))
        return builder.select(
            held,
            _spread(context, builder, args[1], chosen, mask),
            _spread(context, builder, args[2], otherwise, mask),
        )

    return mask(mask, chosen, otherwise), generate


@implement(lanes.store_where)
def _store_where(_: Any, mask: Any, target: Any, vector: Any) -> Any:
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


@implement(lanes.filled)
def _filled(_: Any, value: Any, width: Any) -> Any:
    if not isinstance(width, types.IntegerLiteral):
        return None
    kind = LanesType(types.unliteral(value), width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _spread(context, builder, args[0], value, kind)

    return kind(value, width), generate


@implement(lanes.load)
def _load(_: Any, source: Any, start: Any, width: Any) -> Any:
    if not isinstance(width, types.IntegerLiteral):
        return None
    kind = LanesType(source.dtype, width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _vector_at(context, builder, args[0], args[1], kind)
        return builder.load(address, align=kind.dtype.bitwidth // 8)

    return kind(source, types.intp, width), generate


@implement(lanes.store)
def _store(_: Any, target: Any, start: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _vector_at(context, builder, args[0], args[1], vector)
        builder.store(args[2], address, align=vector.dtype.bitwidth // 8)

    return types.void(target, types.intp, vector), generate


@implement(lanes.multiply_add)
def _multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    kind = next(each for each in (a, b, c) if isinstance(each, LanesType))

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        given = zip(args, signature.args, strict=True)
        values = [_spread(context, builder, *each, kind) for each in given]
        return _call(builder, "fmuladd", values[0].type, values)

    return kind(a, b, c), generate


@implement(lanes.square_root)
def _square_root(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, "sqrt", args[0].type, list(args))

    return vector(vector), generate


@implement(lanes.lane_sum)
def _lane_sum(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        zero = args[0].type.element(0)
        return _call(builder, "vector.reduce.fadd", zero.type, [zero, args[0]], "reassoc")

    return vector.dtype(vector), generate


def _define(function: Any, of_integers: Emit, of_floats: Emit | None = None) -> None:
    """Teach numba a function of two vectors, or of a vector and a number."""

    def result(a: Any, b: Any) -> Any:
        return next((kind for kind in (a, b) if isinstance(kind, LanesType)), None)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b = (
            _spread(context, builder, value, given, signature.return_type)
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
_define(lanes.maximum, *_extreme(">", "maxnum"))
_define(lanes.minimum, *_extreme("<", "minnum"))
