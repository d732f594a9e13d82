"""Vectors of floating-point numbers, for the sums of products in partition functions."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from stemloom.kernel.lanes import LanesType, intrinsic, spread

# Four 512-bit registers: enough independent sums to hide the latency of a multiply-add.
BLOCK = 32

_BLOCK_TYPE = LanesType(types.float64, BLOCK)
_BLOCK_IR = ir.VectorType(ir.DoubleType(), BLOCK)


def _call(builder: Any, name: str, result: Any, values: list[Any], **flags: Any) -> Any:
    shape = ir.FunctionType(result, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{BLOCK}f64")
    return builder.call(function, values, **flags)


@intrinsic
def zero_block(_: Any) -> Any:
    """A block of zeros."""
    return _BLOCK_TYPE(), lambda *_: _BLOCK_IR(None)


@intrinsic
def load_block(_: Any, source: Any, start: Any) -> Any:
    """`source[start : start + BLOCK]` of a pointer."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(builder.gep(args[0], [args[1]]), _BLOCK_IR.as_pointer())
        return builder.load(address, align=8)

    return _BLOCK_TYPE(source, types.intp), generate


@intrinsic
def store_block(_: Any, target: Any, start: Any, block: Any) -> Any:
    """Set `target[start : start + BLOCK]` of a pointer."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(builder.gep(args[0], [args[1]]), _BLOCK_IR.as_pointer())
        builder.store(args[2], address, align=8)

    return types.void(target, types.intp, block), generate


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c`, lane by lane. A plain number stands for itself in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = [
            spread(context, builder, value, given, _BLOCK_TYPE)
            for value, given in zip(args, signature.args, strict=True)
        ]
        return _call(builder, "fmuladd", _BLOCK_IR, values)

    return _BLOCK_TYPE(a, b, c), generate


@intrinsic
def block_sum(_: Any, block: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = [ir.DoubleType()(0), args[0]]
        return _call(builder, "vector.reduce.fadd", ir.DoubleType(), values, fastmath=["reassoc"])

    return types.float64(block), generate
