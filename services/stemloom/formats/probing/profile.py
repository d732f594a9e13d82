"""The reactivities of one RNA, as any file of probing data gives them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from stemloom.formats.common import base_rows
from stemloom.formats.common.base_rows import BaseRow
from stemloom.formats.common.source import Source
from stemloom.rna.molecule import Reactivity, Rna

VALUE = r"[-+]?(?:[0-9]{1,99}(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[-+]?[0-9]{1,2})?|nan?|n/a"
# RNAstructure's rule; files mostly write -999.
_MISSING_BELOW = -500
_USE_OPTION = "give the sequence as the input, and this file through --shape or --dms"


class ReactivityProfile(NamedTuple):
    """`name` may be empty. A row's base is an IUPAC letter, or empty."""

    source: Source
    name: str
    rows: list[BaseRow]
    says_dms: bool = False

    @property
    def line(self) -> int:
        return self.rows[0].line

    @property
    def reactivities(self) -> tuple[Reactivity, ...]:
        values = ((row.position, row.reactivity) for row in self.rows)
        return tuple(sorted(Reactivity(k, value) for k, value in values if value is not None))


def reactivity_in(text: str) -> float | None:
    """The number in a text that matches `VALUE`, or None if it marks a base without data."""
    if not text or text[0] in "nN":
        return None
    value = float(text.replace(",", "."))
    return None if value < _MISSING_BELOW else value


def checked_profile(
    source: Source, name: str, rows: list[BaseRow], says_dms: bool = False
) -> ReactivityProfile:
    """The rows as a profile, once their positions and bases are checked."""
    seen: dict[int, int] = {}
    for line, position, *_ in rows:
        if position == 0:
            raise source.error(line, "the position is 0; expected positions to count from 1")
        if seen.setdefault(position, line) != line:
            raise source.error(line, f"position {position} is also on line {seen[position]}")
    if with_bases := [row for row in rows if row.base]:
        bases = iter(base_rows.sequence_of(source, with_bases))
        rows = [row._replace(base=next(bases)) if row.base else row for row in rows]
    return ReactivityProfile(source, name, rows, says_dms)


def as_records(profiles: Iterable[ReactivityProfile]) -> Iterator[Rna]:
    """An RNA for each profile, which must give every base."""
    for profile in profiles:
        source, rows = profile.source, sorted(profile.rows, key=lambda row: row.position)
        for position, row in enumerate(rows, 1):
            if not row.base:
                raise source.error(row.line, f"SHAPE reactivities without bases; {_USE_OPTION}")
            if row.position != position:
                raise source.error(
                    row.line, f"the SHAPE reactivities leave out base {position}; {_USE_OPTION}"
                )
        name, sequence = source.record_name(profile.name), "".join(row.base for row in rows)
        shape, dms = ((), profile.reactivities) if profile.says_dms else (profile.reactivities, ())
        with source.at(profile.line):
            rna = Rna(name, sequence, reactivities=shape, dms=dms)
        yield rna
