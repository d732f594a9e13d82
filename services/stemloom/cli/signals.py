"""What SIGTERM means. Only the main thread sees it, and commands run in another."""

import threading

# A command that shuts down by itself sets `is_awaited`, and watches `stop_requested`.
is_awaited = threading.Event()
stop_requested = threading.Event()


class TerminatedError(BaseException):
    """SIGTERM came, and no command is waiting for it."""


def on_terminate(*_: object) -> None:
    if not is_awaited.is_set():
        raise TerminatedError
    stop_requested.set()
