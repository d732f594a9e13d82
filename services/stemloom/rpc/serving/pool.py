"""The worker processes of a server, and the memory that their jobs hold."""

import asyncio
import logging
import socket
import sys
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager, suppress
from typing import Any

from google.rpc import status_pb2

from stemloom.rna.errors import ServiceError
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rpc.serving.frames import AMOUNT, HEADER, Frame, packed
from stemloom.rpc.serving.logs import note
from stemloom.rpc.serving.settings import Settings

# An abandoned call may end by itself within this time, which is cheaper than a new worker.
_GRACE_SECONDS = 0.2
_SECONDS_BETWEEN_STARTS = 1
_HUNG_UP = (asyncio.IncompleteReadError, ConnectionError)


class CallFailedError(Exception):
    """A worker's answer was this status."""

    def __init__(self, status: status_pb2.Status) -> None:
        self.status = status


class Worker:
    """The front's end of one process."""

    def __init__(
        self,
        process: asyncio.subprocess.Process,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
    ) -> None:
        self.process, self._reader, self._writer = process, reader, writer
        self.memory = 0
        self.is_busy = False
        self.is_waiting = False  # for memory
        self._header: bytes | None = None

    def send(self, kind: Frame, payload: bytes = b"") -> None:
        self._writer.write(packed(kind, payload))

    async def receive(self) -> tuple[int, bytes]:
        """The next frame. If this is cancelled, the next call goes on where it was."""
        self._header = self._header or await self._reader.readexactly(HEADER.size)
        kind, size = HEADER.unpack(self._header)
        payload = await self._reader.readexactly(size)
        self._header = None
        return kind, payload

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            self.process.kill()
        self._writer.close()


class Pool:
    """Keeps its number of workers alive. `ready` counts those that are warm."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.size = thread_count(settings.workers)
        self.memory_limit = self.free_memory = MemoryBudget(settings.max_memory).limit
        self.ready = self.busy = self.restarts = 0
        self.is_warm = asyncio.Event()
        self._first_is_ready = asyncio.Event()
        self._idle: asyncio.Queue[Worker] = asyncio.Queue()
        self._memory_returned = asyncio.Event()
        self._tasks: set[asyncio.Task[None]] = set()

    def start(self) -> None:
        for place in range(self.size):
            self._in_background(self._keep_a_worker(is_first=place == 0))

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    @asynccontextmanager
    async def call(self, path: str, request: bytes) -> AsyncIterator[AsyncIterator[bytes]]:
        """The responses to a request, once a worker is free. Leaving early stops its work."""
        while (worker := await self._idle.get()).process.returncode is not None:
            pass
        worker.is_busy, self.busy = True, self.busy + 1
        worker.send(Frame.CALL, path.encode() + b"\n" + request)
        try:
            yield self._responses(worker)
        finally:
            self.busy -= 1
            if worker.is_busy:
                self._in_background(self._abandon(worker))
            else:
                self._idle.put_nowait(worker)

    async def _responses(self, worker: Worker) -> AsyncIterator[bytes]:
        while worker.is_busy:
            try:
                kind, payload = await worker.receive()
            except _HUNG_UP:
                raise ServiceError(
                    "the worker died during this call; it may have run out of memory"
                ) from None
            if kind == Frame.RESPONSE:
                yield payload
            elif kind == Frame.TAKE:
                await self._grant(worker, *AMOUNT.unpack(payload))
            elif kind == Frame.GIVE:
                self._take_back(worker, *AMOUNT.unpack(payload))
            else:
                worker.is_busy = False
                if kind == Frame.FAILED:
                    raise CallFailedError(status_pb2.Status.FromString(payload))

    async def _grant(self, worker: Worker, memory: int) -> None:
        # Only a job that holds nothing may wait, so no two can wait for each other.
        worker.is_waiting = True
        while memory > self.free_memory and not worker.memory:
            self._memory_returned.clear()
            await self._memory_returned.wait()
        worker.is_waiting, fits = False, memory <= self.free_memory
        if fits:
            self._take_back(worker, -memory)
        worker.send(Frame.GRANTED if fits else Frame.DENIED)

    def _take_back(self, worker: Worker, memory: int) -> None:
        # What a dead worker held has come back already, though its last frames may follow.
        if worker.process.returncode is None:
            worker.memory -= memory
            self.free_memory += memory
            self._memory_returned.set()

    async def _abandon(self, worker: Worker) -> None:
        if worker.is_waiting:
            worker.is_waiting = False
            worker.send(Frame.DENIED)
        with suppress(TimeoutError, CallFailedError, ServiceError):
            async with asyncio.timeout(_GRACE_SECONDS):
                async for _ in self._responses(worker):
                    pass
        if worker.is_busy:
            worker.kill()
        else:
            self._idle.put_nowait(worker)

    async def _keep_a_worker(self, is_first: bool) -> None:
        if not is_first:  # the first compiles what is missing, and the others load it
            await self._first_is_ready.wait()
        while True:
            try:
                await self._live(await self._spawn())
            except (OSError, *_HUNG_UP):
                note("worker failed to start", logging.ERROR)
                await asyncio.sleep(_SECONDS_BETWEEN_STARTS)
            self.restarts += 1

    async def _live(self, worker: Worker) -> None:
        """One worker's life, from its warming to its end."""
        try:
            await worker.receive()
            note("worker ready", pid=worker.process.pid)
            self.ready += 1
            self._first_is_ready.set()
            if self.ready == self.size:
                self.is_warm.set()
            self._idle.put_nowait(worker)
            note(
                "worker ended",
                logging.WARNING,
                pid=worker.process.pid,
                status=await worker.process.wait(),
            )
            self.ready -= 1
        finally:
            worker.kill()
            self.free_memory += worker.memory
            self._memory_returned.set()

    async def _spawn(self) -> Worker:
        ours, theirs = socket.socketpair()
        with theirs:
            level, warmth = (
                logging.getLogger("stemloom").level,
                "lazy" if self._settings.lazy else "warm",
            )
            arguments = theirs.fileno(), self.memory_limit, level, warmth, *self._settings.services
            # In a group of its own, a signal for the server does not end the calls that it drains.
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "stemloom.rpc.serving.worker", *map(str, arguments)),
                stdin=asyncio.subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                process_group=0,
            )
        return Worker(process, *await asyncio.open_connection(sock=ours))

    def _in_background(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
