"""Tables: tab-separated, or aligned for people."""

from collections.abc import Iterable, Iterator, Sequence


def tsv_line(*cells: object) -> str:
    """The cells as they are. Pass names through `names.table_cell` first."""
    return "\t".join(map(str, cells)) + "\n"


def with_header(header: str, lines: Iterable[str]) -> Iterator[str]:
    """The header comes with the first line, so that a refused job prints nothing."""
    for line in lines:
        yield header + line
        header = ""


def aligned_columns(rows: Sequence[Sequence[str]]) -> str:
    """A table for people: numbers flush right, and a name in the last column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join(
        "  ".join([*map(str.rjust, numbers, widths), name]) + "\n" for *numbers, name in rows
    )
