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

from stemloom.rna.errors import OptionError, OverloadError, ServiceError, check_range
from stemloom.rpc.addresses import (
    ANY_SERVICE,
    addresses_from_environment,
    find_token,
    parse_addresses,
    read_secret,
)
from stemloom.rpc.routes import CHANNEL_OPTIONS, Route, route_for
from stemloom.rpc.status import from_status
from stemloom.rpc.wire import to_message

PathLike = str | os.PathLike[str]

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0
_OPTIONS = (
    *CHANNEL_OPTIONS,
    ("grpc.lb_policy_name", "round_robin"),  # over all addresses of a name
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
    ) -> None:
        self._replicas = parse_addresses(address) if address else addresses_from_environment()
        if not self._replicas:
            raise OptionError("no server is named; give an address, or set STEMLOOM_SERVER")
        self._timeout = _seconds("timeout", timeout, None)
        self._patience = _seconds("patience", patience, 10) or 0
        token = find_token(token)
        self._metadata = [("authorization", f"Bearer {token}")] if token else None
        tls = _credentials(ca, certificate, key)
        self._channels = {
            each: grpc.secure_channel(each, tls, _OPTIONS)
            if tls
            else grpc.insecure_channel(each, _OPTIONS)
            for each in {each for replicas in self._replicas.values() for each in replicas}
        }
        self._method = cache(self._new_method)
        # Clients that make one call each must not all pick the first replica.
        self._turns = count(random.randrange(2**16))

    def close(self) -> None:
        """Cancel running calls and close the channels."""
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
        is asked, and the responses that were already delivered are skipped.
        """
        route = route_for(request.DESCRIPTOR.full_name)
        replicas = self._replicas.get(route.service) or self._replicas.get(ANY_SERVICE)
        if not replicas:
            raise ServiceError(
                f"no address for the {route.service} service; add {route.service}=HOST:PORT"
            )
        delivered, failures, waited, turn = 0, 0, 0.0, next(self._turns)
        while True:
            address, seen = replicas[(turn + failures) % len(replicas)], 0
            try:
                for response in self._attempt(address, route, request):
                    is_progress = hasattr(response, "progress") and response.HasField("progress")
                    seen += not is_progress
                    if is_progress or seen > delivered:
                        delivered = max(seen, delivered)
                        yield response
                return
            except grpc.RpcError as failure:
                error, failures = from_status(failure, address), failures + 1
                is_unavailable = failure.code() == grpc.StatusCode.UNAVAILABLE
                is_transient = is_unavailable or isinstance(error, OverloadError)
                rounds, untried = divmod(failures, len(replicas))
                if not is_transient or (not untried and waited >= self._patience):
                    raise error from None
                if not untried:
                    backoff = min(_FIRST_PAUSE * 2 ** min(rounds, 10), _LONGEST_PAUSE)
                    pause = backoff * random.uniform(0.5, 1)
                    time.sleep(pause)
                    waited += pause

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
