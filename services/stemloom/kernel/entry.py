"""The function through which Python calls a kernel, in LLVM IR.

It checks and unpacks the arguments, runs the kernel without the GIL, and packs the result.
"""

from typing import Any

from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.np.arrayobj import populate_array

from stemloom.kernel.machine_code import ENTRY
from stemloom.kernel.signature import Array, Declared, Signature, Tuple

_OBJECT = cgutils.voidptr_t
_BYTE, _INT, _LONG = ir.IntType(8), ir.IntType(32), ir.IntType(64)
# For each scalar: numba's type, Python's function that reads one, and its letter in Py_BuildValue.
_SCALARS = {
    int: (types.int64, "PyLong_AsLongLong", "L"),
    float: (types.float64, "PyFloat_AsDouble", "d"),
    bool: (types.boolean, "PyObject_IsTrue", "N"),
}
# Bytes from the end of the object's header to the fields of NumPy 2's array and dtype.
_DATA, _DIMENSIONS, _SHAPE, _DTYPE, _FLAGS = 0, 8, 16, 40, 48
_KIND, _ITEM_SIZE = 8, 24
_C_CONTIGUOUS = 1


def numba_type(declared: Declared) -> Any:
    if isinstance(declared, Array):
        return types.Array(from_dtype(declared.dtype), declared.dimensions, "C")
    if isinstance(declared, Tuple):
        items = [numba_type(item) for item in declared.items.values()]
        return types.BaseTuple.from_types(items, None if declared.kind is tuple else declared.kind)
    return _SCALARS[declared][0]


def entry_module(library: Any, typed: Any, signature: Signature, name: str) -> Any:
    """The module that defines `ENTRY` for a kernel that numba has `typed`."""
    module = library.create_ir_module(ENTRY)
    function = ir.Function(module, ir.FunctionType(_OBJECT, [_OBJECT, _OBJECT]), ENTRY)
    _Entry(typed.target_context, function, name).write(typed, signature)
    return module


