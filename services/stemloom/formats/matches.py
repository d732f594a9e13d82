"""Exact pattern matches as text, as a table, as JSON, or as anchors on their RNAs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from stemloom.formats.dot_bracket import format_locarna
from stemloom.formats.json_lines import format_json
from stemloom.formats.names import printable, table_cell
from stemloom.formats.numbers import format_number
from stemloom.rna.errors import check_choice, counted, warn
from stemloom.rna.matches import MATCH_FORMATS, Match, Matches, anchored
from stemloom.rna.molecule import Rna

_COLUMNS = "match", "size", "score", "positions_a", "positions_b", "sequence", "structure"
_TABLE_COLUMNS = "result", "name_a", "name_b", "method", "selected", *_COLUMNS
_NUMERIC_COLUMNS = 3
# One long cell must not push all the others apart.
_WIDEST_COLUMN = 24


def format_matches(results: Iterable[Matches], format: str = "text") -> Iterator[str]:
    """The text of each result in turn.

    `locarna` and `anchors` write the two RNAs of a chain or cluster with its anchors, as LocARNA's
    FASTA and as JSON records.
    """
    check_choice("format", format, MATCH_FORMATS)
    return (_written(result, number, format) for number, result in enumerate(results, 1))


def _written(result: Matches, number: int, format: str) -> str:
    if format == "json":
        return format_json(result)
    if format == "text":
        return ("\n" if number > 1 else "") + _as_text(result)
    if format == "tsv":
        return _as_table(result, number)
    if number == 2:
        warn("anchors join two records only, so split the output before aligning: two a result")
    if format == "anchors":
        return "".join(map(format_json, anchored(result)))
    # A fixed structure would keep LocARNA from using the ensemble itself.
    unfixed = result.method == "ensemble"
    return "".join(
        format_locarna(replace(rna, structure=None) if unfixed else rna) for rna in anchored(result)
    )


def _as_table(result: Matches, number: int) -> str:
    names = [rna.name for rna in result.rnas]
    shared = str(number), *map(table_cell, (*names, result.method, result.selected))
    rows = [(*shared, *cells) for cells in _rows(result)]
    return "".join("\t".join(row) + "\n" for row in [_TABLE_COLUMNS] * (number == 1) + rows)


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
