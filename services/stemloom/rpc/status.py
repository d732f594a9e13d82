"""Our errors as gRPC statuses, and back."""

from typing import Any

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from stemloom.rna.errors import (
    AccessError,
    InputError,
    LimitError,
    OptionError,
    OverloadError,
    ServiceError,
    StemloomError,
)

DOMAIN = "stemloom"
# Statuses travel in headers, which proxies cap at 8 KB.
_MAX_MESSAGE_BYTES = 1_200

# A job past a limit is not RESOURCE_EXHAUSTED: trying it again would not help.
_CODES = {
    InputError: grpc.StatusCode.INVALID_ARGUMENT,
    OptionError: grpc.StatusCode.INVALID_ARGUMENT,
    LimitError: grpc.StatusCode.FAILED_PRECONDITION,
    OverloadError: grpc.StatusCode.RESOURCE_EXHAUSTED,
    AccessError: grpc.StatusCode.UNAUTHENTICATED,
    ServiceError: grpc.StatusCode.INTERNAL,
}
_CONNECTION_LOST = grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED, grpc.StatusCode.INTERNAL
_BY_NUMBER = {code.value[0]: code for code in grpc.StatusCode}


def status_of(error: StemloomError) -> status_pb2.Status:
    """The status, with `ErrorInfo`, that an error ends a call with."""
    code = next(
        (code for kind, code in _CODES.items() if isinstance(error, kind)), grpc.StatusCode.INTERNAL
    )
    status = status_pb2.Status(code=code.value[0], message=_shortened(str(error)))
    status.details.add().Pack(error_details_pb2.ErrorInfo(reason=error.reason, domain=DOMAIN))
    return status


def code_of(status: status_pb2.Status) -> grpc.StatusCode:
    return _BY_NUMBER[status.code]


async def abort(context: Any, status: status_pb2.Status) -> None:
    """End a call with a status."""
    await context.abort(
        code_of(status), status.message, rpc_status.to_status(status).trailing_metadata
    )


def is_transient(failure: grpc.RpcError) -> bool:
    """Whether another try may succeed. A server that stops ends calls in several ways."""
    own = _own_error(failure)
    return isinstance(own, OverloadError) if own else failure.code() in _CONNECTION_LOST


def _own_error(failure: grpc.RpcError) -> StemloomError | None:
    status = rpc_status.from_call(failure)
    info = error_details_pb2.ErrorInfo()
    if status and any(detail.Unpack(info) for detail in status.details) and info.domain == DOMAIN:
        return next((kind(status.message) for kind in _CODES if kind.reason == info.reason), None)
    return None


def from_status(failure: grpc.RpcError, address: str, path: str = "this call") -> StemloomError:
    """The error that the library would have raised, or else a `ServiceError`."""
    if own := _own_error(failure):
        return own
    if failure.code() == grpc.StatusCode.UNAVAILABLE:
        return ServiceError(
            f"no server answers at {address}; start one with `stemloom serve`, check the TLS "
            f"settings, or leave out --server ({failure.details()})"
        )
    if failure.code() == grpc.StatusCode.UNIMPLEMENTED:
        return ServiceError(
            f"the server at {address} does not offer this service, or is of an earlier release "
            f"without {path.rpartition('.')[2]}; check the address, or upgrade the server"
        )
    return ServiceError(
        f"the server at {address} answered {failure.code().name}: {failure.details()}"
    )


def _shortened(message: str) -> str:
    encoded, half = message.encode(errors="replace"), _MAX_MESSAGE_BYTES // 2
    if len(encoded) > _MAX_MESSAGE_BYTES:
        encoded = encoded[:half] + b" ... " + encoded[-half:]
    return encoded.decode(errors="ignore")
