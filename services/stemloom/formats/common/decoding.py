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
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from stemloom.formats.common.source import Source
from stemloom.rna.errors import InputError, LimitError
from stemloom.rna.limits import MAX_EXPANSION, MAX_INPUT_BYTES, MAX_LINE_BYTES, format_size

PathLike = str | os.PathLike[str]
STANDARD_INPUT = "-"

_CHUNK = 2**20
_SMALL_INPUT = 64 * 2**20
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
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
    from_stdin = path == STANDARD_INPUT
    name = "standard input" if from_stdin else os.fspath(path)
    try:
        with ExitStack() as opened:
            stream = sys.stdin.buffer if from_stdin else opened.enter_context(Path(path).open("rb"))
            content = _read_within_limits(stream, name)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from None
    stem = "rna" if from_stdin else Path(name.removesuffix(".gz")).stem
    return source_from(content, name, os.fsencode(stem).decode(errors="replace"))


def source_from(content: bytes, name: str, stem: str = "rna") -> Source:
    """The lines of a file's content."""
    for magic, unpacker in _UNPACKERS.items():
        if content.startswith(magic):
            content = _unpacked(content, unpacker, name)
            break
    text, guessed = _decoded(content, name)
    # Files that were joined keep their byte-order marks; DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\r\n", "\n")
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    source = Source(name, [line.rstrip() for line in lines], stem)
    if guessed:
        first = next(number for number, line in enumerate(lines, 1) if not line.isascii())
        source.warn(
            first, "not UTF-8, so read as Western European; if names look wrong, save it as UTF-8"
        )
    return source


def _read_within_limits(stream: IO[bytes], name: str, packed_size: int | None = None) -> bytes:
    chunks, size, line = [], 0, 0
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk)
        size += len(chunk)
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


def _unpacked(content: bytes, unpacker: Any, name: str) -> bytes:
    try:
        with unpacker(io.BytesIO(content)) as stream:
            return _read_within_limits(stream, name, len(content))
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{name}: the compressed data are damaged or cut short: {error}") from None


def _decoded(content: bytes, name: str) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess."""
    for magic, what in _NOT_TEXT.items():
        if content.startswith(magic):
            raise InputError(f"{name}: this is {what}")
    encoding = next((code for mark, code in _MARKS.items() if content.startswith(mark)), "utf-8")
    if re.match(b"(?:[^\0]\0){2}|(?:\0[^\0]){2}", content) and encoding == "utf-8":
        encoding = "utf-16-le" if content[0] else "utf-16-be"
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
