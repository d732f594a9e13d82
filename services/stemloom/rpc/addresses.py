"""The addresses of the services, and a client's credentials."""

import ipaddress
import os
from pathlib import Path

from stemloom.rna.errors import OptionError, check_choice
from stemloom.rpc.handlers import SERVICES

ANY_SERVICE = ""


def check_address(address: str) -> str:
    """`address`, if it is `HOST:PORT`."""
    if address.startswith("unix:/"):
        return address
    host, _, port = address.rpartition(":")
    if not (host and port.isascii() and port.isdecimal() and len(port) < 6 and int(port) < 2**16):
        raise OptionError(f"{address!r} is not an address; expected one such as 127.0.0.1:50051")
    return address


def is_loopback(address: str) -> bool:
    """Whether only this machine can reach an address.

    >>> [is_loopback(each) for each in ("localhost:1", "[::1]:1", "127.0.0.2:1", "0.0.0.0:1")]
    [True, True, True, False]
    """
    host = address.rpartition(":")[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost" or address.startswith("unix:/")


def parse_addresses(text: str) -> dict[str, list[str]]:
    """Replicas by service, from a list of `[SERVICE=]HOST:PORT`.

    >>> parse_addresses("a:1, b:1, folding=c:2")
    {'': ['a:1', 'b:1'], 'folding': ['c:2']}
    """
    replicas: dict[str, list[str]] = {}
    for entry in text.split(","):
        service, _, address = entry.strip().rpartition("=")
        if service:
            check_choice("the service of an address", service, tuple(SERVICES))
        replicas.setdefault(service, []).append(check_address(address))
    return replicas


def addresses_from_environment() -> dict[str, list[str]]:
    """From `STEMLOOM_SERVER`, and `STEMLOOM_FOLDING_SERVER` and the like; may be empty."""
    everywhere = os.environ.get("STEMLOOM_SERVER")
    replicas = parse_addresses(everywhere) if everywhere else {}
    for service in SERVICES:
        if own := os.environ.get(f"STEMLOOM_{service.upper()}_SERVER"):
            replicas[service] = [check_address(address.strip()) for address in own.split(",")]
    return replicas


def read_secret(path: str | os.PathLike[str] | None) -> bytes | None:
    """A certificate, key or token file, if one is named."""
    try:
        content = Path(path).read_bytes() if path else None
    except OSError as error:
        raise OptionError(f"{path}: cannot be read: {error.strerror}") from None
    if content is not None and not content.strip():
        raise OptionError(f"{path}: the file is empty")
    return content


def find_token(token: str | None = None, path: str | None = None) -> str | None:
    """The given token, or that in the given file, or else the environment's."""
    if token is None:
        content = read_secret(path or os.environ.get("STEMLOOM_TOKEN_FILE"))
        token = (
            content.decode(errors="replace").strip()
            if content
            else os.environ.get("STEMLOOM_TOKEN") or None
        )
    if token is not None and not (token and token.isascii() and token.isprintable()):
        raise OptionError("a token must be one line of ASCII characters")
    return token
