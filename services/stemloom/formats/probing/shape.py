"""SHAPE reactivities.

A row is `position value`, `position base value`, or ShapeMapper's `position value error base`.
A missing value is left out, or is NA, nan or -999. `>name` starts the block of another RNA.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from stemloom.formats.common import base_rows
from stemloom.formats.common.base_rows import COUNT, BaseRow
from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.formats.records import bpseq, ct
from stemloom.rna.alphabet import IUPAC
from stemloom.rna.errors import counted
from stemloom.rna.molecule import Reactivity, Rna

_VALUE = r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[-+]?[0-9]{1,2})?|nan?|n/a"
_BASE = r"[^\W\d_]"
_LAYOUTS = [
    re.compile(rf"(?P<position>{COUNT}){rest}", re.IGNORECASE)
    for rest in (
        rf"(?: (?P<base>{_BASE}))?(?: (?P<value>{_VALUE}))?",
        rf" (?P<value>{_VALUE}) (?:{_VALUE}) (?P<base>{_BASE})",
    )
]
_COMMA_SEPARATED = re.compile(r"\s*[0-9]+,")
# RNAstructure's rule; files mostly write -999.
_MISSING_BELOW = -500
_A_ROW = "a row of position, perhaps base, and reactivity, such as '1 0.35' or '1 G 0.35'"
_USE_OPTION = "give the sequence as the input, and this file through --shape"


class _ReactivityProfile(NamedTuple):
    """One block. `name` may be empty; a row's base is in IUPAC letters, or empty."""

    name: str
    rows: list[BaseRow]

    @property
    def line(self) -> int:
        return self.rows[0].line

    @property
    def reactivities(self) -> tuple[Reactivity, ...]:
        values = ((row.position, row.reactivity) for row in self.rows)
        measured = (Reactivity(k, value) for k, value in values if value is not None)
        return tuple(sorted(measured))


def recognises(source: Source) -> bool:
    """Whether the text starts like reactivities."""
    lines = base_rows.first_lines(source)
    rows = [found for found in map(_fields, lines) if found]
    return (
        base_rows.enough_rows(len(rows), len(lines))
        and any(found["value"] for found in rows)
        and not bpseq.recognises(source)
        and not ct.recognises(source)
    )


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """One RNA for each block, which must give every base."""
    for profile in _profiles(source):
        rows = sorted(profile.rows, key=lambda row: row.position)
        for position, row in enumerate(rows, 1):
            if not row.base:
                raise source.error(row.line, f"SHAPE reactivities without bases; {_USE_OPTION}")
            if row.position != position:
                raise source.error(
                    row.line, f"the SHAPE reactivities leave out base {position}; {_USE_OPTION}"
                )
        sequence = "".join(row.base for row in rows)
        with source.at(profile.line):
            rna = Rna(source.record_name(profile.name), sequence, reactivities=profile.reactivities)
        yield rna


def attach_reactivities(source: Source, rnas: list[Rna]) -> list[Rna]:
    """The records with the file's reactivities.

    InterleavedReader go to records by name, whole or its first word; if no name matches, by order.
    """
    profiles = list(_profiles(source))
    chosen = _by_name(source, profiles, rnas) or _by_order(source, profiles, rnas)
    if without := [rna.name for index, rna in enumerate(rnas) if index not in chosen]:
        source.warn(
            profiles[0].line,
            f"no reactivities for {counted(len(without), 'record')}; the first is {without[0]!r}",
        )
    return [
        _attached(source, chosen[index], rna) if index in chosen else rna
        for index, rna in enumerate(rnas)
    ]


def _fields(line: str) -> re.Match[str] | None:
    """A comma is a decimal mark unless it follows the position."""
    separator = "," if _COMMA_SEPARATED.match(line) else ";"
    spaced = " ".join(line.replace(separator, " ").split())
    return _LAYOUTS[0].fullmatch(spaced) or _LAYOUTS[1].fullmatch(spaced)


