"""What Python may pass to a kernel, and that a wheel gets every kernel that Python calls."""

import ast
from importlib import import_module
from typing import NamedTuple

import numpy as np
import pytest

from stemloom.kernel.build import kernels_of, modules_in, modules_with_kernels
from stemloom.kernel.jit import Kernel, jit
from stemloom.rna.arrays import Int32Array


class Part(NamedTuple):
    values: Int32Array
    end: int


@jit(inline=True)
def times(x, factor):
    return x * factor


@jit
def scaled_sum(part: Part, factor: float) -> float:
    total = 0
    for i in range(part.end):
        total += part.values[i]
    return times(total, factor)


VALUES = np.arange(6, dtype=np.int32)


def test_the_declared_types_are_taken():
    assert scaled_sum(Part(VALUES, 4), 0.5) == 3
    assert scaled_sum(Part(VALUES, np.int16(4)), 2) == 12


@pytest.mark.parametrize(
    "arguments",
    [
        pytest.param((Part(VALUES.astype(np.int64), 1), 1.0), id="wider elements"),
        pytest.param((Part(VALUES.astype(np.float32), 1), 1.0), id="other elements"),
        pytest.param((Part(VALUES.reshape(2, 3), 1), 1.0), id="two axes"),
        pytest.param((Part(VALUES[::2], 1), 1.0), id="not contiguous"),
        pytest.param((Part([0, 1], 1), 1.0), id="a list for an array"),
        pytest.param((Part(VALUES, 1.5), 1.0), id="a float for an int"),
        pytest.param((Part(VALUES, 1), None), id="None for a float"),
        pytest.param(((VALUES,), 1.0), id="a short tuple"),
        pytest.param((VALUES, 1.0), id="an array for a tuple"),
        pytest.param((Part(VALUES, 1),), id="too few"),
        pytest.param((Part(VALUES, 1), 1.0, 1.0), id="too many"),
    ],
)
def test_other_types_raise(arguments):
    with pytest.raises(TypeError):
        scaled_sum(*arguments)


def test_python_cannot_call_an_inlined_case():
    with pytest.raises(TypeError, match="only kernels can call times"):
        times(1, 2)


def kernels_used_outside_kernels(node, namespace):
    is_function = isinstance(node, ast.FunctionDef)
    if is_function and any(ast.unparse(each).startswith("jit") for each in node.decorator_list):
        return
    value = None
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
        value = namespace.get(node.id)
    elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
        value = getattr(namespace.get(node.value.id), node.attr, None)
    if isinstance(value, Kernel):
        yield value
    for child in ast.iter_child_nodes(node):
        yield from kernels_used_outside_kernels(child, namespace)


def test_the_build_finds_every_kernel_that_python_calls():
    built = {kernel for module in modules_with_kernels() for kernel in kernels_of(module)}
    called = {
        kernel
        for module, path in modules_in([""]).items()
        for kernel in kernels_used_outside_kernels(
            ast.parse(path.read_bytes()), vars(import_module(module))
        )
    }
    assert len(called) > 20
    assert {kernel.function for kernel in called - built} == set()
