"""From a path to lines of text: the one place that reads, unpacks and decodes input."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from stemloom.formats.common.source import Source
from stemloom.rna.errors import InputError, LimitError
from stemloom.rna.limits import (
    MAX_EXPANSION,
    MAX_INPUT_BYTES,
    MAX_LINE_BYTES,
    CommandLimit,
    format_size,
)

PathLike = str | os.PathLike[str]
STANDARD_INPUT = "-"
NOT_UTF_8 = "not UTF-8, so read as Western European; if names look wrong, save it as UTF-8"

_CHUNK = 2**20
_SMALL_INPUT = 64 * 2**20
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_PACKED_SUFFIX = re.compile(r"\.(gz|bz2|xz)$")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an Office document; unpack it, or save it as text or CSV",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as text or CSV",
    b"{\\rtf": "rich text; save it as plain text",
    b"%PDF": "a PDF; expected text",
}


def open_source(path: PathLike) -> Source:
    """The lines of a file, or of standard input for `-`, however it is packed and encoded."""
    with open_bytes(path) as stream:
        content = read_within_limits(stream, name_of(path))
    return source_from(content, name_of(path), stem_of(path))


def name_of(path: PathLike) -> str:
    """What messages call a file."""
    return "standard input" if path == STANDARD_INPUT else os.fspath(path)


def stem_of(path: PathLike) -> str:
    """The name of what has no name in the file."""
    stem = "rna" if path == STANDARD_INPUT else Path(_PACKED_SUFFIX.sub("", os.fspath(path))).stem
    return os.fsencode(stem).decode(errors="replace")


@contextmanager
def open_bytes(path: PathLike) -> Iterator[IO[bytes]]:
    """A file or standard input. Failing to read it in the `with` block is an `InputError`."""
    try:
        if path == STANDARD_INPUT:
            yield sys.stdin.buffer
        else:
            with Path(path).open("rb") as stream:
                yield stream
    except OSError as error:
        raise InputError(f"{name_of(path)}: cannot be read: {error.strerror}") from None


@contextmanager
def open_unpacked(stream: IO[bytes], name: str) -> Iterator[IO[bytes]]:
    """The stream's content, unpacked as it is read, without a limit to its size."""
    magic = stream.read(max(map(len, _UNPACKERS)))
    whole = rejoined(magic, stream)
    unpacker = next((each for start, each in _UNPACKERS.items() if magic.startswith(start)), None)
    if unpacker is None:
        yield whole
    else:
        with _unpacking(whole, unpacker, name) as unpacked:
            yield unpacked


def rejoined(start: bytes, rest: IO[bytes]) -> IO[bytes]:
    """A stream with the bytes that were read from it put back. A pipe cannot seek."""
    return io.BufferedReader(_Rejoined(start, rest))


class _Rejoined(io.RawIOBase):
    def __init__(self, start: bytes, rest: IO[bytes]) -> None:
        self._start, self._rest = io.BytesIO(start), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._start.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def source_from(content: bytes, name: str, stem: str = "rna") -> Source:
    """The lines of a file's content."""
    for magic, unpacker in _UNPACKERS.items():
        if content.startswith(magic):
            with _unpacking(io.BytesIO(content), unpacker, name) as stream:
                content = read_within_limits(stream, name, len(content))
            break
    # Copies of the text, an object a line, and a tuple a base pair.
    objects = 200 * content.count(b"\n") + 90 * content.count(b"(")
    CommandLimit.check(4 * len(content) + objects, f"reading {name}")
    text, guessed = _decoded(content, name)
    # Files that were joined keep their byte-order marks; DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\r\n", "\n")
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    source = Source(name, [line.rstrip() for line in lines], stem)
    if guessed:
        first = next(number for number, line in enumerate(lines, 1) if not line.isascii())
        source.warn(first, NOT_UTF_8)
    return source


def read_within_limits(stream: IO[bytes], name: str, packed_size: int | None = None) -> bytes:
    """All of a stream, or else a `LimitError`."""
    chunks, size, line = [], 0, 0
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk)
        size += len(chunk)
        CommandLimit.check(3 * size, f"reading {name}")
        last_break = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
        line = line + len(chunk) if last_break < 0 else len(chunk) - last_break
        if line > MAX_LINE_BYTES:
            raise LimitError(
                f"{name}: a line is longer than the limit of {format_size(MAX_LINE_BYTES)}"
            )
        if size > MAX_INPUT_BYTES:
            raise LimitError(
                f"{name}: more than the limit of {format_size(MAX_INPUT_BYTES)}; split it"
            )
        if packed_size and size > max(_SMALL_INPUT, MAX_EXPANSION * packed_size):
            raise LimitError(
                f"{name}: unpacks to more than {MAX_EXPANSION} times its size; "
                "if that is meant, unpack it first"
            )
    return b"".join(chunks)


@contextmanager
def _unpacking(packed: IO[bytes], unpacker: Any, name: str) -> Iterator[IO[bytes]]:
    try:
        with unpacker(packed) as stream:
            yield stream
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{name}: the compressed data are damaged or cut short: {error}") from None


def encoding_of(content: bytes, name: str) -> str:
    """The encoding of a file that starts with `content`. Known binary formats are refused."""
    for magic, what in _NOT_TEXT.items():
        if content.startswith(magic):
            raise InputError(f"{name}: this is {what}")
    encoding = next((code for mark, code in _MARKS.items() if content.startswith(mark)), "utf-8")
    if re.match(b"(?:[^\0]\0){2}|(?:\0[^\0]){2}", content) and encoding == "utf-8":
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    return encoding


def _decoded(content: bytes, name: str) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess."""
    encoding = encoding_of(content, name)
    try:
        text, guessed = content.decode(encoding), False
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(
                f"{name}: the {encoding.upper()} text is damaged or cut short"
            ) from None
        text, guessed = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace"), True
    if "\0" in text:
        raise InputError(f"{name}: binary data; expected text, or text packed with gzip")
    return text, guessed
