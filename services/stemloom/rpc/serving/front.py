"""Running a server: listen, warm up the workers, serve, and drain on shutdown."""

import asyncio
import logging
import threading
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from stemloom.rna.errors import ServiceError
from stemloom.rpc.routes import CHANNEL_OPTIONS, routes_of
from stemloom.rpc.serving.authentication import TokenInterceptor
from stemloom.rpc.serving.calls import Dispatcher
from stemloom.rpc.serving.logs import log_event
from stemloom.rpc.serving.metrics import Metrics
from stemloom.rpc.serving.pool import WorkerPool
from stemloom.rpc.serving.settings import Settings

_OPTIONS = (
    *CHANNEL_OPTIONS,
    ("grpc.so_reuseport", 0),  # or a second server would share the port without an error
    ("grpc.http2.min_ping_interval_without_data_ms", 10_000),
    ("grpc.http2.max_ping_strikes", 0),
    # A client looks for new replicas only when it reconnects. Running calls are not cut.
    ("grpc.max_connection_age_ms", 300_000),
)


def serve(settings: Settings, stop: threading.Event) -> None:
    """Serve until `stop` is set, and then until the running calls have ended."""
    asyncio.run(_serve(settings, stop))


async def _serve(settings: Settings, stop: threading.Event) -> None:
    pool = WorkerPool(settings)
    metrics = Metrics(pool)
    server = grpc.aio.server(
        interceptors=[TokenInterceptor(settings.token)] if settings.token else [], options=_OPTIONS
    )
    names = _add_services(server, settings, Dispatcher(settings, pool, metrics))
    checks = health.aio.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(checks, server)
    reflection.enable_server_reflection(
        [*names, health.SERVICE_NAME, reflection.SERVICE_NAME], server
    )

    async def report(status: Any) -> None:
        for name in ("", *names):
            await checks.set(name, status)

    async def report_once_warm() -> None:
        await pool.is_warm.wait()
        await report(health_pb2.HealthCheckResponse.SERVING)
        log_event("serving", workers=pool.size, max_memory=pool.memory_limit)

    await report(health_pb2.HealthCheckResponse.NOT_SERVING)
    address = _listen(server, settings)
    published = settings.metrics and metrics.publish(settings.metrics)
    await server.start()
    probed = await _serve_health(checks, settings.health) if settings.health else None
    log_event("listening", address=address, services=settings.services, metrics=published)
    if not pool.shares.is_enough:
        log_event("--max-memory is too low for these workers, and may be passed", logging.WARNING)
    pool.start()
    warming = asyncio.create_task(report_once_warm())

    await asyncio.to_thread(stop.wait)
    log_event("draining")
    warming.cancel()
    await checks.enter_graceful_shutdown()
    await server.stop(settings.drain_timeout)
    if probed:
        await probed.stop(None)
    await pool.stop()
    log_event("stopped")


async def _serve_health(checks: Any, address: str) -> grpc.aio.Server:
    """The probes of Kubernetes and of a container speak no TLS."""
    server = grpc.aio.server(options=_OPTIONS)
    health_pb2_grpc.add_HealthServicer_to_server(checks, server)
    try:
        server.add_insecure_port(address)
    except RuntimeError:
        # Probes will fail and say so, while a deployment without probes goes on.
        log_event("cannot answer health checks", logging.ERROR, address=address)
    await server.start()
    return server


def _add_services(server: grpc.aio.Server, settings: Settings, calls: Dispatcher) -> list[str]:
    names = []
    for routes in map(routes_of, settings.services):
        names.append(routes[0].path.split("/")[1])
        handlers = {route.path.split("/")[2]: calls.handler(route) for route in routes}
        server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(names[-1], handlers)])
    return names


def _listen(server: grpc.aio.Server, settings: Settings) -> str:
    """Returns the address, with the real port where 0 was asked for."""
    try:
        if settings.certificate is None or settings.key is None:
            port = server.add_insecure_port(settings.listen)
        else:
            identity = [(settings.key, settings.certificate)]
            is_mutual = settings.client_ca is not None
            credentials = grpc.ssl_server_credentials(identity, settings.client_ca, is_mutual)
            port = server.add_secure_port(settings.listen, credentials)
    except RuntimeError:
        causes = "the port is taken, or the host is not this machine"
        causes += ", or the certificate and key do not fit" * (settings.key is not None)
        raise ServiceError(f"cannot listen at {settings.listen}; {causes}") from None
    host, _, wanted = settings.listen.rpartition(":")
    return f"{host}:{port}" if wanted == "0" else settings.listen
