"""A server's Prometheus metrics."""

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    start_http_server,
)

from stemloom.rna.errors import ServiceError
from stemloom.rpc.serving.pool import WorkerPool

_BUCKETS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1_000)


class Metrics:
    def __init__(self, pool: WorkerPool) -> None:
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.calls = Counter(
            "stemloom_calls", "Finished calls.", ["method", "status"], registry=registry
        )
        self.seconds = Histogram(
            "stemloom_call_seconds",
            "Time of a call, waiting included.",
            ["method"],
            registry=registry,
            buckets=_BUCKETS,
        )
        self.admitted = Gauge(
            "stemloom_calls_admitted", "Calls that run or wait.", registry=registry
        )
        for name, meaning, read in (
            ("workers_ready", "Warm workers.", lambda: pool.ready),
            ("workers_busy", "Workers in a call.", lambda: pool.busy),
            ("worker_restarts", "Workers replaced since the start.", lambda: pool.restarts),
            (
                "memory_reserved_bytes",
                "Memory that large jobs hold.",
                lambda: pool.memory_limit - pool.free_memory,
            ),
        ):
            Gauge(f"stemloom_{name}", meaning, registry=registry).set_function(read)

    def publish(self, listen: str) -> str:
        """Serve them over HTTP, and return the address."""
        host, _, port = listen.rpartition(":")
        try:
            server, _ = start_http_server(int(port), host.strip("[]"), self._registry)
        except OSError as error:
            raise ServiceError(f"cannot offer metrics at {listen}: {error.strerror}") from None
        return f"{host}:{server.server_port}"
