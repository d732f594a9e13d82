"""SHAPE reactivities.

A row is `position value`, `position base value`, or ShapeMapper's `position value error base`.
A missing value is left out, or is NA, nan or -999. `>name` starts the block of another RNA.
"""

import re
from collections.abc import Iterator

from stemloom.formats.common import base_rows
from stemloom.formats.common.base_rows import COUNT, BaseRow
from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.formats.probing.profile import (
    VALUE,
    ReactivityProfile,
    as_records,
    checked_profile,
    reactivity_in,
)
from stemloom.formats.records import bpseq, ct

_BASE = r"[^\W\d_]"
_LAYOUTS = [
    re.compile(rf"(?P<position>{COUNT}){rest}", re.IGNORECASE)
    for rest in (
        rf"(?: (?P<base>{_BASE}))?(?: (?P<value>{VALUE}))?",
        rf" (?P<value>{VALUE}) (?:{VALUE}) (?P<base>{_BASE})",
    )
]
_COMMA_SEPARATED = re.compile(r"\s*[0-9]+,")
_A_ROW = "a row of position, perhaps base, and reactivity, such as '1 0.35' or '1 G 0.35'"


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
    return as_records(profiles(source))


def profiles(source: Source) -> Iterator[ReactivityProfile]:
    """Each block."""
    for headers, rows in base_rows.record_rows(source, _row, _A_ROW):
        yield checked_profile(source, base_rows.name_in(headers), rows)


def _fields(line: str) -> re.Match[str] | None:
    """A comma is a decimal mark unless it follows the position."""
    line = line.replace('"', "")
    separator = "," if _COMMA_SEPARATED.match(line) else ";"
    spaced = " ".join(line.replace(separator, " ").split())
    return _LAYOUTS[0].fullmatch(spaced) or _LAYOUTS[1].fullmatch(spaced)


def _row(number: int, line: str) -> BaseRow | None:
    if not (found := _fields(line)):
        return None
    value = reactivity_in(found["value"] or "")
    return BaseRow(number, int(found["position"]), found["base"] or "", reactivity=value)
