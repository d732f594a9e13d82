"""The server that any set of services runs on."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from typing import Any

import grpc

from stemloom.rna.errors import ServiceError, StemloomError
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rpc.routes import CHANNEL_OPTIONS, Route, routes_of
from stemloom.rpc.status import to_status


class Server:
    """Serves from the moment it is made. `address` has the real port where 0 was asked for."""

    def __init__(
        self,
        services: Sequence[str],
        listen: str,
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> None:
        self._budget = MemoryBudget(max_memory)
        # Without the last option a second server would share the port in silence.
        options = [*CHANNEL_OPTIONS, ("grpc.so_reuseport", 0)]
        self._server = grpc.server(ThreadPoolExecutor(thread_count(threads)), options=options)
        for route in (route for service in services for route in routes_of(service)):
            _, service_name, method = route.path.split("/")
            handlers = {method: self._method_handler(route)}
            self._server.add_generic_rpc_handlers(
                [grpc.method_handlers_generic_handler(service_name, handlers)]
            )
        try:
            port = self._server.add_insecure_port(listen)
        except RuntimeError:
            raise ServiceError(
                f"cannot listen at {listen}; the port is taken, or the host is not this machine"
            ) from None
        self.address = f"{listen.rpartition(':')[0]}:{port}"
        self._server.start()

    def wait(self) -> None:
        """Block until the server has stopped."""
        self._server.wait_for_termination()

    def stop(self, grace: float = 0) -> None:
        """Take no more calls, and give running ones `grace` seconds."""
        self._server.stop(grace).wait()

    def _method_handler(self, route: Route) -> Any:
        handle = getattr(import_module(f"stemloom.rpc.handlers.{route.service}"), route.handler)

        def respond(request: Any, context: grpc.ServicerContext) -> Iterator[Any]:
            try:
                cap = request.max_memory if request.HasField("max_memory") else None
                yield from handle(request, self._budget.capped(cap))
            except StemloomError as error:
                context.abort_with_status(to_status(error))

        def respond_once(request: Any, context: grpc.ServicerContext) -> Any:
            (response,) = respond(request, context)
            return response

        codec = route.request.FromString, route.response.SerializeToString
        if route.streams:
            return grpc.unary_stream_rpc_method_handler(respond, *codec)
        return grpc.unary_unary_rpc_method_handler(respond_once, *codec)
