"""Nouns as text in a named format, with a warning for whatever the format cannot hold."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from stemloom.formats.alignment_table import ALIGNMENT_HEADER, format_alignment_row
from stemloom.formats.alignment_text import format_alignment
from stemloom.formats.bpseq import format_bpseq
from stemloom.formats.clustal import format_clustal
from stemloom.formats.ct import format_ct
from stemloom.formats.dot_bracket import (
    count_anchor_lines,
    format_dot_bracket,
    format_fasta,
    format_gapped,
    format_locarna,
)
from stemloom.formats.json_lines import format_json
from stemloom.formats.pp import format_pp
from stemloom.formats.reading import aligned, as_alignments
from stemloom.formats.stockholm import format_stockholm
from stemloom.formats.table import RNA_HEADER, format_rna_row
from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import InputError, check_choice, warn
from stemloom.rna.molecule import Rna


class _Writer(NamedTuple):
    write: Callable[[Any], str]
    holds: str
    header: str = ""


_RNA_PARTS = "structure energy constraint reactivities anchors ensemble"
_RNA_WRITERS = {
    "text": _Writer(format_dot_bracket, "structure energy"),
    "json": _Writer(format_json, _RNA_PARTS),
    "tsv": _Writer(format_rna_row, "structure energy", RNA_HEADER),
    "dbn": _Writer(format_dot_bracket, "structure energy"),
    "fasta": _Writer(format_fasta, ""),
    "ct": _Writer(format_ct, "structure energy"),
    "bpseq": _Writer(format_bpseq, "structure"),
    "pp": _Writer(format_pp, "structure constraint anchors ensemble"),
    "locarna": _Writer(format_locarna, "structure constraint anchors"),
}
_RESULT_PARTS = "structure consensus_structure score positions"
_ALIGNMENT_PARTS = f"{_RESULT_PARTS} constraint anchors"
_ALIGNMENT_WRITERS = {
    "text": _Writer(format_alignment, _RESULT_PARTS),
    "json": _Writer(format_json, _ALIGNMENT_PARTS),
    "tsv": _Writer(format_alignment_row, _RESULT_PARTS, ALIGNMENT_HEADER),
    "dbn": _Writer(partial(format_gapped, structures=True), "structure"),
    "fasta": _Writer(partial(format_gapped, structures=False), ""),
    "stockholm": _Writer(format_stockholm, _RESULT_PARTS),
    "clustal": _Writer(format_clustal, ""),
}
# The others would write a record that no reader accepts.
_HOLD_AN_EMPTY_ALIGNMENT = ("text", "json", "tsv")


def format_rnas(rnas: Iterable[Rna], format: str = "dbn") -> Iterator[str]:
    """The text of each record in turn.

    >>> print(*format_rnas([Rna("hairpin", "GAAAC", "(...)")]), end="")
    >hairpin
    GAAAC
    (...)
    """
    check_choice("format", format, (*_RNA_WRITERS, "stockholm", "clustal"))
    checked = _checked_rnas(rnas, format)
    if format == "locarna":  # mlocarna wants the same number of anchor lines under every record
        records = list(checked)
        return map(partial(format_locarna, anchor_lines=count_anchor_lines(records)), records)
    if format in _RNA_WRITERS:
        return _written(checked, _RNA_WRITERS[format])
    return format_alignments(_stacked(list(checked), format), format)


def format_alignments(alignments: Iterable[Alignment], format: str = "stockholm") -> Iterator[str]:
    """The text of each alignment in turn, gaps included."""
    check_choice("format", format, tuple(_ALIGNMENT_WRITERS))
    if format == "stockholm":  # cmbuild wants a name on each of several alignments
        alignments = (
            replace(each, name=each.name or f"alignment_{n}")
            for n, each in enumerate(alignments, 1)
        )
    return _written(_checked_alignments(alignments, format), _ALIGNMENT_WRITERS[format])


def _checked_alignments(alignments: Iterable[Alignment], format: str) -> Iterator[Alignment]:
    for alignment in alignments:
        rows = alignment.rows
        if format == "tsv" and len(rows) != 2:
            raise InputError("a table holds alignments of two rows only; use stockholm or json")
        if not rows[0].sequence and format not in _HOLD_AN_EMPTY_ALIGNMENT:
            names = " and ".join(repr(row.name) for row in rows)
            warn(f"left out the empty alignment of {names}: {format} cannot hold it; json can")
            continue
        parts = vars(alignment) | {
            "structure": any(row.structure for row in rows),
            "score": bool(alignment.method),
            "positions": any(row.start > 1 for row in rows),
        }
        _warn_of_losses(parts, _ALIGNMENT_PARTS, _ALIGNMENT_WRITERS[format].holds, format)
        yield alignment


def _checked_rnas(rnas: Iterable[Rna], format: str) -> Iterator[Rna]:
    for rna in rnas:
        if format in _RNA_WRITERS:  # For the others, `aligned` says what a row cannot hold.
            _warn_of_losses(vars(rna), _RNA_PARTS, _RNA_WRITERS[format].holds, format)
        if format in ("ct", "bpseq", "stockholm") and rna.structure is None:
            warn(f"a record without a structure is written as unpaired in {format}")
        if format == "pp" and rna.structure and rna.ensemble:
            warn("pp holds the ensemble, so the structure is left out; json holds both")
        yield rna


def _warn_of_losses(values: dict[str, Any], parts: str, holds: str, format: str) -> None:
    lost = [part for part in parts.split() if values[part] and part not in holds.split()]
    if lost:
        warn(f"{format} has no place for: {', '.join(lost).replace('_', ' ')}; json holds all")


def _stacked(rnas: list[Rna], format: str) -> list[Alignment]:
    """Records as alignments. Stockholm can hold unaligned ones, each as an alignment of its own."""
    if format == "stockholm" and len(list(groupby(rnas, len))) > 1:
        warn("the records differ in length, so each is written as an alignment of its own")
        return [aligned([rna]) for rna in rnas]
    return as_alignments(rnas, f"cannot write {format}")


def _written(nouns: Iterable[Any], writer: _Writer) -> Iterator[str]:
    # The header waits for the first result, so that a refused job prints nothing.
    header = writer.header
    for noun in nouns:
        yield header + writer.write(noun)
        header = ""
