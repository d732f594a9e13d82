"""The targets of a scan: FASTA is streamed, and any other format is read whole."""

import io
import re
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from stemloom.formats.common import decoding
from stemloom.formats.common.decoding import STANDARD_INPUT, PathLike, name_of, stem_of
from stemloom.formats.common.source import Source
from stemloom.formats.reading import as_rnas, parse_items, parse_source, refuse
from stemloom.formats.registry import detect, readers, refused
from stemloom.formats.scan.fasta_stream import COMMENT_MARKS, STRAY_SYMBOL, FastaStream
from stemloom.rna.errors import InputError, OptionError
from stemloom.rna.targets import Target

# The format is told from so many bytes at the top of a file.
HEAD_BYTES = 2**20

_HEADER_OR_COMMENT = re.compile(rf"^[ \t]*[>{COMMENT_MARKS}].*", re.MULTILINE)
_FIRST_SYMBOL = re.compile(rf"^[ \t]*([^\s{COMMENT_MARKS}])", re.MULTILINE)
_STRUCTURE_LINE = re.compile(r"^[ \t]*(\.*\([.(]|\.+$)", re.MULTILINE)


def read_targets(*paths: PathLike, spool: bool = False) -> Iterable[Target]:
    r"""Stream the sequences of files, as the targets of `scan`.

    FASTA may be of any size, and takes little memory. Gaps are removed and records without bases
    are left out, each with a `StemloomWarning`.

    Parameters
    ----------
    *paths : str or os.PathLike
        FASTA of DNA or RNA, or any other format that `read_rnas` takes; packed or not. `-` is
        standard input.
    spool : bool, default False
        Copy standard input or a pipe to a temporary file, so that several rounds can read it.

    Returns
    -------
    iterable of Target
        Each iteration reads the files anew. A name is the whole header. A long record comes in
        parts, of which all but the first have `continues` set.

    Raises
    ------
    InputError
        At once, if a file cannot be opened. During iteration, if it is malformed or cut short, or
        holds protein; the message names the file and line.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "contigs.fa")
    >>> _ = path.write_text(">contig1 circular\nACGTnn\nacgt\n")
    >>> list(read_targets(path))
    [Target(name='contig1 circular', sequence='ACGTnnacgt', continues=False)]
    >>> folder.cleanup()
    """
    if paths.count(STANDARD_INPUT) > 1:
        raise OptionError("standard input can be read only once; give - once")
    return _TargetFiles([_TargetFile(path, spool) for path in paths])


class _TargetFile:
    def __init__(self, path: PathLike, spool: bool) -> None:
        self._path, self._name, self._spool = path, name_of(path), spool
        self._is_pipe = path == STANDARD_INPUT or _is_pipe(Path(path))
        self._copy: IO[bytes] | None = None
        self._was_read = False
        if not self._is_pipe:  # A missing file is reported before hours go into the others.
            with decoding.open_bytes(path):
                pass

    def __iter__(self) -> Iterator[Target]:
        with self._opened() as packed, decoding.open_unpacked(packed, self._name) as stream:
            yield from _targets_in(stream, self._name, stem_of(self._path))

    @contextmanager
    def _opened(self) -> Iterator[IO[bytes]]:
        if self._is_pipe and self._spool:
            self._copy = self._copy or self._copied()
            self._copy.seek(0)
            yield self._copy
            return
        if self._is_pipe and self._was_read:
            raise InputError(f"{self._name}: a pipe cannot be read again; pass spool=True")
        self._was_read = True
        with decoding.open_bytes(self._path) as stream:
            yield stream

    def _copied(self) -> IO[bytes]:
        with decoding.open_bytes(self._path) as stream:
            try:
                copy = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, copy.close)
                shutil.copyfileobj(stream, copy)
                copy.flush()
            except OSError as error:
                raise InputError(
                    f"{self._name}: cannot be copied for later rounds: {error.strerror}; "
                    "give a file, or set TMPDIR to a folder with room"
                ) from None
        return copy


class _TargetFiles:
    def __init__(self, files: Sequence[_TargetFile]) -> None:
        self._files = files

    def __iter__(self) -> Iterator[Target]:
        for file in self._files:
            yield from file


def _is_pipe(path: Path) -> bool:
    try:
        return path.is_fifo() or path.is_char_device() or path.is_socket()
    except OSError:  # Opening it says what is wrong.
        return False


def _targets_in(stream: IO[bytes], name: str, stem: str) -> Iterator[Target]:
    head = stream.read(HEAD_BYTES)
    encoding, whole = decoding.encoding_of(head, name), decoding.rejoined(head, stream)
    top = re.sub("\r\n?", "\n", head.decode(encoding, "replace").replace("\ufeff", ""))
    is_fasta, is_small = _is_fasta(top), len(head) < HEAD_BYTES
    if is_fasta and not (is_small and _has_other_notation(top)):
        source = Source(name, [], stem)
        errors = "surrogateescape" if encoding == "utf-8" else "replace"
        yield from FastaStream(io.TextIOWrapper(whole, encoding, errors), source)
        source.issue_warnings()
        return
    if not is_small:  # FASTQ and binary data are refused as such, and not for their size.
        source = decoding.source_from(head, name)
        refuse(source, detect(source, readers("records", "alignments") + refused()))
    source = decoding.source_from(decoding.read_within_limits(whole, name), name, stem)
    if is_fasta:
        _warn_of_digits(source)
    for rna in as_rnas(parse_source(parse_items, source), name):
        yield Target(rna.name, rna.sequence)


def _is_fasta(top: str) -> bool:
    """Whether the text starts with a header, and has no structures."""
    first = _FIRST_SYMBOL.search(top)
    return first is not None and first[1] == ">" and not _STRUCTURE_LINE.search(top)


def _has_other_notation(text: str) -> bool:
    """Such as numbered lines or modified bases, which only the reader of records takes."""
    stray = STRAY_SYMBOL.search(_HEADER_OR_COMMENT.sub("", text))
    return stray is not None and stray[0] != ">"


def _warn_of_digits(source: Source) -> None:
    for number, line in source.numbered():
        if re.search(r"\d", line) and not _HEADER_OR_COMMENT.match(line):
            source.warn(number, "ignored the digits, so positions count bases only")
