"""Sending requests: load balancing over replicas, retries, and statuses as our errors."""

import os
import random
import ssl
import time
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import Any, Self

import grpc

from stemloom.rna.errors import OptionError, ServiceError, check_range
from stemloom.rna.limits import thread_count
from stemloom.rpc.addresses import (
    ANY_SERVICE,
    addresses_from_environment,
    find_token,
    is_loopback,
    parse_addresses,
    read_secret,
)
from stemloom.rpc.compatibility import check_understood, fields_lacking
from stemloom.rpc.routes import CHANNEL_OPTIONS, Route, route_for
from stemloom.rpc.status import from_status, is_transient
from stemloom.rpc.wire import to_message

PathLike = str | os.PathLike[str]

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0
_OPTIONS = (
    *CHANNEL_OPTIONS,
    ("grpc.lb_policy_name", "round_robin"),  # over all addresses of a name
    # gRPC's own 30 s would outlast a rolling update of all replicas, and a caller's patience.
    ("grpc.dns_min_time_between_resolutions_ms", 500),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 2_000),
)


class Connection:
    """Channels to the services. Threads may share it; `with` closes it."""

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str | None = None,
        ca: PathLike | None = None,
        certificate: PathLike | None = None,
        key: PathLike | None = None,
        timeout: float | None = None,
        patience: float | None = None,
        server_name: str | None = None,
    ) -> None:
        self._replicas = parse_addresses(address) if address else addresses_from_environment()
        if not self._replicas:
            raise OptionError("no server is named; give an address, or set STEMLOOM_SERVER")
        self._timeout = _seconds("timeout", timeout, None)
        self._patience = _seconds("patience", patience, 10) or 0
        token = find_token(token)
        self._metadata = [("authorization", f"Bearer {token}")] if token else None
        tls = _credentials(ca, certificate, key)
        server_name = server_name or os.environ.get("STEMLOOM_TLS_SERVER_NAME")
        if server_name and not tls:
            raise OptionError("a server's name is checked by TLS; give its authority too")
        self._is_closed = False
        self._lacking: dict[tuple[str, str], frozenset[str]] = {}
        self._channels = {
            each: _channel(each, tls, server_name)
            for each in {each for replicas in self._replicas.values() for each in replicas}
        }
        self._method = cache(self._new_method)
        # Clients that make one call each must not all pick the first replica.
        self._turns = count(random.randrange(2**16))

    def close(self) -> None:
        """Cancel running calls and close the channels."""
        self._is_closed = True
        for channel in self._channels.values():
            channel.close()

    def check_health(self) -> None:
        """Ask every replica whether it is ready.

        Raises
        ------
        ServiceError
            If one is unreachable, warming up or shutting down.
        """
        from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
        from grpc_health.v1.health_pb2_grpc import HealthStub

        for address, channel in sorted(self._channels.items()):
            try:
                answer = HealthStub(channel).Check(
                    HealthCheckRequest(), timeout=self._timeout or 10
                )
            except grpc.RpcError as failure:
                raise from_status(failure, address) from None
            if answer.status != HealthCheckResponse.SERVING:
                raise ServiceError(f"the server at {address} is warming up or shutting down")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _call_once(self, kind: type[Any], **fields: Any) -> Any:
        """The one response to a request of this kind, with these fields."""
        (response,) = self._call(to_message(kind, **fields))
        return response

    def _call(self, request: Any) -> Iterator[Any]:
        """The response or responses of the RPC that takes `request`.

        Every replica gives the same results in the same order, so after a failure the next one
        is asked. The responses that were already delivered are skipped: by the server, if the
        request has `skip_runs`, and else here.
        """
        route = route_for(request.DESCRIPTOR.full_name)
        replicas = self._replicas.get(route.service) or self._replicas.get(ANY_SERVICE)
        if not replicas:
            raise ServiceError(
                f"no address for the {route.service} service; add {route.service}=HOST:PORT"
            )
        delivered, failures, waited, turn = 0, 0, 0.0, next(self._turns)
        while True:
            address = replicas[(turn + failures) % len(replicas)]
            try:
                seen = self._prepare(request, address, route, delivered)
                for response in self._attempt(address, route, request):
                    is_progress = hasattr(response, "progress") and response.HasField("progress")
                    seen += not is_progress
                    if seen > delivered:
                        delivered, waited = seen, 0.0
                        yield response
                    elif is_progress:
                        yield response
                return
            except grpc.RpcError as failure:
                self._lacking.pop((address, route.path), None)  # Its successor may be newer.
                failures += 1
                rounds, untried = divmod(failures, len(replicas))
                is_given_up = self._is_closed or (not untried and waited >= self._patience)
                if is_given_up or not is_transient(failure):
                    raise from_status(failure, address, route.path) from None
                if not untried:
                    backoff = min(_FIRST_PAUSE * 2 ** min(rounds, 10), _LONGEST_PAUSE)
                    pause = backoff * random.uniform(0.5, 1)
                    time.sleep(pause)
                    waited += pause

    def _prepare(self, request: Any, address: str, route: Route, delivered: int) -> int:
        """Check that the server knows all of the request. Returns the responses that it skips."""
        if (lacking := self._lacking.get((address, route.path))) is None:
            lacking = self._lacking[address, route.path] = fields_lacking(
                self._channels[address], route, timeout=self._timeout, metadata=self._metadata
            )
        skipped = 0
        if field := request.DESCRIPTOR.fields_by_name.get("skip_runs"):
            skipped = request.skip_runs = 0 if field.full_name in lacking else delivered
        if lacking:
            check_understood(request, lacking, address)
        return skipped

    def _attempt(self, address: str, route: Route, request: Any) -> Iterator[Any]:
        answer = self._method(address, route)(
            request, timeout=self._timeout, metadata=self._metadata
        )
        if not route.streams:
            yield answer
            return
        try:
            yield from answer
        finally:
            answer.cancel()  # frees the worker if the caller has stopped reading

    def _new_method(self, address: str, route: Route) -> Any:
        channel = self._channels[address]
        kind: Any = channel.unary_stream if route.streams else channel.unary_unary
        return kind(route.path, route.request.SerializeToString, route.response.FromString)