class _Entry:
    def __init__(self, context: Any, function: Any, name: str) -> None:
        self._context, self._name = context, name
        self._builder = ir.IRBuilder(function.append_basic_block())
        self._array_type, self._arguments = function.args

    def write(self, typed: Any, signature: Signature) -> None:
        context, builder = self._context, self._builder
        values = self._items(self._arguments, signature.parameters, "")
        self._require(
            cgutils.is_null(builder, self._python("PyErr_Occurred", _OBJECT)),
            "expected a number where one is declared",
        )
        kernel = context.declare_function(builder.module, typed.fndesc)
        thread = self._python("PyEval_SaveThread", _OBJECT)
        status, result = context.call_conv.call_function(
            builder, kernel, typed.signature.return_type, typed.signature.args, values
        )
        self._python("PyEval_RestoreThread", ir.VoidType(), thread)
        self._require(builder.not_(status.is_error), "failed", "RuntimeError")
        letters, packed = "", list[Any]()
        if signature.result is not None:
            letters = self._pack(result, typed.signature.return_type, signature.result, packed)
        shape = ir.FunctionType(_OBJECT, [_OBJECT], var_arg=True)
        build = cgutils.get_or_insert_function(builder.module, shape, "Py_BuildValue")
        builder.ret(builder.call(build, [self._text(letters), *packed]))

    def _items(self, source: Any, declared: Tuple, path: str) -> list[Any]:
        count = len(declared.items)
        self._require_equal(
            [(self._python("PyTuple_Size", _LONG, source), count)],
            f"expected {count} values in {path.rstrip('.') or 'the call'}",
        )
        return [
            self._unpack(
                self._python("PyTuple_GetItem", _OBJECT, source, _LONG(n)), item, path + name
            )
            for n, (name, item) in enumerate(declared.items.items())
        ]

    def _unpack(self, source: Any, declared: Declared, path: str) -> Any:
        kind = numba_type(declared)
        if isinstance(declared, Array):
            return self._array(source, declared, path)
        if isinstance(declared, Tuple):
            items = self._items(source, declared, f"{path}.")
            return self._context.make_tuple(self._builder, kind, items)
        reader = _SCALARS[declared][1]
        if declared is bool:
            return self._builder.icmp_signed(">", self._python(reader, _INT, source), _INT(0))
        return self._python(reader, self._context.get_value_type(kind), source)

    def _array(self, source: Any, declared: Array, path: str) -> Any:
        context, builder, (dtype, dimensions) = self._context, self._builder, declared
        expected = f"expected {path} as a C-contiguous array of {dtype}, with {dimensions} axes"
        own_type = self._field(source, -8, _OBJECT)
        self._require(builder.icmp_unsigned("==", own_type, self._array_type), expected)
        own_dtype = self._field(source, _DTYPE, _OBJECT)
        checks = [
            (self._field(source, _DIMENSIONS, _INT), dimensions),
            (builder.and_(self._field(source, _FLAGS, _INT), _INT(_C_CONTIGUOUS)), _C_CONTIGUOUS),
            (self._field(own_dtype, _KIND, _BYTE), ord(dtype.kind)),
            (self._field(own_dtype, _ITEM_SIZE, _LONG), dtype.itemsize),
        ]
        self._require_equal(checks, expected)
        lengths = self._field(source, _SHAPE, _LONG.as_pointer())
        shape = [builder.load(builder.gep(lengths, [_LONG(n)])) for n in range(dimensions)]
        strides = [_LONG(dtype.itemsize)]
        for length in shape[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
        array = context.make_array(numba_type(declared))(context, builder)
        data = self._field(source, _DATA, array.data.type)
        populate_array(array, data, shape, strides, strides[-1], meminfo=None)
        return array._getvalue()

    def _pack(self, value: Any, kind: Any, declared: Declared, packed: list[Any]) -> str:
        """Add the arguments of Py_BuildValue to `packed`, and return their letters."""
        if isinstance(declared, Array):
            raise TypeError(f"{self._name} may not return an array")
        if isinstance(declared, Tuple):
            values = cgutils.unpack_tuple(self._builder, value, len(declared.items))
            parts = zip(values, kind, declared.items.values(), strict=True)
            return f"({''.join(self._pack(*part, packed) for part in parts)})"
        value = self._context.cast(self._builder, value, kind, numba_type(declared))
        if declared is bool:
            value = self._python("PyBool_FromLong", _OBJECT, self._builder.zext(value, _LONG))
        packed.append(value)
        return _SCALARS[declared][2]

    def _field(self, source: Any, offset: int, kind: Any) -> Any:
        address = self._builder.gep(source, [_LONG(object.__basicsize__ + offset)])
        return self._builder.load(self._builder.bitcast(address, kind.as_pointer()))

    def _require_equal(self, checks: list[tuple[Any, int]], message: str) -> None:
        holds = cgutils.true_bit
        for found, wanted in checks:
            is_equal = self._builder.icmp_signed("==", found, found.type(wanted))
            holds = self._builder.and_(holds, is_equal)
        self._require(holds, message)

    def _require(self, condition: Any, message: str, error: str = "TypeError") -> None:
        builder, symbol = self._builder, f"PyExc_{error}"
        with builder.if_then(builder.not_(condition), likely=False):
            known = builder.module.globals.get(symbol)
            kind = builder.load(known or ir.GlobalVariable(builder.module, _OBJECT, symbol))
            text = self._text(f"kernel {self._name}: {message}")
            self._python("PyErr_SetString", ir.VoidType(), kind, text)
            builder.ret(_OBJECT(None))

    def _text(self, text: str) -> Any:
        return self._context.insert_const_string(self._builder.module, text)

    def _python(self, name: str, result: Any, *values: Any) -> Any:
        """Call a function of Python's C API."""
        shape = ir.FunctionType(result, [value.type for value in values])
        function = cgutils.get_or_insert_function(self._builder.module, shape, name)
        return self._builder.call(function, values)
