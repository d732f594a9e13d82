"""Records from files."""

from stemloom.formats.dot_bracket import parse_dot_bracket
from stemloom.formats.source import PathLike, read_text, source_name
from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Rna


def read_rnas(*paths: PathLike) -> list[Rna]:
    """The records of all files, in order. `-` is standard input."""
    rnas = []
    for path in paths:
        records = list(parse_dot_bracket(read_text(path), source_name(path)))
        if not records:
            raise InputError(
                f"{source_name(path)}: the file is empty; expected at least one record"
            )
        rnas += records
    return rnas
