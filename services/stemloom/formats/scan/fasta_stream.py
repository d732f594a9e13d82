"""FASTA of any size, read in blocks. No line or record has to fit in memory."""

import re
from collections.abc import Iterator
from typing import IO

from stemloom.formats.common.decoding import NOT_UTF_8
from stemloom.formats.common.letters import GAP_SYMBOLS, is_protein
from stemloom.formats.common.source import Source
from stemloom.formats.records.dot_bracket_blocks import warn_of_commented_bases
from stemloom.rna.alphabet import LETTERS, as_rna
from stemloom.rna.errors import InputError
from stemloom.rna.targets import Target

BLOCK_LENGTH = 2**18
MAX_HEADER_LENGTH = 10**6
COMMENT_MARKS = "#;"

# Hard masking writes X for a base.
_BASES = f"{LETTERS}TX{LETTERS.lower()}tx"
_BASE_BYTES = _BASES.encode()
# DOS ends a file with Ctrl-Z, and word processors leave no-break spaces.
_BLANKS = " \t\n\v\f\x1a\xa0"
_GAP = re.compile(f"[{re.escape(GAP_SYMBOLS)}]")
STRAY_SYMBOL = re.compile(f"[^{_BASES}{_BLANKS}{re.escape(GAP_SYMBOLS)}]")
_WITHOUT_BLANKS_AND_GAPS = str.maketrans("", "", _BLANKS + GAP_SYMBOLS)
_UNDECODED = re.compile("[\udc80-\udcff]")
_SYMBOLS_SHOWN = 60


class FastaStream:
    """The records of a text, each as one or more `Target`s.

    `text` has `\\n` for every line end, and escapes bytes that are not UTF-8 as surrogates.
    `source` has no lines: it words the errors and warnings.
    """

    def __init__(self, text: IO[str], source: Source) -> None:
        self._text, self._source = text, source
        self._line = 1
        self._starts_a_line = True
        self._name, self._header_line, self._bases = "", 0, 0

    def __iter__(self) -> Iterator[Target]:
        while block := self._text.read(BLOCK_LENGTH):
            # Files that were joined keep their byte-order marks.
            yield from self._targets_in(block.replace("\ufeff", ""))
        self._end_record()

    def _targets_in(self, block: str) -> Iterator[Target]:
        """Sequence lines alternate with lines that start with a mark: headers and comments."""
        start = 0
        for mark in _marks_in(block):
            if mark < start:  # within a header or a comment
                continue
            if bases := self._bases_of(block[start:mark]):
                yield self._target(bases)
            if not self._starts_a_line:
                raise self._stray_error(block[mark], 0)
            start = block.find("\n", mark) + 1 or len(block)
            self._read_marked_line(block[mark:start])
        if bases := self._bases_of(block[start:]):
            yield self._target(bases)

    def _target(self, bases: str) -> Target:
        self._bases += len(bases)
        return Target(self._name, bases, self._bases > len(bases))

    def _read_marked_line(self, line: str) -> None:
        if not line.endswith("\n"):
            line += self._text.readline(MAX_HEADER_LENGTH)
        if len(line) > MAX_HEADER_LENGTH:
            raise self._source.error(
                self._line,
                f"a header or comment has over {MAX_HEADER_LENGTH:,} characters; "
                "expected a line break before the sequence",
            )
        if line[0] == ">":
            self._end_record()
            self._name = self._source.record_name(self._decoded(line[1:]).strip())
            self._header_line, self._bases = self._line, 0
        else:
            warn_of_commented_bases(self._source, self._line, line)
        self._line += 1

    def _decoded(self, header: str) -> str:
        if header.isascii() or not _UNDECODED.search(header):
            return header
        self._source.warn(self._line, NOT_UTF_8)
        return header.encode(errors="surrogateescape").decode("cp1252", "replace")

    def _end_record(self) -> None:
        if self._header_line and not self._bases:
            self._source.warn(self._header_line, "left out a record without bases")

    def _bases_of(self, lines: str) -> str:
        bases = lines.replace("\n", "")
        breaks = len(lines) - len(bases)
        if not bases.isascii() or bases.encode().translate(None, _BASE_BYTES):
            bases = self._without_blanks_and_gaps(lines)
        if bases and not self._header_line:
            number = self._line_at(lines, lines.index(bases[0]))
            raise self._source.error(number, "found bases; expected a '>name' line above them")
        self._line += breaks
        if not lines.endswith("\n"):
            last = lines.rpartition("\n")[2]
            self._starts_a_line = not last.strip() and (self._starts_a_line or breaks > 0)
        else:
            self._starts_a_line = True
        return bases

    def _without_blanks_and_gaps(self, lines: str) -> str:
        if stray := STRAY_SYMBOL.search(lines):
            raise self._stray_error(lines, stray.start())
        if gap := _GAP.search(lines):
            number = self._line_at(lines, gap.start())
            self._source.warn(number, "removed the gaps, so positions count bases only")
        return lines.translate(_WITHOUT_BLANKS_AND_GAPS)

    def _line_at(self, lines: str, index: int) -> int:
        return self._line + lines.count("\n", 0, index)

    def _stray_error(self, lines: str, index: int) -> InputError:
        before, symbol = lines[:index].translate(_WITHOUT_BLANKS_AND_GAPS), lines[index]
        start = max(lines.rfind("\n", 0, index) + 1, index - _SYMBOLS_SHOWN // 2)
        around = lines[start : start + _SYMBOLS_SHOWN].partition("\n")[0]
        if symbol.isalpha() and is_protein(as_rna(around)):
            problem = f"{around[:20]!r} looks like protein or prose; expected DNA or RNA"
        else:
            expected = "a line break before a header" if symbol == ">" else "an IUPAC letter"
            position = self._bases + len(before) + 1
            problem = f"found {symbol!r} at position {position:,}; expected {expected}"
        return self._source.error(self._line_at(lines, index), f"record {self._name!r}: {problem}")


def _marks_in(block: str) -> list[int]:
    """Where a header or a comment may start. `find` is many times faster than a pattern."""
    places = []
    for mark in f">{COMMENT_MARKS}":
        place = -1
        while (place := block.find(mark, place + 1)) >= 0:
            places.append(place)
    return sorted(places)
