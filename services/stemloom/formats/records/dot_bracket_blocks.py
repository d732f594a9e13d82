"""A FASTA or dot-bracket file cut into blocks: a name, and the lines of data under it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from stemloom.formats.common.source import Source

MAX_TITLE_LINES = 5

_NAME_COMMENT = re.compile(r"#\s*(?:(?:Name|File ?name)\s*:|File\b:?)\s*(.*)", re.IGNORECASE)
_TAG_FIRST = re.compile(r"(#(?:S|FS|A\d+))\s+(\S+)")
_COMMENTED_BASES = re.compile("[#;][ACGUTNacgutn]{10}")
_STRUCTURE = re.compile(r"[-.()\[\]{}<>A-Za-z]+(?:\s+[-(\[{#].*)?")
_CONSTRAINT = re.compile(r"[.x|<>()]+\s+#S")
_PLAIN = re.compile(r"[-ACGUTNacgutn.~_()\[\]{}<>]")
_ENERGY_OR_LAYOUT = re.compile(r"[\s\d]+|#\w+$")
_BRACKETS_ALONE = re.compile(r"[.()]{4}")
_ALIFOLD_TITLE = re.compile(r"\d+ sequences; length of alignment \d+\.")
_GENBANK_MARKS = ("ORIGIN", "//")


@dataclass
class FastaBlock:
    """`name` is `None` where the file has no header, and empty where the header is."""

    number: int
    name: str | None = None
    lines: list[tuple[int, str]] = field(default_factory=list)
    open_angles: int = 0

    def add(self, number: int, line: str) -> None:
        """Take a line of data."""
        self.lines.append((number, line))
        if "#" not in line:
            self.open_angles += line.count("<") - line.count(">")

    def continues_with(self, line: str) -> bool:
        """Whether a line that begins with `>` is more of this block, and not a header."""
        if self.open_angles >= line.count(">") - line.count("<") and self.open_angles > 0:
            return bool(_STRUCTURE.fullmatch(line)) and not re.match(">[A-Za-z]*[G-Zg-z]", line)
        return bool(self.lines and _CONSTRAINT.fullmatch(line))


def blocks(source: Source) -> Iterator[FastaBlock]:
    """The blocks of a file, in order."""
    lines = _without_title(source, _up_to_end_mark(source))
    if lines and _is_seq_file(lines):
        return _seq_blocks(source, lines)
    return _fasta_blocks(source, lines)


def looks_like_data(text: str) -> bool:
    """Whether the text is mostly bases or brackets, and so no name or prose."""
    symbols = _ENERGY_OR_LAYOUT.sub("", text)
    plain = len(symbols) - len(_PLAIN.sub("", symbols))
    return plain > 0.75 * len(symbols) or bool(_BRACKETS_ALONE.match(symbols))


def warn_of_commented_bases(source: Source, number: int, line: str) -> None:
    """Note a comment that looks like a line of the sequence."""
    if _COMMENTED_BASES.match(line):
        source.warn(number, f"left out a line of bases as a comment: it begins with {line[0]!r}")


def _up_to_end_mark(source: Source) -> list[tuple[int, str]]:
    """RNAforester and ViennaRNA stop reading at `@`."""
    lines = []
    rest = source.numbered()
    for number, line in rest:
        if line == "@":
            break
        lines.append((number, line.lstrip()))
    if after := next(rest, None):
        source.warn(after[0], "left out all that follows '@', which ends the input")
    return lines


def _without_title(source: Source, lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    for count, (_, line) in enumerate(lines[: MAX_TITLE_LINES + 1]):
        if line.startswith((">", "#", ";", *_GENBANK_MARKS)) or looks_like_data(line):
            for number, title in lines[:count]:
                if not _ALIFOLD_TITLE.fullmatch(title):
                    source.warn(number, f"left out {title[:40]!r} as a title; a name follows '>'")
            return lines[count:]
    return lines


def _fasta_blocks(source: Source, lines: list[tuple[int, str]]) -> Iterator[FastaBlock]:
    block = FastaBlock(lines[0][0] if lines else 1)
    for number, line in lines:
        name = None
        if line[0] == ">" and not block.continues_with(line):
            name = line[1:].strip()
        elif line[0] not in "#;":
            if line not in _GENBANK_MARKS:
                block.add(number, line)
        elif tagged := _TAG_FIRST.fullmatch(line):
            block.add(number, f"{tagged[2]} {tagged[1]}")
        elif (named := _NAME_COMMENT.match(line)) and (block.lines or block.name is None):
            name = named[1]
        else:
            warn_of_commented_bases(source, number, line)
        if name is not None:
            if block.lines or (block.name is not None and not _is_comment(source, block.number)):
                yield block
            block = FastaBlock(number, name)
    if block.lines or block.name is not None:
        yield block


def _is_comment(source: Source, number: int) -> bool:
    """A `#Name:` line starts no record of its own if a `>name` line follows it."""
    return source.lines[number - 1].lstrip().startswith("#")


def _is_seq_file(lines: list[tuple[int, str]]) -> bool:
    """RNAstructure's .seq has `;` comments, a title, and a sequence that ends in `1`."""
    return (
        lines[0][1].startswith(";")
        and lines[-1][1].endswith("1")
        and not any(line.startswith(">") for _, line in islice(lines, 300))
    )


def _seq_blocks(source: Source, lines: list[tuple[int, str]]) -> Iterator[FastaBlock]:
    block = None
    for number, line in lines:
        if line.startswith(";"):
            continue
        if block is None:
            untitled = len(line) >= 10 and line.rstrip("1").isalpha() and looks_like_data(line)
            block = FastaBlock(number, "" if untitled else line)
            if not untitled:
                continue
        if line != line.upper():
            source.warn(number, "lower case is read as upper case, and not as 'unpaired'")
        if bases := line.removesuffix("1").rstrip():
            block.add(number, bases)
        if line.endswith("1"):
            yield block
            block = None
    if block is not None:
        yield block
