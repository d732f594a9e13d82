"""Nouns from files, whose format is told by content and never by name."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from stemloom.formats import (
    bprna,
    bpseq,
    clustal,
    ct,
    dot_bracket,
    dot_plot,
    json_lines,
    newick,
    pp,
    shape,
    stockholm,
    table,
)
from stemloom.formats.decoding import PathLike, open_source
from stemloom.formats.other_formats import refuse_summaries
from stemloom.formats.source import Item, Source
from stemloom.rna.alignment import Alignment, whole_row
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import InputError, counted, warn
from stemloom.rna.matches import Matches
from stemloom.rna.molecule import Rna
from stemloom.rna.tree import Tree

Parsed = TypeVar("Parsed")

# Those with a signature come first. What none of them claims is FASTA or dot-bracket.
_FORMATS = (json_lines, stockholm, dot_plot, pp, clustal, bprna, ct, bpseq, table, shape)
_NOT_IN_A_ROW = ("energy", "constraint", "reactivities", "anchors", "ensemble")


def read_rnas(*paths: PathLike) -> list[Rna]:
    """The records of all files, in order; the rows of an alignment lose their gaps.

    `-` is standard input. What a reader changes or leaves out comes as a `StemloomWarning`.
    """
    return [rna for path in paths for rna in as_rnas(read_items(path), str(path))]


def read_alignments(*paths: PathLike) -> list[Alignment]:
    """The alignments of all files, in order. Records of one length count as an alignment."""
    return [found for path in paths for found in as_alignments(read_items(path), str(path))]


def read_matches(*paths: PathLike) -> list[Matches]:
    """The saved exact pattern matches of all files, in order."""
    rnas, saved = read_rnas_or_matches(*paths)
    if rnas:
        raise InputError(
            f"found records, first {rnas[0].name!r}; expected matches as saved by "
            "`stemloom epm --format json`"
        )
    return saved


def read_rnas_or_matches(*paths: PathLike) -> tuple[list[Rna], list[Matches]]:
    """The records of all files, or else their saved matches; a mixture is an error."""
    rnas: list[Rna] = []
    saved: list[Matches] = []
    for path in paths:
        results = read_with(parse_results, path)
        saved += [result for result in results if isinstance(result, Matches)]
        if items := [result for result in results if not isinstance(result, Matches)]:
            rnas += as_rnas(items, str(path))
        if rnas and saved:
            raise InputError(f"{path}: found both records and saved matches; give only one kind")
    return rnas, saved


def read_tree(path: PathLike) -> Tree:
    """The tree in a Newick file."""
    return read_with(_parse_tree, path)


def read_reactivities(path: PathLike, rnas: Sequence[Rna]) -> list[Rna]:
    """The records, with the SHAPE data of a file laid on them."""
    return read_with(lambda source: shape.attach_reactivities(source, list(rnas)), path)


def read_items(path: PathLike) -> list[Item]:
    """The records and alignments of a file, as it holds them."""
    return read_with(parse_items, path)


def read_with(parse: Callable[[Source], Parsed], path: PathLike) -> Parsed:
    """What `parse` makes of a file."""
    source = open_source(path)
    if not any(source.lines):
        raise InputError(f"{source.name}: the file is empty; expected at least one record")
    parsed = parse(source)
    source.issue_warnings()
    return parsed


def parse_items(source: Source) -> list[Item]:
    """The items of a text in any format. Saved matches stand for their two RNAs."""
    return [
        item
        for result in parse_results(source)
        for item in (result.rnas if isinstance(result, Matches) else [result])
    ]


def parse_results(source: Source) -> list[Item | Matches]:
    """All that a text in any format holds."""
    refuse_summaries(source)
    format = next((format for format in _FORMATS if format.recognises(source)), dot_bracket)
    items = list(format.parse(source))
    if not items:
        raise InputError(f"{source.name}: the file has no records; expected at least one")
    return items


def _parse_tree(source: Source) -> Tree:
    """Newick is so free that a structure or a sequence would pass as a tree of one leaf."""
    number, line = next(source.numbered())
    if not newick.recognises(source) and not line.endswith(";"):
        raise source.error(
            number, f"found {line[:40]!r}; expected a Newick tree such as (a,b); RNAs are no tree"
        )
    return newick.parse_newick(source)


def as_rnas(items: Sequence[Item], origin: str) -> Iterator[Rna]:
    """Each record, and each row of each alignment."""
    rows = [row for item in items if isinstance(item, Alignment) for row in item.rows]
    empty = [row.name for row in rows if not row.sequence.strip(GAP)]
    if items and len(empty) == len(rows) and all(isinstance(item, Alignment) for item in items):
        raise InputError(f"{origin}: no row has any bases; expected at least one record")
    if empty:
        warn(f"{origin}: left out {counted(len(empty), 'row')} without bases, first {empty[0]!r}")
    if any(GAP in row.sequence for row in rows):
        warn(f"{origin}: the rows of an alignment are taken as records, without their gaps")
    if any(row.start > 1 for row in rows):
        warn(f"{origin}: a row that is part of an RNA becomes a record, numbered anew from 1")
    for item in items:
        try:
            yield from _with_bases(item).rnas() if isinstance(item, Alignment) else [item]
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None


def _with_bases(alignment: Alignment) -> Alignment:
    return replace(alignment, rows=tuple(row for row in alignment.rows if row.sequence.strip(GAP)))


def as_alignments(items: Sequence[Item], origin: str) -> list[Alignment]:
    """Each alignment, and one more of all single records."""
    alignments = [item for item in items if isinstance(item, Alignment)]
    if rnas := [item for item in items if isinstance(item, Rna)]:
        if odd := next((rna for rna in rnas if len(rna) != len(rnas[0])), None):
            raise InputError(
                f"{origin}: the records are not aligned: {rnas[0].name!r} has {len(rnas[0]):,} "
                f"columns and {odd.name!r} has {len(odd):,}; align them first"
            )
        alignments.append(aligned(rnas))
    return alignments


def aligned(rnas: Sequence[Rna]) -> Alignment:
    """Records of one length, one above the other."""
    if lost := [part for part in _NOT_IN_A_ROW if any(getattr(rna, part) for rna in rnas)]:
        warn(f"a row of an alignment has no place for: {', '.join(lost)}")
    rows = tuple(whole_row(rna.name, rna.sequence, rna.structure or "") for rna in rnas)
    structures = {row.structure for row in rows}
    return Alignment(rows, structures.pop() if len(structures) == 1 else "")
