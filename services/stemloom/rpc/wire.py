"""Data types to protobuf messages and back, field by field under the same names.

A string such as `sankoff-exact` travels as the enum value `ALIGN_METHOD_SANKOFF_EXACT`. A field
that a message leaves unset takes the data type's default, and the data type validates it.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any, TypeVar

from google.protobuf.message import Message

from stemloom.rna.errors import OptionError
from stemloom.rna.fields import DataType, from_plain, to_plain

MessageType = TypeVar("MessageType", bound=Message)


def to_message(kind: type[MessageType], /, **values: Any) -> MessageType:
    """A message from data types, scalars and sequences of them."""
    try:
        return kind(**_as_arguments(kind.DESCRIPTOR, values))
    except (ValueError, TypeError) as error:
        raise OptionError(f"a value does not fit {kind.__name__}: {error}") from None


def from_message(data_type: type[DataType], message: Message) -> DataType:
    """Build a data type from its message."""
    return from_plain(data_type, _as_plain(message))


def from_messages(data_type: type[DataType], messages: Iterable[Message]) -> tuple[DataType, ...]:
    """Build a data type from each message of a repeated field."""
    return tuple(from_message(data_type, message) for message in messages)


def _as_arguments(descriptor: Any, source: Any) -> dict[str, Any]:
    arguments = source if isinstance(source, dict) else to_plain(source)
    for field in _enums_and_messages(descriptor):
        value = arguments.get(field.name)
        if value is None:
            continue
        if field.enum_type is not None:
            arguments[field.name] = _prefix(field.enum_type) + value.upper().replace("-", "_")
        elif field.is_repeated:
            arguments[field.name] = [_as_arguments(field.message_type, item) for item in value]
        else:
            arguments[field.name] = _as_arguments(field.message_type, value)
    return arguments


def _as_plain(message: Any) -> dict[str, Any]:
    plain = {}
    for field, value in message.ListFields():
        if field.message_type is not None:
            value = [_as_plain(item) for item in value] if field.is_repeated else _as_plain(value)
        elif field.enum_type is not None:
            value = _spelling(field, value)
        elif field.is_repeated:
            value = list(value)
        plain[field.name] = value
    return plain


@cache
def _enums_and_messages(descriptor: Any) -> list[Any]:
    return [field for field in descriptor.fields if field.enum_type or field.message_type]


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
