"""One shard of a matrix as JSON: a line that says what it is part of, then a line for each run."""

import hashlib
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from stemloom.formats.common.decoding import PathLike, open_source
from stemloom.formats.common.source import Source
from stemloom.formats.common.tsv import with_header
from stemloom.formats.json_lines import format_json, json_objects
from stemloom.rna.distances import (
    DistanceMatrix,
    DistanceRun,
    Shard,
    cell_count,
    cell_index,
    check_room,
    missing_shards,
)
from stemloom.rna.errors import InputError, OptionError, counted
from stemloom.rna.fields import from_plain


class DistancePart(NamedTuple):
    """The first line. The parts of one matrix differ in `shard.index` and `pairs` alone."""

    shard: Shard
    pairs: int
    metric: str
    higher_is_better: bool
    fingerprint: str
    names: tuple[str, ...]


def fingerprint_of(inputs: Iterable[object]) -> str:
    """A digest of all that decides a matrix: its records and options."""
    digest = hashlib.sha256()
    for each in inputs:
        digest.update(format_json(each).encode())
    return digest.hexdigest()


def format_part(part: DistancePart, runs: Iterable[DistanceRun]) -> Iterator[str]:
    """A shard's lines. The header comes with the first run, so a refused job prints nothing."""
    return with_header(format_json(part), chain(map(format_json, runs), [""]))


def merge_parts(*paths: PathLike, max_memory: int | None = None) -> DistanceMatrix:
    """Join the shards of a distance matrix.

    Parameters
    ----------
    *paths : str or os.PathLike
        The files that `stemloom distance --shard` wrote, in any order.
    max_memory : int, optional
        The most bytes that the matrix may take; by default 80% of the machine's memory.

    Returns
    -------
    DistanceMatrix
        The matrix that one run without shards gives.

    Raises
    ------
    InputError
        Unless all shards are there, each once and whole, and belong to the same matrix.
    LimitError
        If the matrix needs more than `max_memory`.

    Examples
    --------
    >>> import tempfile
    >>> from stemloom.cli.main import main
    >>> command = ["distance", "docs/examples/hairpins.dbn", "--metric", "tree-edit", "-q"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     for n in 1, 2:
    ...         _ = main([*command, "--shard", f"{n}/2", "-o", f"{folder}/{n}.json"])
    ...     matrix = merge_parts(f"{folder}/2.json", f"{folder}/1.json")
    >>> list(matrix.names)
    ['a', 'b', 'x', 'c', 'd', 'y']
    """
    merger = None
    for path in paths:
        source = open_source(path)
        part = _heading(source)
        merger = merger or _ShardMerger(part, source.name, max_memory)
        merger.add(part, source)
    if merger is None:
        raise InputError("found no parts; expected the files that --shard wrote")
    return merger.matrix()


def _heading(source: Source) -> DistancePart:
    number, line = next(source.numbered(), (1, ""))
    plain = next(json_objects(source))[1] if line.startswith("{") else {}
    if not {"shard", "fingerprint", "names"} <= plain.keys():
        raise source.error(number, f"found {line[:40]!r}; expected a part that --shard wrote")
    try:
        return from_plain(DistancePart, plain)
    except (InputError, OptionError) as error:
        raise source.error(number, str(error)) from None


class _ShardMerger:
    """Holds one file at a time beside the matrix, whose cells are NaN until a part fills them."""

    def __init__(self, first: DistancePart, origin: str, max_memory: int | None) -> None:
        self._first, self._origin, self._records = first, origin, len(first.names)
        check_room(self._records, max_memory)
        self._condensed = np.full(cell_count(self._records), np.nan)
        self._files: dict[int, str] = {}
        self._warnings: dict[str, None] = {}

    def add(self, part: DistancePart, source: Source) -> None:
        self._check_same_matrix(part, source.name)
        self._files[part.shard.index] = source.name
        lines, pairs = json_objects(source), 0
        next(lines)
        for number, plain in lines:
            if "shard" in plain:
                raise source.error(number, "a second part begins; give each part as its own file")
            with source.at(number):
                pairs += self._place(from_plain(DistanceRun, plain))
        if pairs != part.pairs:
            raise InputError(
                f"{source.name}: found {counted(pairs, 'value')} of {part.pairs:,}; "
                f"run --shard {part.shard} again"
            )

    def matrix(self) -> DistanceMatrix:
        first = self._first
        if len(self._files) < first.shard.count:
            raise missing_shards(self._files, first.shard.count)
        if np.isnan(self._condensed).any():
            raise InputError("the parts leave cells of the matrix empty; run every shard again")
        return DistanceMatrix(
            first.names, self._condensed, first.metric, first.higher_is_better, [*self._warnings]
        )

    def _check_same_matrix(self, part: DistancePart, name: str) -> None:
        first = self._first
        if part.shard.count != first.shard.count:
            raise InputError(
                f"{name} is part {part.shard}, but {self._origin} is part {first.shard}; "
                "run every shard with the same N"
            )
        if part._replace(shard=first.shard, pairs=first.pairs) != first:
            raise InputError(
                f"{name} and {self._origin} are parts of different matrices; run every shard on "
                "the same records, in the same order and with the same options"
            )
        if earlier := self._files.get(part.shard.index):
            raise InputError(f"{earlier} and {name} are both part {part.shard}; give it once")

    def _place(self, run: DistanceRun) -> int:
        if not 0 <= run.row < run.start <= self._records - len(run.distances):
            raise InputError(f"the values lie outside a matrix of {self._records:,} records")
        at = cell_index(self._records, run.row, run.start)
        cells = self._condensed[at : at + len(run.distances)]
        if not np.isnan(cells).all():
            raise InputError("the values are for cells that an earlier line has filled")
        cells[:] = run.distances
        self._warnings |= dict.fromkeys(run.warnings)
        return len(cells)
