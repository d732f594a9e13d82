"""A worker process: it runs one call at a time, and is killed to cancel one."""

import logging
import os
import sys
import threading
import warnings
from contextlib import closing
from importlib import import_module

from google.protobuf.message import DecodeError

from stemloom.rna.errors import InputError, ServiceError, StemloomError
from stemloom.rpc.call_budget import CallBudget
from stemloom.rpc.routes import Route, routes_of
from stemloom.rpc.serving.frames import FrameType
from stemloom.rpc.serving.front_socket import CallMemory, FrontSocket
from stemloom.rpc.serving.logs import log_as_json
from stemloom.rpc.status import status_of
from stemloom.rpc.warming import warm_up

_log = logging.getLogger(__name__)


def _answer(route: Route, payload: bytes, cores: int, memory: int, front: FrontSocket) -> None:
    try:
        request = route.request.FromString(payload)
    except DecodeError:
        raise InputError(f"the request is not a valid {route.request.__name__}") from None
    handle = getattr(import_module(f"stemloom.rpc.handlers.{route.service}"), route.handler)
    has_cap = hasattr(request, "max_memory") and request.HasField("max_memory")
    with closing(CallMemory(front)) as counter:
        budget = CallBudget(memory, request.max_memory if has_cap else None, counter, cores)
        for response in handle(request, budget):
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
    front = FrontSocket(int(descriptor))
    routes = {route.path.encode(): route for service in services for route in routes_of(service)}
    if startup == "warm":
        warm_up(services)
    front.send(FrameType.READY)
    while True:
        path, cores, payload = front.receive()[1].split(b"\n", 2)
        try:
            _answer(routes[path], payload, int(cores), int(memory), front)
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
