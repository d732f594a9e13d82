"""Tab-separated output."""

from collections.abc import Iterable, Iterator


def tsv_line(*cells: object) -> str:
    """The cells as they are. Pass names through `names.table_cell` first."""
    return "\t".join(map(str, cells)) + "\n"


def with_header(header: str, lines: Iterable[str]) -> Iterator[str]:
    """The header comes with the first line, so that a refused job prints nothing."""
    for line in lines:
        yield header + line
        header = ""
