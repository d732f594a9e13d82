"""Vectors of single-precision numbers, for scores that need speed more than digits."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from stemloom.kernel.lanes import LanesType, intrinsic, spread

WIDTH = 32

_TYPE = LanesType(types.float32, WIDTH)
_IR = ir.VectorType(ir.FloatType(), WIDTH)


@intrinsic
def load(_: Any, source: Any, start: Any) -> Any:
    """`source[start : start + WIDTH]` of a pointer."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(
            builder.bitcast(builder.gep(args[0], [args[1]]), _IR.as_pointer()), align=4
        )

    return _TYPE(source, types.intp), generate


@intrinsic
def store(_: Any, target: Any, start: Any, vector: Any) -> Any:
    """Set `target[start : start + WIDTH]` of a pointer."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(builder.gep(args[0], [args[1]]), _IR.as_pointer())
        builder.store(args[2], address, align=4)

    return types.void(target, types.intp, vector), generate


def _lane_by_lane(name: str) -> Any:
    """Code for an LLVM intrinsic. A plain number stands for itself in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = [
            spread(context, builder, *given, _TYPE)
            for given in zip(args, signature.args, strict=True)
        ]
        shape = ir.FunctionType(_IR, [_IR] * len(values))
        function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{WIDTH}f32")
        return builder.call(function, values, fastmath=["nnan", "nsz"])

    return generate


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c`."""
    return _TYPE(a, b, c), _lane_by_lane("fmuladd")


@intrinsic
def larger(_: Any, a: Any, b: Any) -> Any:
    return _TYPE(a, b), _lane_by_lane("maxnum")


@intrinsic
def smaller(_: Any, a: Any, b: Any) -> Any:
    return _TYPE(a, b), _lane_by_lane("minnum")


@intrinsic
def square_root(_: Any, a: Any) -> Any:
    return _TYPE(a), _lane_by_lane("sqrt")
