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
from stemloom.rpc.serving.frames import BYTE_COUNT, HEADER, FrameType, packed
from stemloom.rpc.serving.logs import log_event
from stemloom.rpc.serving.memory_shares import memory_shares
from stemloom.rpc.serving.settings import Settings

# An abandoned call may end by itself within this time, which is cheaper than a new worker.
_GRACE_SECONDS = 0.2
_SECONDS_BETWEEN_STARTS = 1
_DISCONNECTED = (asyncio.IncompleteReadError, ConnectionError)


class CallFailedError(Exception):
    """A worker ended the call with this error status."""

    def __init__(self, status: status_pb2.Status) -> None:
        self.status = status


class WorkerHandle:
    """The front's handle on one worker process."""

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

    def send(self, kind: FrameType, payload: bytes = b"") -> None:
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


class WorkerPool:
    """Keeps its number of workers alive. `ready` counts those that are warm."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.shares = memory_shares(settings)
        self.size = self.shares.workers
        self.memory_limit = self.free_memory = self.shares.jobs
        self.ready = self.busy = self.restarts = 0
        self.is_warm = asyncio.Event()
        self._first_is_ready = asyncio.Event()
        self._idle: asyncio.Queue[WorkerHandle] = asyncio.Queue()
        self._memory_returned = asyncio.Event()
        self._tasks: set[asyncio.Task[None]] = set()

    def start(self) -> None:
        for place in range(self.size):
            self._in_background(self._keep_worker_running(is_first=place == 0))

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    @asynccontextmanager
    async def call(self, path: str, request: bytes) -> AsyncIterator[AsyncIterator[bytes]]:
        """The responses to a request, once a worker is free. Leaving early stops its work."""
        while (worker := await self._idle.get()).process.returncode is not None:
            pass
        # Idle workers are not held back: a later call shares their cores, and never waits.
        free_cores = max(self.size - self.busy, 1)
        worker.is_busy, self.busy = True, self.busy + 1
        worker.send(FrameType.CALL, f"{path}\n{free_cores}\n".encode() + request)
        try:
            yield self._responses(worker)
        finally:
            self.busy -= 1
            if worker.is_busy:
                self._in_background(self._abandon(worker))
            else:
                self._idle.put_nowait(worker)

    async def _responses(self, worker: WorkerHandle) -> AsyncIterator[bytes]:
        while worker.is_busy:
            try:
                kind, payload = await worker.receive()
            except _DISCONNECTED:
                raise ServiceError(
                    "the worker died during this call; it may have run out of memory"
                ) from None
            if kind == FrameType.RESPONSE:
                yield payload
            elif kind == FrameType.ACQUIRE:
                await self._grant(worker, *BYTE_COUNT.unpack(payload))
            elif kind == FrameType.RELEASE:
                self._release(worker, *BYTE_COUNT.unpack(payload))
            else:
                worker.is_busy = False
                if kind == FrameType.FAILED:
                    raise CallFailedError(status_pb2.Status.FromString(payload))

    async def _grant(self, worker: WorkerHandle, memory: int) -> None:
        # Only a job that holds nothing may wait, which rules out deadlock.
        worker.is_waiting = True
        while memory > self.free_memory and not worker.memory:
            self._memory_returned.clear()
            await self._memory_returned.wait()
        worker.is_waiting, fits = False, memory <= self.free_memory
        if fits:
            self._release(worker, -memory)
        worker.send(FrameType.GRANTED if fits else FrameType.DENIED)

    def _release(self, worker: WorkerHandle, memory: int) -> None:
        # A dead worker's memory was freed when it exited, though its last frames may still come.
        if worker.process.returncode is None:
            worker.memory -= memory
            self.free_memory += memory
            self._memory_returned.set()

    async def _abandon(self, worker: WorkerHandle) -> None:
        if worker.is_waiting:
            worker.is_waiting = False
            worker.send(FrameType.DENIED)
        with suppress(TimeoutError, CallFailedError, ServiceError):
            async with asyncio.timeout(_GRACE_SECONDS):
                async for _ in self._responses(worker):
                    pass
        if worker.is_busy:
            worker.kill()
        else:
            self._idle.put_nowait(worker)

    async def _keep_worker_running(self, is_first: bool) -> None:
        if not is_first:  # the first compiles what is missing, and the others load it
            await self._first_is_ready.wait()
        while True:
            try:
                await self._supervise(await self._spawn())
            except (OSError, *_DISCONNECTED):
                log_event("worker failed to start", logging.ERROR)
                await asyncio.sleep(_SECONDS_BETWEEN_STARTS)
            self.restarts += 1

    async def _supervise(self, worker: WorkerHandle) -> None:
        """Offer a worker for calls once it is warm, and free its memory when it exits."""
        try:
            await worker.receive()
            log_event("worker ready", pid=worker.process.pid)
            self.ready += 1
            self._first_is_ready.set()
            if self.ready == self.size:
                self.is_warm.set()
            self._idle.put_nowait(worker)
            status = await worker.process.wait()
            log_event("worker ended", logging.WARNING, pid=worker.process.pid, status=status)
            self.ready -= 1
        finally:
            worker.kill()
            self.free_memory += worker.memory
            self._memory_returned.set()

    async def _spawn(self) -> WorkerHandle:
        ours, theirs = socket.socketpair()
        with theirs:
            level = logging.getLogger("stemloom").level
            startup = "lazy" if self._settings.lazy else "warm"
            arguments = theirs.fileno(), self.memory_limit, level, startup, *self._settings.services
            # In a process group of its own, the worker survives the signal that starts draining.
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "stemloom.rpc.serving.worker", *map(str, arguments)),
                stdin=asyncio.subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                process_group=0,
            )
        return WorkerHandle(process, *await asyncio.open_connection(sock=ours))

    def _in_background(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