def _row(number: int, line: str) -> BaseRow | None:
    found = _fields(line)
    if not found:
        return None
    text = (found["value"] or "nan").replace(",", ".")
    value = None if text[0] in "nN" or float(text) < _MISSING_BELOW else float(text)
    if not math.isfinite(value or 0):
        return None
    return BaseRow(number, int(found["position"]), found["base"] or "", reactivity=value)


def _profiles(source: Source) -> Iterator[_ReactivityProfile]:
    for headers, rows in base_rows.record_rows(source, _row, _A_ROW):
        seen: dict[int, int] = {}
        for line, position, *_ in rows:
            if position == 0:
                raise source.error(line, "the position is 0; expected positions to count from 1")
            if seen.setdefault(position, line) != line:
                raise source.error(line, f"position {position} is also on line {seen[position]}")
        if with_bases := [row for row in rows if row.base]:
            bases = iter(base_rows.sequence_of(source, with_bases))
            rows = [row._replace(base=next(bases)) if row.base else row for row in rows]
        yield _ReactivityProfile(base_rows.name_in(headers), rows)


def _by_name(
    source: Source, profiles: list[_ReactivityProfile], rnas: list[Rna]
) -> dict[int, _ReactivityProfile]:
    """The block for each index into `rnas`; empty if no name matches."""
    whole: dict[str, list[int]] = {}
    first_word: dict[str, list[int]] = {}
    for index, rna in enumerate(rnas):
        whole.setdefault(rna.name, []).append(index)
        first_word.setdefault(_first_word(rna.name), []).append(index)
    chosen: dict[int, _ReactivityProfile] = {}
    unused = []
    for profile in profiles:
        name = profile.name
        indices = whole.get(name) or first_word.get(name) or whole.get(_first_word(name))
        if not name or not indices:
            unused.append(profile)
            continue
        if len({rnas[index].sequence for index in indices}) > 1:
            raise source.error(
                profile.line, f"{name!r} names records with different sequences; rename them"
            )
        for index in indices:
            if chosen.setdefault(index, profile) is not profile:
                raise source.error(
                    profile.line,
                    f"a second block for {rnas[index].name!r}, after the one on line "
                    f"{chosen[index].line}; keep one",
                )
    if chosen:
        for profile in unused:
            source.warn(profile.line, "skipped a block that has no record's name")
    return chosen


def _first_word(name: str) -> str:
    return "".join(name.split()[:1])


def _by_order(
    source: Source, profiles: list[_ReactivityProfile], rnas: list[Rna]
) -> dict[int, _ReactivityProfile]:
    if len(profiles) == 1 and len({rna.sequence for rna in rnas}) == 1:
        profiles = profiles * len(rnas)  # several structures of one RNA
    if len(profiles) != len(rnas):
        raise source.error(
            profiles[0].line,
            f"{counted(len(profiles), 'block')} of reactivities for "
            f"{counted(len(rnas), 'record')}, and no name in common; "
            "start each block with '>' and the name of its record",
        )
    if named := next((profile for profile in profiles if profile.name), None):
        source.warn(named.line, f"no record is named {named.name!r}, so blocks are taken in order")
    return dict(enumerate(profiles))


def _attached(source: Source, profile: _ReactivityProfile, rna: Rna) -> Rna:
    for line, position, base, *_ in profile.rows:
        if position > len(rna):
            raise source.error(
                line,
                f"position {position}, but {rna.name!r} has {counted(len(rna), 'base')}; "
                "are these its reactivities?",
            )
        own = rna.sequence[position - 1]
        if base and set(IUPAC[base]).isdisjoint(IUPAC[own]):
            raise source.error(
                line,
                f"base {position} is {base} here, but {own} in {rna.name!r}; "
                "are these its reactivities, and numbered from its first base?",
            )
    if (last := max(row.position for row in profile.rows)) < len(rna):
        source.warn(
            profile.line, f"the rows end at base {last:,} of the {len(rna):,} in {rna.name!r}"
        )
    if rna.reactivities:
        source.warn(profile.line, "replaced the reactivities that a record already had")
    return replace(rna, reactivities=profile.reactivities)
