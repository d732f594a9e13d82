"""The frames on the socket between front and worker: a type, a length, and a payload."""

import struct
from enum import IntEnum

HEADER = struct.Struct("!BI")
BYTE_COUNT = struct.Struct("!Q")


class FrameType(IntEnum):
    # To a worker.
    CALL = 1  # a line with the route's path, one with the free cores, and the request
    GRANTED = 2
    DENIED = 3
    # From a worker.
    READY = 4
    RESPONSE = 5
    DONE = 6
    FAILED = 7  # a google.rpc.Status
    ACQUIRE = 8  # bytes of memory to reserve; answered by GRANTED or DENIED
    RELEASE = 9  # bytes of memory that are free again


def packed(kind: FrameType, payload: bytes = b"") -> bytes:
    return HEADER.pack(kind, len(payload)) + payload
