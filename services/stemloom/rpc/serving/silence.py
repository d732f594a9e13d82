"""Ending a transfer when its client has fallen silent, and not because it is long."""

import asyncio
import os
import socket
import struct
from collections.abc import Awaitable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar
from urllib.parse import unquote

from stemloom.rna.errors import ServiceError

Result = TypeVar("Result")

_LOOKS_PER_TIMEOUT = 4
# An idle connection still carries pings.
_IDLE_BYTES = 256
# Linux's `tcp_info`, as far as the bytes that the peer has acknowledged and has sent.
_TCP_INFO = struct.Struct("120xQQ")


async def unless_silent(transfer: Awaitable[Result], peer: str, seconds: float) -> Result:
    """gRPC hands over whole messages only, so the connection's own counters show the progress."""
    loop = asyncio.get_running_loop()
    next_look: asyncio.TimerHandle

    def look(before: int) -> None:
        nonlocal next_look
        moved = _bytes_moved(peer)
        if moved - before > _IDLE_BYTES and not deadline.expired():
            deadline.reschedule(loop.time() + seconds)
        next_look = loop.call_later(seconds / _LOOKS_PER_TIMEOUT, look, moved)

    next_look = loop.call_later(seconds / _LOOKS_PER_TIMEOUT, look, 0)
    try:
        async with asyncio.timeout(seconds) as deadline:
            return await transfer
    except TimeoutError:
        raise ServiceError(f"the client stalled for {seconds:g} s") from None
    finally:
        next_look.cancel()


def _bytes_moved(peer: str) -> int:
    """On the connection to a peer such as `ipv4:10.0.0.1:4242`; 0 where the system does not say."""
    host, _, port = unquote(peer).partition(":")[2].rpartition(":")
    for entry in Path("/proc/self/fd").glob("*"):
        with suppress(OSError, ValueError, struct.error):
            if not entry.is_socket():
                continue
            with socket.socket(fileno=os.dup(int(entry.name))) as connection:
                own_host, own_port, *_ = connection.getpeername()
                if (own_host.removeprefix("::ffff:"), str(own_port)) == (host.strip("[]"), port):
                    info = connection.getsockopt(socket.SOL_TCP, socket.TCP_INFO, _TCP_INFO.size)
                    return int(sum(_TCP_INFO.unpack(info)))
    return 0
