"""A square matrix as TSV, or as JSON with a row a line; and a table of clusters."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from stemloom.formats import json_lines
from stemloom.formats.common.decoding import PathLike
from stemloom.formats.common.names import name_in_cell, table_cell
from stemloom.formats.common.numbers import format_number
from stemloom.formats.common.source import Source
from stemloom.formats.distances import phylip
from stemloom.formats.reading import read_with
from stemloom.rna.arrays import Float64Array
from stemloom.rna.distances import DistanceMatrix, cell_count, cell_index, check_room
from stemloom.rna.errors import InputError, counted
from stemloom.rna.fields import from_plain

_KINDS = ("distance", "similarity")
_SYMMETRY_TOLERANCE = 1e-6
_JSON_ROW = re.compile(r'\{.*"(distances|shard)": *[\[{]')
_CORNER = re.compile(r'"?[\w-]*(distance|similarity)[" ]*[\t,;]', re.IGNORECASE)
_DIAGONAL = re.compile(r"[01]([.,]0*)?(e[-+]?0+)?", re.IGNORECASE)
_NO_CELLS = re.compile(r"sep=.?|[,;\s]*")
_EXPECTED = "expected a matrix as `stemloom distance` writes it"


class DistanceRow(NamedTuple):
    """A line of JSON: one record against all."""

    name: str
    metric: str
    higher_is_better: bool
    distances: tuple[float, ...]


class _MatrixRow(NamedTuple):
    number: int
    name: str
    values: Float64Array


def recognises(source: Source) -> bool:
    """Whether the text is our JSON or table, or has a first row that starts on the diagonal."""
    lines = (line for _, line in source.numbered() if not _NO_CELLS.fullmatch(line))
    header, row, *_ = [*islice(lines, 2), "", ""]
    if _JSON_ROW.match(header) or _CORNER.match(header) or phylip.recognises(source):
        return True
    separator = _separator(header)
    names, cells = (
        [x.strip('" ') for x in (line.split() if separator == " " else line.split(separator))[:2]]
        for line in (header, row)
    )
    return len(cells) == 2 and cells[0] in names and bool(_DIAGONAL.fullmatch(cells[1]))


def format_clusters(members: Iterable[tuple[str, int]]) -> Iterator[str]:
    """A table of each record's name and cluster, in the order of the records."""
    yield "name\tcluster\n"
    for name, number in members:
        yield f"{table_cell(name)}\t{number}\n"


def read_matrix(path: PathLike, *, max_memory: int | None = None) -> DistanceMatrix:
    r"""Read a distance or similarity matrix.

    Parameters
    ----------
    path : str or os.PathLike
        A square matrix as TSV, CSV or JSON, or a PHYLIP matrix; `-` is standard input.
    max_memory : int, optional
        The most bytes that the matrix may take; by default 80% of the machine's memory.

    Returns
    -------
    DistanceMatrix
        A similarity matrix if its diagonal is 1, and a distance matrix if that is 0.

    Raises
    ------
    InputError
        If the file cannot be read, or the matrix is not square, symmetric and finite.
    LimitError
        If the matrix needs more than `max_memory`.

    Examples
    --------
    >>> import pathlib, tempfile, stemloom
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "matrix.tsv")
    >>> _ = path.write_text("\ta\tb\na\t0\t2.5\nb\t2.5\t0\n")
    >>> stemloom.read_matrix(path).row(0).tolist()
    [0.0, 2.5]
    >>> folder.cleanup()
    """
    [matrix] = read_with(lambda source: list(parse(source, max_memory)), path, _EXPECTED)
    return matrix


def parse(source: Source, max_memory: int | None = None) -> Iterator[DistanceMatrix]:
    """The one matrix of a text."""
    if json_lines.recognises(source):
        yield _parse_json(source, max_memory)
    elif phylip.recognises(source):
        records, rows = phylip.square_rows(source, max_memory)
        yield _matrix(source, (_MatrixRow(*row) for row in rows), records, "", max_memory)
    else:
        yield _parse_table(source, max_memory)


def format_table(matrix: DistanceMatrix) -> Iterator[str]:
    """A square table, whose corner names the metric."""
    corner = f"{matrix.metric}_{_KINDS[matrix.higher_is_better]}".removeprefix("_")
    names = [table_cell(name) for name in matrix.names]
    yield "\t".join([table_cell(corner), *names]) + "\n"
    for index, name in enumerate(names):
        # Values repeat, so each is formatted once a row.
        values, places = np.unique(matrix.row(index), return_inverse=True)
        texts = np.array([format_number(value) for value in values.tolist()], object)
        yield "\t".join([name, *texts[places].tolist()]) + "\n"


def format_json_rows(matrix: DistanceMatrix) -> Iterator[str]:
    for index, name in enumerate(matrix.names):
        distances = tuple(matrix.row(index).tolist())
        yield json_lines.format_json(
            DistanceRow(name, matrix.metric, matrix.higher_is_better, distances)
        )


