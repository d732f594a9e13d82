"""Our errors as gRPC statuses, and back."""

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from stemloom.rna.errors import InputError, LimitError, OptionError, ServiceError, StemloomError

DOMAIN = "stemloom"
# Statuses travel in headers, which proxies cap at 8 KB.
_MAX_MESSAGE_BYTES = 1_200

# A refused job is not RESOURCE_EXHAUSTED: trying it again would not help.
_CODES = {
    InputError: grpc.StatusCode.INVALID_ARGUMENT,
    OptionError: grpc.StatusCode.INVALID_ARGUMENT,
    LimitError: grpc.StatusCode.FAILED_PRECONDITION,
    ServiceError: grpc.StatusCode.INTERNAL,
}


def to_status(error: StemloomError) -> grpc.Status:
    """The status, with `ErrorInfo`, that a server aborts a call with."""
    code = _CODES.get(type(error), grpc.StatusCode.INTERNAL)
    status = status_pb2.Status(code=code.value[0], message=_shortened(str(error)))
    status.details.add().Pack(error_details_pb2.ErrorInfo(reason=error.reason, domain=DOMAIN))
    converted: grpc.Status = rpc_status.to_status(status)
    return converted


def from_status(failure: grpc.RpcError, address: str) -> StemloomError:
    """The error that the library would have raised, or else a `ServiceError`."""
    status = rpc_status.from_call(failure)
    info = error_details_pb2.ErrorInfo()
    if status and any(detail.Unpack(info) for detail in status.details) and info.domain == DOMAIN:
        for kind in _CODES:
            if kind.reason == info.reason:
                return kind(status.message)
    if failure.code() == grpc.StatusCode.UNAVAILABLE:
        return ServiceError(
            f"no server answers at {address}; start one with `stemloom serve`, or leave out "
            f"--server ({failure.details()})"
        )
    if failure.code() == grpc.StatusCode.UNIMPLEMENTED:
        return ServiceError(f"the server at {address} does not offer this service")
    return ServiceError(
        f"the server at {address} answered {failure.code().name}: {failure.details()}"
    )


def _shortened(message: str) -> str:
    encoded, half = message.encode(), _MAX_MESSAGE_BYTES // 2
    if len(encoded) <= _MAX_MESSAGE_BYTES:
        return message
    return (encoded[:half] + b" ... " + encoded[-half:]).decode(errors="ignore")
