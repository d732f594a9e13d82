"""A name server and a slow line, both on loopback."""

import socket
import struct
import threading
import time
from contextlib import contextmanager, suppress

ADDRESS_QUESTION = b"\0\1\0\1"


@contextmanager
def name_server(addresses):
    """Yields its port. Any name resolves to what the list `addresses` then holds."""

    def answer(query):
        question = query[12 : query.index(0, 12) + 5]
        hosts = addresses.copy() if question.endswith(ADDRESS_QUESTION) else []
        record = b"\xc0\x0c" + ADDRESS_QUESTION + struct.pack("!IH", 0, 4)
        header = query[:2] + struct.pack("!5H", 0x8180, 1, len(hosts), 0, 0)
        return header + question + b"".join(record + socket.inet_aton(host) for host in hosts)

    def serve():
        with suppress(OSError):
            while True:
                query, asker = listener.recvfrom(512)
                listener.sendto(answer(query), asker)

    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        threading.Thread(target=serve, daemon=True).start()
        yield listener.getsockname()[1]


@contextmanager
def slow_line(address, bytes_per_second):
    """Yields an address that relays one connection to `address`."""

    def relay(source, sink):
        with suppress(OSError):
            while data := source.recv(4096):
                sink.sendall(data)
                time.sleep(len(data) / bytes_per_second)

    def serve():
        host, port = address.split(":")
        with listener.accept()[0] as near, socket.create_connection((host, int(port))) as far:
            threading.Thread(target=relay, args=(far, near), daemon=True).start()
            relay(near, far)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield f"127.0.0.1:{listener.getsockname()[1]}"