def _parse_table(source: Source, max_memory: int | None) -> DistanceMatrix:
    # Spreadsheets add a first line `sep=,`, and rows of empty cells.
    lines: Iterator[tuple[int, str]] = (
        each for each in source.numbered() if not _NO_CELLS.fullmatch(each[1])
    )
    top, header = next(lines, (1, ""))
    separator = _separator(header)
    corner, *names = _cells(source, top, header, separator) or [""]
    if not names:
        raise source.error(top, f"found {header[:40]!r}, which is no row of names; {_EXPECTED}")
    if (second := next(lines, None)) is not None:
        lines = chain([second], lines)
        name, *cells = _cells(source, *second, separator)
        if name == corner and len(cells) == len(names) + 1:  # R's write.table leaves out the corner
            corner, names = "", [corner, *names]

    def rows() -> Iterator[_MatrixRow]:
        for index, (number, line) in enumerate(lines):
            name, *cells = _cells(source, number, line, separator)
            if separator == ";":  # as spreadsheets write where the comma is the decimal mark
                cells = [cell.replace(",", ".") for cell in cells]
            if index < len(names) and name != names[index]:
                raise source.error(
                    number, f"the row is {name!r}; expected {names[index]!r}, as in the header"
                )
            yield _MatrixRow(number, name_in_cell(name), _numbers(source, number, cells))

    metric, _, kind = corner.rpartition("_")
    return _matrix(source, rows(), len(names), metric if kind in _KINDS else "", max_memory)


def _separator(header: str) -> str:
    unquoted = header if "\t" in header else re.sub('"[^"]*"', "", header)
    return next((mark for mark in "\t;," if mark in unquoted), " ")


def _cells(source: Source, number: int, line: str, separator: str) -> list[str]:
    if separator == "\t" and '"' not in line:
        return line.split(separator)
    try:
        line = line.lstrip() if separator == " " else line
        line = line if separator == "\t" else line.rstrip(separator)
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=separator != "\t"))
    except csv.Error as error:
        raise source.error(number, f"not a row of a table: {error}") from None
    return cells if separator == "\t" else [cell.strip() for cell in cells]


def _numbers(source: Source, number: int, cells: Sequence[str]) -> Float64Array:
    try:
        return np.array(cells, np.float64)
    except ValueError as error:
        cell = str(error).partition(": ")[2]
        raise source.error(number, f"found {cell:.40}; expected a number") from None


def _parse_json(source: Source, max_memory: int | None) -> DistanceMatrix:
    _, first = next(_json_rows(source))

    def rows() -> Iterator[_MatrixRow]:
        for number, row in _json_rows(source):
            if row.metric != first.metric:
                raise source.error(number, f"the metric is {row.metric!r}, after {first.metric!r}")
            yield _MatrixRow(number, row.name, np.array(row.distances))

    return _matrix(source, rows(), len(first.distances), first.metric, max_memory)


def _json_rows(source: Source) -> Iterator[tuple[int, DistanceRow]]:
    for number, plain in json_lines.json_objects(source):
        if "shard" in plain:
            raise source.error(number, "this is one part of a matrix; join the parts with --merge")
        if not plain.get("distances"):
            raise source.error(number, f"the field 'distances' is missing; {_EXPECTED}")
        with source.at(number):
            row = from_plain(DistanceRow, plain)
        yield number, row


def _matrix(
    source: Source, rows: Iterator[_MatrixRow], records: int, metric: str, max_memory: int | None
) -> DistanceMatrix:
    check_room(records, max_memory)
    condensed = np.empty(cell_count(records))
    offsets = cell_index(records, np.arange(records), 0)
    names: list[str] = []
    is_similarity = False
    for index, row in enumerate(rows):
        if index == records:
            raise source.error(row.number, f"one row more than the {records:,} columns")
        is_similarity = is_similarity if index else bool(row.values[:1].sum() == 1)
        with source.at(row.number):
            _check_row(row, records, condensed[offsets[:index] + index], names, is_similarity)
        condensed[offsets[index] + index + 1 : offsets[index] + records] = row.values[index + 1 :]
        names.append(row.name)
    if len(names) < records:
        raise InputError(
            f"{source.name}: found {counted(len(names), 'row')} for {records:,} columns; "
            "expected a square matrix. Was the file cut short?"
        )
    return DistanceMatrix(names, condensed, metric, is_similarity)


def _check_row(
    row: _MatrixRow,
    records: int,
    mirrored: Float64Array,
    earlier: Sequence[str],
    is_similarity: bool,
) -> None:
    values, index = row.values, len(earlier)
    if len(values) != records:
        raise InputError(f"found {counted(len(values), 'value')}; expected {records:,}")
    if not np.isfinite(values).all():
        raise InputError(f"found {values[~np.isfinite(values)][0]}; expected a finite number")
    if values[index] != is_similarity:
        raise InputError(
            f"{row.name!r} against itself is {values[index]:g}; expected 0 all along the diagonal, "
            "or 1 for a similarity"
        )
    if values.min() < 0 and not is_similarity:
        raise InputError(f"found the distance {values.min():g}; expected none below 0")
    for other in np.flatnonzero(abs(values[:index] - mirrored) > _SYMMETRY_TOLERANCE)[:1]:
        raise InputError(
            f"{row.name!r} against {earlier[other]!r} is {format_number(values[other])}, but the "
            f"reverse is {format_number(mirrored[other])}; expected a symmetric matrix"
        )
