"""One region of an alignment or of an RNA, cut out. Positions are 1-based and inclusive."""

import re
from collections.abc import Sequence
from typing import Any, TypeVar, overload

from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.annotation import SCORE_CUTOFFS, cut_annotations
from stemloom.rna.consensus import Consensus, ConsensusPair, Covariation
from stemloom.rna.ensemble import Ensemble
from stemloom.rna.errors import InputError, OptionError, warn
from stemloom.rna.molecule import Anchor, Reactivity, Rna
from stemloom.rna.structure import UNPAIRED, parse_pairs

Placed = TypeVar("Placed", Anchor, Reactivity)
Paired = TypeVar("Paired", ConsensusPair, Covariation)

_MOST_NAMES_LISTED = 5


@overload
def cut_region(whole: Alignment, start: int, end: int, name: str | None = None) -> Alignment: ...
@overload
def cut_region(whole: Rna, start: int, end: int, name: str | None = None) -> Rna: ...
def cut_region(
    whole: Alignment | Rna, start: int, end: int, name: str | None = None
) -> Alignment | Rna:
    """Cut one region out of an alignment or an RNA.

    Pairs that leave the region are dropped. An alignment keeps all its rows, with their own start
    and end in the region, and its confidences, consensus and covariation. What holds only for the
    whole, such as a score or an energy, is dropped.

    Parameters
    ----------
    whole : Alignment or Rna
        What to cut.
    start, end : int
        The first and last column, or with `name` positions in that RNA; 1-based and inclusive.
    name : str, optional
        The name of a row, or the first word of it.

    Returns
    -------
    Alignment or Rna
        The region, whose name says where it was. Its columns are numbered from 1.

    Raises
    ------
    OptionError
        If `start` and `end` are not whole numbers in ascending order, from 1.
    InputError
        If the region is not within `whole`, or not exactly one row has that name.

    Examples
    --------
    >>> rows = Row("a", "GGA-ACC", "((.-.))", 1, 6), Row("b", "GGAUACC", "((...))", 11, 17)
    >>> row = cut_region(Alignment(rows, "((...))"), 12, 17, "b").rows[0]
    >>> row.sequence, row.structure, row.start, row.end
    ('GA-ACC', '(.-.).', 2, 6)
    """
    if not (hasattr(start, "__index__") and hasattr(end, "__index__") and 1 <= start <= end):
        raise OptionError(
            f"the region is {start}-{end}; expected whole numbers with 1 <= start <= end"
        )
    if isinstance(whole, Rna):
        if name is not None:
            index_named([whole.name], name)
        _check_within(start, end, 1, len(whole), f"record {whole.name!r} has the positions")
        return _cut_rna(whole, slice(int(start) - 1, int(end)))
    whole.check()
    if name is not None:
        start, end = _columns_of(whole, name, start, end)
    _check_within(start, end, 1, len(whole.rows[0].sequence), "the alignment has the columns")
    return _cut_alignment(whole, slice(int(start) - 1, int(end)))


def indices_named(names: Sequence[str], name: str) -> list[int]:
    """Those with this name or, if there are none, with it as their first word."""
    exact = [index for index, each in enumerate(names) if each == name]
    return exact or [index for index, each in enumerate(names) if each.split()[:1] == [name]]


def index_named(names: Sequence[str], name: str) -> int:
    """The one of `indices_named`, or else an `InputError`."""
    found = indices_named(names, name)
    if len(found) > 1:
        raise InputError(f"{len(found)} rows are named {name!r}; give a whole name, or columns")
    if not found:
        listed = ", ".join(map(repr, names[:_MOST_NAMES_LISTED]))
        more = ", ..." * (len(names) > _MOST_NAMES_LISTED)
        raise InputError(f"no RNA is named {name!r}; expected one of {listed}{more}")
    return found[0]


def is_reversed(alignment: Alignment, index: int) -> bool:
    """Whether a row's positions fall from left to right, as a hit's do on the minus strand."""
    return alignment.strand == "-" and index == len(alignment.rows) - 1


def positions_of(row: Row, before: int, bases: int, is_falling: bool) -> tuple[int, int]:
    """The start and end of `bases` of a row's bases, which follow `before` others."""
    if not bases:
        return 0, 0
    start = row.end - before - bases + 1 if is_falling else row.start + before
    return start, start + bases - 1


def _check_within(start: int, end: int, first: int, last: int, holder: str) -> None:
    if start < first or end > last:
        raise InputError(f"the region is {start:,}-{end:,}, but {holder} {first:,}-{last:,}")


def _columns_of(alignment: Alignment, name: str, start: int, end: int) -> tuple[int, int]:
    index = index_named([row.name for row in alignment.rows], name)
    row = alignment.rows[index]
    columns = [column for column, letter in enumerate(row.sequence, 1) if letter != GAP]
    if not columns:
        raise InputError(f"row {row.name!r} has no bases; name another, or give columns")
    _check_within(start, end, row.start, row.end, f"row {row.name!r} has the positions")
    if is_reversed(alignment, index):
        return columns[row.end - end], columns[row.end - start]
    return columns[start - row.start], columns[end - row.start]


