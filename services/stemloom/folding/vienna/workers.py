"""Worker processes, started when needed and kept for the next call.

They are plain subprocesses: `multiprocessing` would run a script without a `__main__` guard again
in each of them, and its pools cannot kill one call.
"""

import atexit
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, cast

from stemloom.folding.options import DEFAULT_PARAMETERS
from stemloom.folding.vienna.serve import WorkerReply
from stemloom.rna.errors import ServiceError

_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from stemloom.folding.vienna.serve import serve; serve(int(sys.argv[1]))"
)


class ViennaWorker:
    """One process, for one thread at a time. It ends with this one, even in mid-call."""

    def __init__(self, parameters: str = DEFAULT_PARAMETERS) -> None:
        self.parameters = parameters
        theirs, ours = os.pipe()
        self._parent_pipe = os.fdopen(ours, "wb")
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, str(theirs), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=[theirs],
                process_group=0,  # Ctrl-C is for the caller to handle
            )
        except OSError as error:
            self._parent_pipe.close()
            raise ServiceError(f"cannot start a process for ViennaRNA: {error}") from None
        finally:
            os.close(theirs)
        self._calls = cast(IO[bytes], self._process.stdin)
        self._replies = cast(IO[bytes], self._process.stdout)

    def call(self, task: Callable[..., Any], arguments: tuple[Any, ...]) -> WorkerReply:
        """Have the process run a function. Raises `ServiceError` if it dies."""
        try:
            pickle.dump((task, arguments), self._calls)
            self._calls.flush()
            return cast(WorkerReply, pickle.load(self._replies))
        except (OSError, EOFError, pickle.UnpicklingError):
            self.kill()
            raise ServiceError(
                f"ViennaRNA's process ended with status {self._process.wait()}; if memory ran "
                "out, lower --threads or --max-memory"
            ) from None

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> None:
        """End the process; any thread may."""
        self._process.kill()

    def close(self) -> None:
        """End the process, and free what it held."""
        self.kill()
        self._process.wait()
        self.close_pipes()

    def close_pipes(self) -> None:
        """Close our ends of its pipes."""
        for pipe in self._parent_pipe, self._calls, self._replies:
            with suppress(OSError):
                pipe.close()


# Appending and popping are atomic, so threads share this without a lock.
_idle: list[ViennaWorker] = []


def take_worker(parameters: str = DEFAULT_PARAMETERS) -> ViennaWorker:
    """An idle worker, or a new one. ViennaRNA's energy parameters are global to a process."""
    with suppress(IndexError):
        while not (worker := _idle.pop()).is_alive() or worker.parameters != parameters:
            worker.close()
        return worker
    return ViennaWorker(parameters)


def return_worker(worker: ViennaWorker) -> None:
    """Keep a worker for the next call."""
    _idle.append(worker)


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()


def _forget_idle() -> None:
    """A forked child must not talk to its parent's workers."""
    while _idle:
        worker = _idle.pop()
        worker.close_pipes()
        worker.is_alive()  # makes Popen see that it is not our child, and not wait for it


os.register_at_fork(after_in_child=_forget_idle)
