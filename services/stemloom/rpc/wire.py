"""Nouns to messages and back, field by field under the same names.

A string such as `sankoff-exact` travels as the enum value `ALIGN_METHOD_SANKOFF_EXACT`. A field
that a message leaves unset takes the noun's default, and the noun's own checks validate it.
"""

import dataclasses
from functools import cache
from typing import Any, TypeVar

from google.protobuf.message import Message

from stemloom.rna.errors import OptionError
from stemloom.rna.fields import fields_of

Noun = TypeVar("Noun")
Wire = TypeVar("Wire", bound=Message)


def to_message(kind: type[Wire], /, **values: Any) -> Wire:
    """A message from nouns, scalars and sequences of them."""
    try:
        return kind(**_as_arguments(kind.DESCRIPTOR, values))
    except (ValueError, TypeError) as error:
        raise OptionError(f"a value does not fit {kind.__name__}: {error}") from None


def from_message(noun: type[Noun], message: Message) -> Noun:
    """The noun that a message stands for."""
    given = {field.name: (field, value) for field, value in message.ListFields()}
    values = {}
    for field in fields_of(noun):
        if field.name not in given:
            if field.required or (field.kind is bool and not field.optional):
                values[field.name] = _unset(
                    field.kind, field.repeated, field.nested, getattr(message, field.name)
                )
            continue
        described, value = given[field.name]
        if field.nested:
            value = (
                from_messages(field.kind, value)
                if field.repeated
                else from_message(field.kind, value)
            )
        elif described.enum_type is not None:
            value = _spelling(described, value)
        elif field.repeated:
            value = tuple(value)
        values[field.name] = value
    return noun(**values)


def from_messages(noun: type[Noun], messages: Any) -> tuple[Noun, ...]:
    """The nouns of a repeated field."""
    return tuple(from_message(noun, message) for message in messages)


def _unset(kind: type, repeated: bool, nested: bool, zero: Any) -> Any:
    return () if repeated else from_message(kind, zero) if nested else zero


def _as_arguments(descriptor: Any, values: dict[str, Any]) -> dict[str, Any]:
    arguments = {}
    for name, value in values.items():
        if value is None:
            continue
        field = descriptor.fields_by_name[name]
        if field.enum_type is not None:
            value = _prefix(field.enum_type) + value.upper().replace("-", "_")
        elif field.message_type is not None and field.is_repeated:
            value = [_nested(field.message_type, item) for item in value]
        elif field.message_type is not None:
            value = _nested(field.message_type, value)
        arguments[name] = value
    return arguments


def _nested(descriptor: Any, value: Any) -> Any:
    if not dataclasses.is_dataclass(value):
        return value
    values = {field.name: getattr(value, field.name) for field in fields_of(type(value))}
    return _as_arguments(descriptor, values)


@cache
def _prefix(enum: Any) -> str:
    return str(enum.values_by_number[0].name).removesuffix("UNSPECIFIED")


def _spelling(field: Any, number: int) -> str:
    enum = field.enum_type
    if number not in enum.values_by_number:
        raise OptionError(
            f"{field.name} is {number}, which is no {enum.name} that this version knows"
        )
    name: str = enum.values_by_number[number].name
    return name.removeprefix(_prefix(enum)).lower().replace("_", "-")
