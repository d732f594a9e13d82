"""The main loop of a worker: pickled calls on standard input, replies on standard output."""

import ctypes
import fcntl
import os
import pickle
import resource
import signal
import sys
from pathlib import Path
from typing import Any, NamedTuple

# ViennaRNA leaks a little when a search is cut short. A new worker starts clean.
_MAX_GROWTH_BYTES = 256 * 2**20


class WorkerReply(NamedTuple):
    """What a call returned or raised, and whether the worker has grown too large to keep."""

    result: Any
    error: Exception | None
    has_grown: bool


def serve(parent_pipe: int) -> None:
    """Answer calls until the caller has gone."""
    _exit_with(parent_pipe)
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    # ViennaRNA prints what it also returns, and not always on standard error.
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
        os.dup2(nowhere.fileno(), 2)
    max_bytes = _peak_bytes() + _MAX_GROWTH_BYTES
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        result = error = None
        try:
            task, arguments = pickle.load(sys.stdin.buffer)
            result = task(*arguments)
        except Exception as raised:
            error = raised
        pickle.dump(WorkerReply(result, error, _peak_bytes() > max_bytes), replies)
        replies.flush()


def _exit_with(parent_pipe: int) -> None:
    """Exit when the other end of a pipe closes, which it does however the caller ends.

    No Python handler or thread can run during a fold, so the signal goes straight to C's `_exit`.
    """
    libc = ctypes.CDLL(None)
    libc.signal(signal.SIGIO.value, libc._exit)
    fcntl.fcntl(parent_pipe, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(parent_pipe, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
    try:
        os.read(parent_pipe, 1)
    except BlockingIOError:
        return
    sys.exit()  # it had closed already


def _peak_bytes() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
