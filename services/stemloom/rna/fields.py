"""Nouns as plain data. JSON and messages name their fields as the dataclasses do."""

import dataclasses
from collections.abc import Callable
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints


class Field(NamedTuple):
    """One field of a dataclass. `kind` is a scalar type or another dataclass."""

    name: str
    kind: Any
    repeated: bool
    optional: bool
    required: bool
    nested: bool


def _describe(noun: type) -> tuple[Field, ...]:
    """The fields of a dataclass whose types are scalars, dataclasses, tuples of one, or None."""
    hints = get_type_hints(noun)
    described = []
    for field in dataclasses.fields(noun):
        kind = hints[field.name]
        optional = get_origin(kind) in (Union, UnionType) and NoneType in get_args(kind)
        if optional:
            kind = get_args(kind)[0]
        repeated = get_origin(kind) is tuple
        if repeated:
            kind = get_args(kind)[0]
        if get_origin(kind) is Literal:
            kind = str
        required = field.default is field.default_factory is dataclasses.MISSING
        nested = dataclasses.is_dataclass(kind)
        described.append(Field(field.name, kind, repeated, optional, required, nested))
    return tuple(described)


fields_of: Callable[[type], tuple[Field, ...]] = cache(_describe)
