"""Whether a server of an earlier release understands a request.

Protobuf drops a field that the receiver does not know, in silence. So the client asks the server
for its own protos, by reflection, and compares.
"""

from collections.abc import Iterator
from typing import Any

import grpc
from google.protobuf.descriptor_pb2 import FileDescriptorProto
from grpc_reflection.v1alpha.reflection_pb2 import ServerReflectionRequest
from grpc_reflection.v1alpha.reflection_pb2_grpc import ServerReflectionStub

import stemloom
from stemloom.rna.errors import ServiceError, warn
from stemloom.rpc.routes import Route


def fields_lacking(channel: grpc.Channel, route: Route, **call: Any) -> frozenset[str]:
    """The full names of the fields that the request may hold and the server does not know."""
    ours = {each.name: each for each in _with_imports(route.request.DESCRIPTOR.file)}
    questions = (ServerReflectionRequest(file_by_filename=name) for name in ours)
    try:
        answers = list(ServerReflectionStub(channel).ServerReflectionInfo(questions, **call))
    except grpc.RpcError as failure:
        if failure.code() in (grpc.StatusCode.UNIMPLEMENTED, grpc.StatusCode.PERMISSION_DENIED):
            return frozenset()  # A proxy may hide reflection.
        raise
    files = {
        file for each in answers for file in each.file_descriptor_response.file_descriptor_proto
    }
    theirs = {
        f"{file.package}.{message.name}": {field.name for field in message.field}
        for file in map(FileDescriptorProto.FromString, files)
        for message in file.message_type
    }
    return frozenset(
        field.full_name
        for file in ours.values()
        for message in file.message_types_by_name.values()
        for field in message.fields
        if message.full_name in theirs and field.name not in theirs[message.full_name]
    )


def check_understood(request: Any, lacking: frozenset[str], address: str) -> None:
    """Refuse an option that the server would ignore, and warn of data that it would drop."""
    for field in dict.fromkeys(_fields_used(request, lacking)):
        owner = field.containing_type.name
        what = f"the server at {address} is of an earlier release, which has no {field.name!r}"
        if owner.endswith(("Options", "Request")):
            raise ServiceError(f"{what} in {owner}; upgrade it, or leave out the option")
        warn(f"{what} in {owner}, and leaves it out")


def _fields_used(message: Any, lacking: frozenset[str]) -> Iterator[Any]:
    for field, value in message.ListFields():
        if field.full_name in lacking:
            yield from () if _is_default(field, value) else [field]
        elif field.message_type is not None:
            for part in value if field.is_repeated else [value]:
                yield from _fields_used(part, lacking)


def _is_default(field: Any, value: Any) -> bool:
    default = getattr(getattr(stemloom, field.containing_type.name, None), field.name, None)
    if field.enum_type is not None and isinstance(default, str):
        name = field.enum_type.values_by_number[value].name
        return bool(name.endswith("_" + default.upper().replace("-", "_")))
    return bool(value == default)


def _with_imports(file: Any) -> Iterator[Any]:
    yield file
    for imported in file.dependencies:
        yield from _with_imports(imported)
