"""A worker's side of the socket to the front, through which its jobs also reserve memory."""

import socket
import threading

from stemloom.rna.errors import OverloadError
from stemloom.rpc.serving.frames import BYTE_COUNT, HEADER, FrameType, packed

# Smaller jobs reserve no memory: asking the front would take longer than they run.
SMALL_JOB_BYTES = 16 * 2**20


class FrontSocket:
    """Any thread may send."""

    def __init__(self, descriptor: int) -> None:
        self._socket = socket.socket(fileno=descriptor)
        self._socket.set_inheritable(False)
        self._incoming = self._socket.makefile("rb")
        self._sending = threading.Lock()

    def send(self, kind: FrameType, payload: bytes = b"") -> None:
        with self._sending:
            self._socket.sendall(packed(kind, payload))

    def receive(self) -> tuple[int, bytes]:
        header = self._incoming.read(HEADER.size)
        if len(header) < HEADER.size:
            raise ConnectionError
        kind, size = HEADER.unpack(header)
        return kind, self._incoming.read(size)


class CallMemory:
    """The `MemoryCounter` of one call, shared by its threads."""

    def __init__(self, front: FrontSocket) -> None:
        self._front, self._is_open = front, True
        self._held: list[tuple[int, int]] = []  # a thread, and bytes
        self._waiting: set[int] = set()
        self._changed = threading.Condition()

    def acquire(self, memory: int) -> None:
        if memory <= SMALL_JOB_BYTES:
            return
        own = threading.get_ident()
        with self._changed:
            while not (self._is_open and self._is_granted(memory)):
                # The front lets no call wait that holds memory, but our other threads free some.
                if all(thread == own or thread in self._waiting for thread, _ in self._held):
                    raise OverloadError("the server's memory is taken by other calls; try again")
                self._waiting.add(own)
                self._changed.wait()
            self._held.append((own, memory))

    def release(self, memory: int) -> None:
        if memory <= SMALL_JOB_BYTES:
            return
        with self._changed:
            if same := [each for each in self._held if each[1] == memory]:
                own = threading.get_ident(), memory
                self._give_back([own if own in same else same[0]])

    def close(self) -> None:
        """Threads that outlive their call must not speak during the next one."""
        with self._changed:
            self._is_open = False
            self._give_back(self._held.copy())

    def _is_granted(self, memory: int) -> bool:
        self._front.send(FrameType.ACQUIRE, BYTE_COUNT.pack(memory))
        return self._front.receive()[0] == FrameType.GRANTED

    def _give_back(self, reservations: list[tuple[int, int]]) -> None:
        for each in reservations:
            self._held.remove(each)
            self._front.send(FrameType.RELEASE, BYTE_COUNT.pack(each[1]))
        self._waiting.clear()
        self._changed.notify_all()
