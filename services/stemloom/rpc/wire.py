"""Data types to protobuf messages and back, field by field under the same names.

A string such as `sankoff-exact` travels as the enum value `ALIGN_METHOD_SANKOFF_EXACT`. A field
that a message leaves unset takes the data type's default, and the data type validates it.
"""

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any, TypeVar, cast

from google.protobuf.message import Message

from stemloom.rna.errors import OptionError
from stemloom.rna.fields import DataType, Field, fields_of

MessageType = TypeVar("MessageType", bound=Message)
_Converter = Callable[[Any], Any]

_EMPTY, _UNUSED = (), ("", None)


def to_message(kind: type[MessageType], /, **values: Any) -> MessageType:
    """A message from data types, scalars and sequences of them."""
    try:
        return kind(**_as_arguments(kind.DESCRIPTOR, values))
    except (ValueError, TypeError) as error:
        raise OptionError(f"a value does not fit {kind.__name__}: {error}") from None


def from_message(data_type: type[DataType], message: Message) -> DataType:
    """Build a data type from its message."""
    built: DataType = _reader(cast(Any, data_type), message.DESCRIPTOR)(message)
    return built


def from_messages(data_type: type[DataType], messages: Iterable[Message]) -> tuple[DataType, ...]:
    """Build a data type from each message of a repeated field."""
    return tuple(from_message(data_type, message) for message in messages)


def _as_arguments(descriptor: Any, source: Any) -> dict[str, Any]:
    arguments = {}
    if isinstance(source, dict):
        converters = _converters(descriptor)
        for name, value in source.items():
            convert = converters.get(name)
            arguments[name] = convert(value) if convert and value is not None else value
        return arguments
    for name, is_spliced, convert in _written_fields(cast(Any, type(source)), descriptor):
        if (value := getattr(source, name)) is None or value is _EMPTY:
            continue
        if is_spliced:
            arguments |= _as_arguments(descriptor, value)
        else:
            arguments[name] = convert(value) if convert else value
    return arguments


@cache
def _written_fields(data_type: type, descriptor: Any) -> list[tuple[str, bool, _Converter | None]]:
    converters = _converters(descriptor)
    return [(each.name, each.spliced, converters.get(each.name)) for each in fields_of(data_type)]


@cache
def _converters(descriptor: Any) -> dict[str, _Converter]:
    """For the fields that protobuf does not take as they are: enums and messages."""

    def converter(field: Any) -> _Converter:
        if field.enum_type is not None:
            prefix = _prefix(field.enum_type)
            return lambda text: prefix + text.upper().replace("-", "_")
        one = partial(_as_arguments, field.message_type)
        return (lambda items: list(map(one, items))) if field.is_repeated else one

    return {x.name: converter(x) for x in descriptor.fields if x.enum_type or x.message_type}


@cache
def _reader(data_type: type, descriptor: Any) -> _Converter:
    """Protobuf has checked the types, so this only renames; the data type checks the values."""
    fields = fields_of(data_type)
    spliced = [(each.name, each.kind) for each in fields if each.spliced]
    known = [*fields, *(part for _, kind in spliced for part in fields_of(kind))]
    sent = descriptor.fields_by_name
    readers = {
        sent[x.name]: (x.name, _field_reader(x, sent[x.name])) for x in known if x.name in sent
    }
    required = [x for x in fields if x.required]
    zeros = {x.name: () if x.repeated else x.kind() for x in required if x.repeated or not x.nested}
    required_messages = [x for x in required if x.name not in zeros]
    parts = [(name, kind, {x.name for x in fields_of(kind)}) for name, kind in spliced]

    def read(message: Any) -> Any:
        values = zeros.copy()
        for field, value in message.ListFields():
            name, convert = readers.get(field, _UNUSED)
            if name:
                values[name] = convert(value) if convert else value
        for each in required_messages:
            if each.name not in values:
                values[each.name] = from_message(each.kind, getattr(message, each.name))
        for name, kind, names in parts:
            if not names.isdisjoint(values):
                part = kind(**{own: values.pop(own) for own in names.intersection(values)})
                values[name] = None if part == kind() else part
        return data_type(**values)

    return read


def _field_reader(own: Field, field: Any) -> _Converter | None:
    if field.message_type is not None:
        one = partial(from_message, own.kind)
        return (lambda items: tuple(map(one, items))) if field.is_repeated else one
    if field.enum_type is not None:
        return partial(_spelling, field)
    return tuple if field.is_repeated else None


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
