"""Records from files."""

from stemloom.formats.decoding import PathLike, open_source
from stemloom.formats.dot_bracket import parse_dot_bracket
from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Rna


def read_rnas(*paths: PathLike) -> list[Rna]:
    """The records of all files, in order. `-` is standard input."""
    rnas = []
    for path in paths:
        records = list(parse_dot_bracket("\n".join(open_source(path).lines), str(path)))
        if not records:
            raise InputError(f"{path!s}: the file is empty; expected at least one record")
        rnas += records
    return rnas
