"""What the front and a worker say to each other: a kind, a length, and that many bytes."""

import struct
from enum import IntEnum

HEADER = struct.Struct("!BI")
AMOUNT = struct.Struct("!Q")


class Frame(IntEnum):
    # To a worker.
    CALL = 1  # the route's path, a newline, and the request
    GRANTED = 2
    DENIED = 3
    # From a worker.
    READY = 4
    RESPONSE = 5
    DONE = 6
    FAILED = 7  # a google.rpc.Status
    TAKE = 8  # an amount of memory; answered by GRANTED or DENIED
    GIVE = 9


def packed(kind: Frame, payload: bytes = b"") -> bytes:
    return HEADER.pack(kind, len(payload)) + payload
