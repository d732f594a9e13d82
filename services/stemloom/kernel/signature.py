"""A kernel's signature, read from its annotations.

A parameter is an `int`, `float` or `bool`, a C-contiguous array as in `rna/arrays.py`, or a tuple
or named tuple of such. A result is the same without arrays, or `None`.
"""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypeAlias, get_args, get_origin

import numpy as np


class Array(NamedTuple):
    dtype: np.dtype[Any]
    dimensions: int


class Tuple(NamedTuple):
    kind: Any  # `tuple`, or the class of a named tuple
    items: dict[str, "Declared"]

    @property
    def has_names(self) -> bool:
        inner = (item.has_names for item in self.items.values() if isinstance(item, Tuple))
        return self.kind is not tuple or any(inner)

    def named(self, values: tuple[Any, ...]) -> Any:
        """Plain tuples, as machine code returns them, in their declared classes."""
        items = zip(self.items.values(), values, strict=True)
        made = [item.named(value) if isinstance(item, Tuple) else value for item, value in items]
        return tuple(made) if self.kind is tuple else self.kind(*made)


Declared: TypeAlias = type[int] | type[float] | type[bool] | Array | Tuple


class Signature(NamedTuple):
    parameters: Tuple
    result: Declared | None


def signature_of(function: Callable[..., Any]) -> Signature:
    """Raises `TypeError` if an annotation is none that a kernel can take from Python."""
    parameters = dict(function.__annotations__)
    result = parameters.pop("return")
    return Signature(
        _tuple_of(tuple, parameters), None if result is None else _declared(result, "the result")
    )


def _declared(annotation: Any, name: str) -> Declared:
    if annotation in (int, float, bool):
        return annotation  # type: ignore[no-any-return]
    if get_origin(annotation) is Annotated:
        array, dimensions = get_args(annotation)
        element = get_args(array)[-1]
        return Array(np.dtype((get_args(element) or [element])[0]), dimensions)
    if get_origin(annotation) is tuple:
        return _tuple_of(tuple, {str(n): item for n, item in enumerate(get_args(annotation))})
    if hasattr(annotation, "_fields"):
        return _tuple_of(annotation, annotation.__annotations__)
    raise TypeError(f"{name} is {annotation}; expected a type that kernel/signature.py names")


def _tuple_of(kind: Any, annotations: dict[str, Any]) -> Tuple:
    return Tuple(kind, {name: _declared(item, name) for name, item in annotations.items()})
