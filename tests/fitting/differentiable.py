"""The networks' operations with their gradients, for autograd."""

import numpy as np
from autograd.extend import defvjp, defvjp_argnum, primitive
from autograd.tracer import getval

from stemloom.alignment.sankoff.layers import Layers, Rows
from stemloom.alignment.sankoff.support import support_of

PLAIN = Layers()


def _dense(gradient):
    return np.ascontiguousarray(gradient, np.float32)


def _part(matrix, index):
    return matrix if index is None else Rows(matrix, index)


@primitive
def _linear(indices, weights, *matrices):
    return PLAIN.linear(weights, *map(_part, matrices, indices))


def _linear_gradient(number, _, arguments, __):
    indices, weights, *matrices = arguments

    def of_weights(gradient):
        taken = (
            m if x is None else PLAIN.take(m, x) for m, x in zip(matrices, indices, strict=True)
        )
        return np.vstack([matrix.T @ gradient for matrix in taken])

    def of_input(gradient):
        matrix, index = matrices[number - 2], indices[number - 2]
        start = sum(earlier.shape[1] for earlier in matrices[: number - 2])
        back = gradient @ weights[start : start + matrix.shape[1]].T
        return back if index is None else PLAIN.sum_by(_dense(back), index, len(matrix))

    return of_weights if number == 1 else of_input


def _join_gradient(number, _, matrices, __):
    start = sum(matrix.shape[1] for matrix in matrices[:number])
    return lambda gradient: gradient[:, start : start + matrices[number].shape[1]]


def _columns_gradient(_, matrix, start, stop):
    def widened(gradient):
        whole = np.zeros_like(matrix)
        whole[:, start:stop] = gradient
        return whole

    return widened


def _operation(function, *gradients):
    """`gradients` take the result and the arguments, and map the result's gradient to theirs."""
    made = primitive(function)
    defvjp(made, *gradients)
    return staticmethod(made)


defvjp_argnum(_linear, _linear_gradient)
_join = primitive(PLAIN.join)
defvjp_argnum(_join, _join_gradient)

# A term of the loss whose gradient by `values` is known. Its own value is never needed.
loss_with_gradient = primitive(lambda values, gradient: np.float32(0))
defvjp(loss_with_gradient, lambda _, values, gradient: lambda _: _dense(gradient))


class DifferentiableLayers(Layers):
    """Gives what `Layers` gives, and overwrites nothing."""

    def linear(self, weights, *inputs):
        parts = [each if isinstance(each, Rows) else (each, None) for each in inputs]
        return _linear([index for _, index in parts], weights, *(matrix for matrix, _ in parts))

    def plus(self, total, *terms):
        return sum((self.take(*term) for term in terms), total)

    join, constant = staticmethod(_join), staticmethod(getval)
    relu = _operation(lambda x: np.maximum(x, 0), lambda y, x: lambda g: g * (y > 0))
    root = _operation(PLAIN.root, lambda y, x: lambda g: g / (y + y))
    sigmoid = _operation(PLAIN.sigmoid, lambda y, x: lambda g: g * y * (1 - y))
    columns = _operation(PLAIN.columns, _columns_gradient)
    take = _operation(
        PLAIN.take, lambda _, x, index: lambda g: PLAIN.sum_by(_dense(g), index, len(x))
    )
    sum_by = _operation(
        PLAIN.sum_by, lambda _, x, index, count: lambda g: PLAIN.take(_dense(g), index)
    )
    products = _operation(
        PLAIN.products,
        lambda _, a, b: lambda g: g.reshape(len(a), -1) @ b,
        lambda _, a, b: lambda g: g.reshape(len(a), -1).T @ a,
    )
    # An arc match passes messages both ways alike, so it passes their gradients as it does them.
    support = _operation(support_of, None, lambda _, arcs, x: lambda g: support_of(arcs, _dense(g)))


class Initialiser(Layers):
    """Draws each layer's weights at its first use, when its number of inputs shows.

    `shapes` has each layer's number of outputs, and the scale of its weights.
    """

    def __init__(self, shapes, generator):
        self.names = {name: name for name in shapes}
        self.weights, self._shapes, self._generator = {}, shapes, generator

    products = staticmethod(PLAIN.products)

    def linear(self, name, *inputs):
        if not isinstance(name, str):  # a constant matrix
            return super().linear(name, *inputs)
        if name not in self.weights:
            count = sum(
                (each.matrix if isinstance(each, Rows) else each).shape[1] for each in inputs
            )
            outputs, scale = self._shapes[name]
            self.weights[name] = _dense(
                self._generator.normal(0, scale / count**0.5, (count, outputs))
            )
        return super().linear(self.weights[name], *inputs)
