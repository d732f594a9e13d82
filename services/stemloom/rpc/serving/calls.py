"""One call at the front: admission, a worker, and the log line. The front parses no request."""

import time
from functools import partial
from typing import Any

import grpc

from stemloom.rna.errors import InputError, LimitError, OverloadError, StemloomError
from stemloom.rna.limits import format_size
from stemloom.rpc.routes import MAX_MESSAGE_BYTES, Route
from stemloom.rpc.serving.logs import log_event
from stemloom.rpc.serving.metrics import Metrics
from stemloom.rpc.serving.pool import CallFailedError, WorkerPool
from stemloom.rpc.serving.settings import Settings
from stemloom.rpc.serving.silence import unless_silent
from stemloom.rpc.status import abort, code_of, status_of


class Dispatcher:
    """Admits calls while the queue has room, and passes each to a worker."""

    def __init__(self, settings: Settings, pool: WorkerPool, metrics: Metrics) -> None:
        self._settings, self._pool, self._metrics = settings, pool, metrics
        self._admitted = self._held_bytes = 0
        metrics.admitted.set_function(lambda: self._admitted)

    def handler(self, route: Route) -> Any:
        """The request is taken as a stream of one, so that a refusal need not read it first."""
        if route.streams:
            return grpc.stream_stream_rpc_method_handler(partial(self._serve, route))
        return grpc.stream_unary_rpc_method_handler(partial(self._serve, route))

    async def _serve(self, route: Route, _: Any, context: Any) -> bytes | None:
        start, outcome = time.perf_counter(), "CANCELLED"
        try:
            response = await self._admit(route, context)
            outcome = "OK"
            return response
        except (StemloomError, CallFailedError) as error:
            status = error.status if isinstance(error, CallFailedError) else status_of(error)
            outcome = code_of(status).name
        finally:
            remaining = context.time_remaining()
            if outcome == "CANCELLED" and remaining is not None and remaining < 0.01:
                outcome = "DEADLINE_EXCEEDED"
            method, seconds = route.path.rpartition(".")[2], time.perf_counter() - start
            self._metrics.calls.labels(method, outcome).inc()
            self._metrics.seconds.labels(method).observe(seconds)
            seconds, peer = round(seconds, 4), context.peer()
            log_event("call", method=method, status=outcome, seconds=seconds, peer=peer)
        await abort(context, status)
        return None

    async def _admit(self, route: Route, context: Any) -> bytes | None:
        if self._admitted >= self._pool.size + self._settings.queue:
            raise OverloadError("the server's queue is full; try again")
        self._admitted, size = self._admitted + 1, 0
        peer, timeout = context.peer(), self._settings.stall_timeout
        try:
            request = await unless_silent(context.read(), peer, timeout)
            if not isinstance(request, bytes):
                raise InputError("the call has no request")
            size = len(request)
            self._held_bytes += size
            if self._held_bytes > max(self._pool.shares.requests, size):
                raise OverloadError("the server's queue holds too much data; try again")
            return await self._run(route, request, context)
        finally:
            self._admitted -= 1
            self._held_bytes -= size

    async def _run(self, route: Route, request: bytes, context: Any) -> bytes | None:
        only, peer, timeout = None, context.peer(), self._settings.stall_timeout
        async with self._pool.call(route.path, request) as responses:
            async for response in responses:
                if len(response) > MAX_MESSAGE_BYTES:
                    limit = format_size(MAX_MESSAGE_BYTES)
                    raise LimitError(
                        f"a result is larger than {limit}; ask for less, or use no server"
                    )
                if route.streams:
                    await unless_silent(context.write(response), peer, timeout)
                else:
                    only = response
        return only
