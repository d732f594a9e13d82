"""A worker process: it runs one call at a time, and is killed to cancel one."""

import logging
import os
import socket
import sys
import threading
import warnings
from importlib import import_module

from google.protobuf.message import DecodeError

from stemloom.rna.errors import InputError, OverloadError, ServiceError, StemloomError
from stemloom.rna.limits import MemoryBudget
from stemloom.rpc.routes import Route, routes_of
from stemloom.rpc.serving.frames import BYTE_COUNT, HEADER, FrameType, packed
from stemloom.rpc.serving.logs import log_as_json
from stemloom.rpc.status import status_of
from stemloom.rpc.warming import warm_up

# Smaller jobs reserve no memory: asking the front would take longer than they run.
SMALL_JOB_BYTES = 16 * 2**20

_log = logging.getLogger(__name__)


class _FrontSocket:
    """The socket to the front. As a `MemoryCounter`, it reserves memory at the front."""

    def __init__(self, descriptor: int) -> None:
        self._socket = socket.socket(fileno=descriptor)
        self._socket.set_inheritable(False)
        self._incoming = self._socket.makefile("rb")

    def send(self, kind: FrameType, payload: bytes = b"") -> None:
        self._socket.sendall(packed(kind, payload))

    def receive(self) -> tuple[int, bytes]:
        header = self._incoming.read(HEADER.size)
        if len(header) < HEADER.size:
            raise ConnectionError
        kind, size = HEADER.unpack(header)
        return kind, self._incoming.read(size)

    def acquire(self, memory: int) -> None:
        if memory > SMALL_JOB_BYTES:
            self.send(FrameType.ACQUIRE, BYTE_COUNT.pack(memory))
            if self.receive()[0] == FrameType.DENIED:
                raise OverloadError("the server's memory is taken by other calls; try again")

    def release(self, memory: int) -> None:
        if memory > SMALL_JOB_BYTES:
            self.send(FrameType.RELEASE, BYTE_COUNT.pack(memory))


def _answer(route: Route, payload: bytes, budget: MemoryBudget, front: _FrontSocket) -> None:
    try:
        request = route.request.FromString(payload)
    except DecodeError:
        raise InputError(f"the request is not a valid {route.request.__name__}") from None
    handle = getattr(import_module(f"stemloom.rpc.handlers.{route.service}"), route.handler)
    has_cap = hasattr(request, "max_memory") and request.HasField("max_memory")
    for response in handle(request, budget.capped(request.max_memory if has_cap else None)):
        front.send(FrameType.RESPONSE, response.SerializeToString())


def _as_stemloom_error(error: Exception) -> StemloomError:
    if isinstance(error, StemloomError):
        return error
    _log.error("fault", exc_info=error)
    return ServiceError(f"the call met a fault in the server ({type(error).__name__}); see its log")


def _exit_with_the_front() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def main(descriptor: str, memory: str, level: str, startup: str, *services: str) -> None:
    """Serve calls until the front hangs up."""
    threading.Thread(target=_exit_with_the_front, daemon=True).start()
    log_as_json(int(level))
    warnings.simplefilter("ignore")  # they may name records; results carry their own
    front = _FrontSocket(int(descriptor))
    routes = {route.path.encode(): route for service in services for route in routes_of(service)}
    if startup == "warm":
        warm_up(services)
    budget = MemoryBudget(int(memory), front)
    front.send(FrameType.READY)
    while True:
        path, _, payload = front.receive()[1].partition(b"\n")
        try:
            _answer(routes[path], payload, budget, front)
            front.send(FrameType.DONE)
        except ConnectionError:
            raise
        except Exception as error:
            front.send(FrameType.FAILED, status_of(_as_stemloom_error(error)).SerializeToString())


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except ConnectionError:
        os._exit(0)
    except Exception:
        _log.exception("fault")
        os._exit(1)
