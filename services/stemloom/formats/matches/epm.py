"""Exact pattern matches as text, as a table, as JSON, or as anchors on their RNAs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, starmap

from stemloom.formats.common.names import printable, table_cell
from stemloom.formats.common.numbers import format_number
from stemloom.formats.common.tsv import tsv_line, with_header
from stemloom.formats.json_lines import format_json
from stemloom.formats.records.dot_bracket import format_locarna
from stemloom.rna.errors import counted, warn
from stemloom.rna.matches import Match, Matches, anchored
from stemloom.rna.molecule import Rna

_COLUMNS = "match", "size", "score", "positions_a", "positions_b", "sequence", "structure"
_TABLE_COLUMNS = "result", "name_a", "name_b", "method", "selected", *_COLUMNS
_NUMERIC_COLUMNS = 3
# One long cell must not push all the others apart.
_WIDEST_COLUMN = 24


def format_text(results: Iterable[Matches]) -> Iterator[str]:
    """A heading and a table for each result, for people to read."""
    return (("\n" if index else "") + _as_text(result) for index, result in enumerate(results))


def format_table(results: Iterable[Matches]) -> Iterator[str]:
    """A line for each match."""
    return with_header(tsv_line(*_TABLE_COLUMNS), starmap(_as_table, enumerate(results, 1)))


def format_json_anchors(results: Iterable[Matches]) -> Iterator[str]:
    """The two RNAs of each result as JSON records, with its matches as anchors."""
    return ("".join(map(format_json, anchored(result))) for result in _warn_of_several(results))


def format_locarna_anchors(results: Iterable[Matches]) -> Iterator[str]:
    """The same as LocARNA's FASTA."""
    for result in _warn_of_several(results):
        # A fixed structure would keep LocARNA from using the ensemble itself.
        unfixed = result.method == "ensemble"
        rnas = (replace(rna, structure=None) if unfixed else rna for rna in anchored(result))
        yield "".join(map(format_locarna, rnas))


def _warn_of_several(results: Iterable[Matches]) -> Iterator[Matches]:
    for number, result in enumerate(results, 1):
        if number == 2:
            warn("anchors join two records only, so split the output before aligning: two a result")
        yield result


def _as_table(number: int, result: Matches) -> str:
    shared = *(rna.name for rna in result.rnas), result.method, result.selected
    start = number, *map(table_cell, shared)
    return "".join(tsv_line(*start, *cells) for cells in _rows(result))


def _as_text(result: Matches) -> str:
    a, b = result.rnas
    what = "all" if result.selected in ("all", "") else f"{result.selected} of"
    weight = f", by {result.weight}" if result.weight not in ("", "score") else ""
    lines = [
        printable(f"{a.name} and {b.name}: {what} {_count(result)}, method {result.method}"),
        printable(f"score {format_number(result.score)} (higher is better{weight}), ")
        + f"{counted(result.matched_bases, 'matched base')}, coverage {result.coverage:.1%}",
    ]
    if result.matches:
        lines += ["", *_in_columns([_COLUMNS, *_rows(result)])]
    if result.method == "ensemble" and result.selected == "chain":
        lines += ["", "structures that hold the chain:"]
        for rna in result.rnas:
            lines += [f">{printable(rna.name)}", rna.sequence, rna.structure or ""]
    return "".join(f"{line}\n" for line in lines)


def _count(result: Matches) -> str:
    return "1 match" if len(result.matches) == 1 else f"{len(result.matches):,} matches"


def _in_columns(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.rjust(width) if column < _NUMERIC_COLUMNS else cell.ljust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        yield "  ".join(cells).rstrip()


def _rows(result: Matches) -> Iterator[tuple[str, ...]]:
    for number, match in enumerate(result.matches, 1):
        sizes = str(number), str(len(match.positions_a)), format_number(match.score)
        yield *sizes, *_pieces(match, result.rnas[0])


def _pieces(match: Match, a: Rna) -> tuple[str, ...]:
    """Positions, sequence and structure, cut at the same places: wherever either RNA skips."""
    positions_a, positions_b = match.positions_a, match.positions_b
    runs = groupby(range(len(positions_a)), lambda x: (positions_a[x] - x, positions_b[x] - x))
    spans = [(run[0], run[-1]) for run in (list(members) for _, members in runs)]
    sequence = "".join([a.sequence[i - 1] for i in positions_a])
    structure = match.structure or "".join([a.structure[i - 1] for i in positions_a if a.structure])
    ranges = (
        ",".join(f"{side[x]}-{side[y]}" for x, y in spans) for side in (positions_a, positions_b)
    )
    texts = (",".join(text[x : y + 1] for x, y in spans if text) for text in (sequence, structure))
    return *ranges, *texts
