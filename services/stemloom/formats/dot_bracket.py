"""FASTA, with or without dot-bracket lines under each sequence."""

import re
from collections.abc import Iterator

from stemloom.rna.errors import InputError, LimitError
from stemloom.rna.molecule import Rna

_STRUCTURE_SYMBOL = re.compile(r"[.()\[\]{}<>]")


def parse_dot_bracket(text: str, source: str) -> Iterator[Rna]:
    """The records of `text`; `source` names it in errors."""
    record: list[tuple[int, str]] = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line.startswith(">") and record:
            yield _parse_record(record, source)
            record = []
        if line:
            record.append((number, line))
    if record:
        yield _parse_record(record, source)


def _parse_record(lines: list[tuple[int, str]], source: str) -> Rna:
    (number, header), *body = lines
    if not header.startswith(">"):
        raise InputError(f"{source}, line {number}: expected a '>name' line above the sequence")
    sequence = structure = ""
    for line_number, line in body:
        if structure or _STRUCTURE_SYMBOL.search(line):
            number = number if structure else line_number
            structure += line
        else:
            sequence += line
    try:
        return Rna(header[1:].strip(), sequence, structure or None)
    except (InputError, LimitError) as error:
        raise type(error)(f"{source}, line {number}: {error}") from None
