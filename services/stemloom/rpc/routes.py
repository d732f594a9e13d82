"""The RPCs that the protos declare, for the server and the client alike."""

import re
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from google.protobuf.message_factory import GetMessageClass

from stemloom.rpc.handlers import SERVICES

MAX_MESSAGE_BYTES = 256 * 2**20
CHANNEL_OPTIONS = (
    ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    # Pings show a peer that has vanished without closing its connection.
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
)


class Route(NamedTuple):
    """One RPC. `handler` is a function of the module `service` in `handlers`."""

    service: str
    path: str
    handler: str
    request: Any
    response: Any
    streams: bool


@cache
def routes_of(service: str) -> tuple[Route, ...]:
    """The RPCs of a service, by the name that `stemloom serve` takes."""
    protos = import_module(f"stemloom.rpc.v1.{service}_pb2")
    declared = protos.DESCRIPTOR.services_by_name[SERVICES[service]]
    return tuple(
        Route(
            service,
            f"/{declared.full_name}/{method.name}",
            re.sub("(?<=.)(?=[A-Z])", "_", method.name).lower(),
            GetMessageClass(method.input_type),
            GetMessageClass(method.output_type),
            method.server_streaming,
        )
        for method in declared.methods
    )


@cache
def route_for(request: str) -> Route:
    """The RPC whose request message has this full name; each has its own."""
    routes = (route for service in SERVICES for route in routes_of(service))
    return next(route for route in routes if route.request.DESCRIPTOR.full_name == request)
