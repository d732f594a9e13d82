"""The header of a CSV or TSV table that is read, and the cells of a line near it."""

import csv
from typing import NamedTuple

MAX_LINES_ABOVE, MAX_HEADER_LENGTH = 30, 20_000


class TableHeader(NamedTuple):
    """`number` is that of its line, and `columns` gives the column of each part that is read."""

    number: int
    separator: str
    headings: list[str]
    columns: dict[str, int]


def cells_of(line: str, separator: str) -> list[str]:
    """The cells within the first `MAX_HEADER_LENGTH` characters."""
    return next(csv.reader([line[:MAX_HEADER_LENGTH]], delimiter=separator), [])
