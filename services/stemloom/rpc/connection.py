"""Requests to a server, with our errors for its failures."""

from collections.abc import Iterator
from types import TracebackType
from typing import Any, Self

import grpc

from stemloom.rpc.routes import CHANNEL_OPTIONS, route_for
from stemloom.rpc.status import from_status


class Connection:
    """A channel to `HOST:PORT`. Threads may share it; `with` closes it."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._channel = grpc.insecure_channel(address, CHANNEL_OPTIONS)

    def close(self) -> None:
        """Cancel running calls and hang up."""
        self._channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self.close()

    def _call(self, request: Any) -> Iterator[Any]:
        """The response or responses of the RPC that takes `request`."""
        route = route_for(request.DESCRIPTOR.full_name)
        method = route.path, route.request.SerializeToString, route.response.FromString
        try:
            if route.streams:
                yield from self._channel.unary_stream(*method)(request)
            else:
                yield self._channel.unary_unary(*method)(request)
        except grpc.RpcError as failure:
            raise from_status(failure, self._address) from None