def calls_at_once(threads: int | None) -> int:
    """One more than are to run, so that the next is there when a worker is free."""
    return thread_count(threads) + 1


def _channel(address: str, tls: Any, server_name: str | None) -> grpc.Channel:
    options: list[tuple[str, object]] = [
        *_OPTIONS,
        ("grpc.enable_http_proxy", int(not is_loopback(address))),
    ]
    if not tls or address.startswith("unix:/"):
        return grpc.insecure_channel(address, options)
    options += [("grpc.ssl_target_name_override", server_name)] if server_name else []
    return grpc.secure_channel(address, tls, options)


def _seconds(name: str, given: float | None, default: float | None) -> float | None:
    variable = f"STEMLOOM_{name.upper()}"
    if given is None and (text := os.environ.get(variable)):
        try:
            given = float(text)
        except ValueError:
            raise OptionError(f"{variable} is {text!r}; expected a number of seconds") from None
    check_range(name, given, 0, 10**9)
    return default if given is None else given


def _credentials(ca: PathLike | None, certificate: PathLike | None, key: PathLike | None) -> Any:
    """None unless some TLS setting is given. The authority `system` is the machine's own list."""
    ca = ca or os.environ.get("STEMLOOM_TLS_CA")
    roots = read_secret(ssl.get_default_verify_paths().cafile if ca == "system" else ca)
    chain = read_secret(certificate or os.environ.get("STEMLOOM_TLS_CERT"))
    private = read_secret(key or os.environ.get("STEMLOOM_TLS_KEY"))
    if (chain is None) != (private is None):
        raise OptionError("a client certificate needs its key, and a key its certificate")
    return grpc.ssl_channel_credentials(roots, private, chain) if ca or chain else None
