"""Nouns as plain data. JSON and messages name their fields as the nouns do.

A noun is a dataclass or a named tuple whose fields are scalars, nouns, tuples of either, or
None. A field marked `SPLICED` has its own fields written among those of its owner.
"""

import dataclasses
import inspect
from collections.abc import Callable, Mapping
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, TypeVar, Union, get_args, get_origin, get_type_hints

from stemloom.rna.errors import InputError

Noun = TypeVar("Noun")

SPLICED = {"spliced": True}

_EXPECTED = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}


class Field(NamedTuple):
    """One field of a noun. `kind` is a scalar type, or another noun if `nested`."""

    name: str
    kind: Any
    repeated: bool
    optional: bool
    required: bool
    nested: bool
    spliced: bool


def _describe(noun: type) -> tuple[Field, ...]:
    hints = get_type_hints(noun)
    declared = dataclasses.fields(noun) if dataclasses.is_dataclass(noun) else ()
    spliced = {field.name for field in declared if field.metadata == SPLICED}
    described = []
    for name, parameter in inspect.signature(noun).parameters.items():
        kind = hints[name]
        optional = get_origin(kind) in (Union, UnionType) and NoneType in get_args(kind)
        if optional:
            kind = get_args(kind)[0]
        repeated = get_origin(kind) is tuple
        if repeated:
            kind = get_args(kind)[0]
        if get_origin(kind) is Literal:
            kind = str
        required, nested = parameter.default is parameter.empty, kind not in _EXPECTED
        described.append(Field(name, kind, repeated, optional, required, nested, name in spliced))
    return tuple(described)


fields_of: Callable[[type], tuple[Field, ...]] = cache(_describe)


def to_plain(noun: object) -> dict[str, Any]:
    """Dictionaries, sequences and scalars. Fields that are None are left out."""
    plain: dict[str, Any] = {}
    for name, kind, repeated, _, _, nested, spliced in fields_of(type(noun)):
        value = getattr(noun, name)
        if spliced:
            plain |= to_plain(value or kind())
        elif nested and repeated:
            plain[name] = [to_plain(item) for item in value]
        elif value is not None:
            plain[name] = to_plain(value) if nested else value
    return plain


def from_plain(noun: type[Noun], plain: object) -> Noun:
    """The noun that plain data stand for. Raises `InputError` where a type is wrong.

    A field that is left out takes its default, or else its type's zero, as in proto3.
    """
    if not isinstance(plain, Mapping):
        raise InputError(f"found {plain!r:.40}; expected the fields of {noun.__name__}")
    values: dict[str, Any] = {}
    for field in fields_of(noun):
        value = plain.get(field.name)
        if field.spliced:
            part = from_plain(field.kind, plain)
            values[field.name] = None if part == field.kind() else part
        elif value is None:
            if field.required:
                values[field.name] = (
                    ()
                    if field.repeated
                    else _converted(field, {} if field.nested else field.kind())
                )
        elif not field.repeated:
            values[field.name] = _converted(field, value)
        elif isinstance(value, list | tuple):
            values[field.name] = tuple([_converted(field, item) for item in value])
        else:
            raise InputError(f"{field.name} is {value!r:.40}; expected a list")
    return noun(**values)


def _converted(field: Field, value: Any) -> Any:
    if field.nested:
        return from_plain(field.kind, value)
    if type(value) is field.kind:
        return value
    if field.kind is float and type(value) is int and abs(value) < 2**63:
        return float(value)
    raise InputError(f"{field.name} is {value!r:.40}; expected {_EXPECTED[field.kind]}")
