"""Data types to and from dictionaries, for JSON and protobuf, which use the same field names.

A data type is a dataclass or a named tuple whose fields are scalars, data types, tuples of either,
or None. A field marked `SPLICED` has its own fields written among those of its owner. One
marked `OMITTED_IF_EMPTY` is written only where it has items, so that adding it to a data type does
not change the output of methods that do not fill it; `omitted_unless` makes an exception.
"""

import dataclasses
import inspect
from collections.abc import Callable, Mapping
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, TypeVar, Union, get_args, get_origin, get_type_hints

from stemloom.rna.errors import InputError

DataType = TypeVar("DataType")

SPLICED = {"spliced": True}
OMITTED_IF_EMPTY = {"omitted_if_empty": True}

_EXPECTED = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}


class Field(NamedTuple):
    """One field of a data type. `kind` is a scalar type, or another data type if `nested`."""

    name: str
    kind: Any
    repeated: bool
    optional: bool
    required: bool
    nested: bool
    spliced: bool
    omitted_if_empty: bool
    written_with: str | None


def omitted_unless(other: str) -> dict[str, Any]:
    """As `OMITTED_IF_EMPTY`, but written even without items where the field `other` is set."""
    return {**OMITTED_IF_EMPTY, "written_with": other}


def _describe(data_type: type) -> tuple[Field, ...]:
    hints = get_type_hints(data_type)
    declared = dataclasses.fields(data_type) if dataclasses.is_dataclass(data_type) else ()
    spliced = {field.name for field in declared if field.metadata == SPLICED}
    omitted = {
        field.name: field.metadata.get("written_with")
        for field in declared
        if "omitted_if_empty" in field.metadata
    }
    described = []
    for name, parameter in inspect.signature(data_type).parameters.items():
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
        marks = name in spliced, name in omitted, omitted.get(name)
        described.append(Field(name, kind, repeated, optional, required, nested, *marks))
    return tuple(described)


fields_of: Callable[[type], tuple[Field, ...]] = cache(_describe)


def to_plain(instance: object) -> dict[str, Any]:
    """Dictionaries, sequences and scalars. Fields that are None are left out."""
    plain: dict[str, Any] = {}
    for name, kind, repeated, _, _, nested, spliced, omitted, other in fields_of(type(instance)):
        value = getattr(instance, name)
        if omitted and not value and (other is None or getattr(instance, other) is None):
            continue
        if spliced:
            plain |= to_plain(value or kind())
        elif nested and repeated:
            plain[name] = [to_plain(item) for item in value]
        elif value is not None:
            plain[name] = to_plain(value) if nested else value
    return plain


def from_plain(data_type: type[DataType], plain: object) -> DataType:
    """Build a data type from plain data. Raises `InputError` where a type is wrong.

    A field that is left out takes its default, or else its type's zero, as in proto3.
    """
    if not isinstance(plain, Mapping):
        raise InputError(f"found {plain!r:.40}; expected the fields of {data_type.__name__}")
    values: dict[str, Any] = {}
    for field in fields_of(data_type):
        value = plain.get(field.name)
        if field.spliced:
            part = from_plain(field.kind, plain)
            values[field.name] = None if part == field.kind() else part
        elif value is None:
            if field.required:
                zero = {} if field.nested else field.kind()
                values[field.name] = () if field.repeated else _converted(field, zero)
        elif not field.repeated:
            values[field.name] = _converted(field, value)
        elif isinstance(value, list | tuple):
            values[field.name] = tuple([_converted(field, item) for item in value])
        else:
            raise InputError(f"{field.name} is {value!r:.40}; expected a list")
    return data_type(**values)


def _converted(field: Field, value: Any) -> Any:
    if field.nested:
        return from_plain(field.kind, value)
    if type(value) is field.kind:
        return value
    if field.kind is float and type(value) is int and abs(value) < 2**63:
        return float(value)
    raise InputError(f"{field.name} is {value!r:.40}; expected {_EXPECTED[field.kind]}")