def _cut_alignment(whole: Alignment, kept: slice) -> Alignment:
    if cutoffs := [tag for tag, _ in whole.annotations if tag in SCORE_CUTOFFS]:
        warn(f"left out {', '.join(cutoffs)}: score cutoffs do not hold for a part of the columns")
    rows = (_cut_row(row, kept, is_reversed(whole, n)) for n, row in enumerate(whole.rows))
    return Alignment(
        tuple(rows),
        _cut_brackets(whole.consensus_structure, kept),
        name=f"{whole.name or 'columns'}/{kept.start + 1}-{kept.stop}",
        constraint=_cut_constraint(whole.constraint, kept),
        anchors=_cut_places(whole.anchors, kept),
        marks=whole.marks[kept],
        confidence=whole.confidence[kept],
        consensus=whole.consensus and _cut_consensus(whole.consensus, kept),
        guide_tree=whole.guide_tree,
        unaligned=whole.unaligned,
        strand=whole.strand,
        covariation=_cut_pairs(whole.covariation, kept),
        annotations=tuple(each for each in whole.annotations if each.tag not in SCORE_CUTOFFS),
        column_annotations=cut_annotations(whole.column_annotations, kept),
    )


def _cut_row(row: Row, kept: slice, is_falling: bool) -> Row:
    sequence = row.sequence[kept]
    before = kept.start - row.sequence.count(GAP, 0, kept.start)
    bases = len(sequence) - sequence.count(GAP)
    return Row(
        row.name,
        sequence,
        _cut_brackets(row.structure, kept),
        *positions_of(row, before, bases, is_falling),
        confidence=row.confidence[before : before + bases],
        reactivities=_cut_places(row.reactivities, slice(before, before + bases)),
        dms=_cut_places(row.dms, slice(before, before + bases)),
        annotations=row.annotations,
        column_annotations=cut_annotations(row.column_annotations, kept),
    )


def _cut_consensus(consensus: Consensus, kept: slice) -> Consensus:
    pairs = _cut_pairs(consensus.pairs, kept)
    return Consensus(consensus.sequence[kept], consensus.columns[kept], pairs)


def _cut_pairs(pairs: tuple[Paired, ...], kept: slice) -> tuple[Paired, ...]:
    return tuple(
        pair._replace(i=pair.i - kept.start, j=pair.j - kept.start)
        for pair in pairs
        if kept.start < pair.i and pair.j <= kept.stop
    )


def _cut_rna(whole: Rna, kept: slice) -> Rna:
    word, *description = whole.name.split(" ", 1)
    return Rna(
        " ".join([f"{word}/{kept.start + 1}-{kept.stop}", *description]),
        whole.sequence[kept],
        whole.structure and _cut_brackets(whole.structure, kept),
        constraint=_cut_constraint(whole.constraint, kept),
        reactivities=_cut_places(whole.reactivities, kept),
        anchors=_cut_places(whole.anchors, kept),
        dms=_cut_places(whole.dms, kept),
        ensemble=whole.ensemble and _cut_ensemble(whole.ensemble, kept),
    )


def _cut_ensemble(whole: Ensemble, kept: slice) -> Ensemble:
    """Its pairs and their loops. What the region's exterior loop holds is not known."""

    def inside(entries: tuple[Any, ...], *positions: str) -> tuple[Any, ...]:
        return tuple(
            each._replace(**{name: getattr(each, name) - kept.start for name in positions})
            for each in entries
            if kept.start < each.i and each.j <= kept.stop
        )

    return Ensemble(
        inside(whole.pairs, "i", "j"),
        inside(whole.bases_in_loops, "i", "j", "k"),
        inside(whole.pairs_in_loops, "i", "j", "k", "l"),
        engine=whole.engine,
    )


def _cut_brackets(line: str, kept: slice, other_symbols: str = GAP) -> str:
    """Part of a line of brackets, in which those whose partner is cut off become dots."""
    symbols = list(line)
    for i, j in parse_pairs(re.sub(f"[{other_symbols}]", UNPAIRED, line)):
        if i < kept.start or j >= kept.stop:
            symbols[i] = symbols[j] = UNPAIRED
    return "".join(symbols[kept])


def _cut_constraint(constraint: str | None, kept: slice) -> str | None:
    return constraint and _cut_brackets(constraint, kept, "^()")


def _cut_places(places: tuple[Placed, ...], kept: slice) -> tuple[Placed, ...]:
    inside = (each for each in places if kept.start < each.position <= kept.stop)
    return tuple(each._replace(position=each.position - kept.start) for each in inside)
