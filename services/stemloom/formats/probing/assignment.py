"""Which record each profile of reactivities belongs to, and at which bases."""

import re
from collections.abc import Sequence
from dataclasses import replace

from stemloom.formats.probing.profile import ReactivityProfile
from stemloom.rna.alphabet import IUPAC
from stemloom.rna.errors import counted
from stemloom.rna.molecule import DMS_BASES, Reactivity, Rna

_REGION = re.compile(r"(.+)/(\d{1,9})-(\d{1,9})")
# Normalised reactivities reach 1 and more, where raw mutation rates stay below this.
_HIGHEST_RAW_RATE, _ENOUGH_VALUES = 0.25, 20

_Chosen = dict[int, ReactivityProfile]


def with_reactivities(
    rnas: Sequence[Rna], profiles: Sequence[ReactivityProfile], is_dms: bool, offset: int
) -> list[Rna]:
    """The records with their profiles, which are found by name, by sequence, or else in order."""
    chosen = _by_name(profiles, rnas) or _by_order(profiles, rnas)
    if without := [rna.name for index, rna in enumerate(rnas) if index not in chosen]:
        profiles[0].source.warn(
            profiles[0].line,
            f"no reactivities for {counted(len(without), 'record')}; the first is {without[0]!r}",
        )
    return [
        _attached(chosen[index], rna, is_dms, offset) if index in chosen else rna
        for index, rna in enumerate(rnas)
    ]


def _by_name(profiles: Sequence[ReactivityProfile], rnas: Sequence[Rna]) -> _Chosen:
    """The profile for each index into `rnas`; empty if none says whose it is."""
    whole, first_word, regions, by_sequence = (dict[str, list[int]]() for _ in range(4))
    for index, rna in enumerate(rnas):
        whole.setdefault(rna.name, []).append(index)
        first_word.setdefault(_first_word(rna.name), []).append(index)
        by_sequence.setdefault(rna.sequence, []).append(index)
        if region := _REGION.fullmatch(_first_word(rna.name)):
            regions.setdefault(region[1], []).append(index)
    chosen: _Chosen = {}
    unused = []
    alone = {profile.source for profile in profiles}
    for profile in profiles:
        # A file of one nameless profile is known by its own name.
        name = profile.name or (profile.source.stem if len(alone) == len(profiles) else "")
        indices = name and (whole.get(name) or first_word.get(name) or whole.get(_first_word(name)))
        if indices and len({rnas[index].sequence for index in indices}) > 1:
            raise profile.source.error(
                profile.line, f"{name!r} names records with different sequences; rename them"
            )
        indices = indices or regions.get(_first_word(name))
        if not indices and not profile.name and len(alone) == len(profiles):
            indices = by_sequence.get("".join(row.base for row in profile.rows))
        if not indices:
            unused.append(profile)
        for index in indices or ():
            if (earlier := chosen.setdefault(index, profile)) is not profile:
                where = "" if earlier.source is profile.source else f" of {earlier.source.name}"
                raise profile.source.error(
                    profile.line,
                    f"a second block for {rnas[index].name!r}, after the one on line "
                    f"{earlier.line}{where}; keep one",
                )
    for profile in unused if chosen else ():
        profile.source.warn(profile.line, "skipped a block that has no record's name")
    return chosen


def _first_word(name: str) -> str:
    return "".join(name.split()[:1])


def _by_order(profiles: Sequence[ReactivityProfile], rnas: Sequence[Rna]) -> _Chosen:
    if len(profiles) == 1 and len({rna.sequence for rna in rnas}) == 1:
        profiles = [*profiles] * len(rnas)  # several structures of one RNA
    if len(profiles) != len(rnas):
        raise profiles[0].source.error(
            profiles[0].line,
            f"{counted(len(profiles), 'block')} of reactivities for "
            f"{counted(len(rnas), 'record')}, and no name in common; "
            "start each block with '>' and the name of its record, or name each file after it",
        )
    if named := next((profile for profile in profiles if profile.name), None):
        named.source.warn(
            named.line, f"no record is named {named.name!r}, so blocks are taken in order"
        )
    return dict(enumerate(profiles))


def _attached(profile: ReactivityProfile, rna: Rna, is_dms: bool, offset: int) -> Rna:
    source, line = profile.source, profile.line
    values = _placed(profile, rna, offset).reactivities
    if profile.says_dms and not is_dms:
        source.warn(line, "the file says that these are DMS data, so they are taken as such")
    if is_dms := is_dms or profile.says_dms:
        measured = values
        values = tuple(each for each in values if rna.sequence[each.position - 1] in DMS_BASES)
        if any(each.value for each in set(measured) - set(values)):
            source.warn(line, "left out the DMS reactivities of bases other than A and C")
    _warn_of_odd_values(profile, rna, values)
    if rna.dms if is_dms else rna.reactivities:
        source.warn(line, "replaced the reactivities that a record already had")
    return replace(rna, dms=values) if is_dms else replace(rna, reactivities=values)


def _placed(profile: ReactivityProfile, rna: Rna, offset: int) -> ReactivityProfile:
    """The profile in the record's positions. For `name/start-end`, it may count along `name`."""
    source, last = profile.source, max(row.position for row in profile.rows)
    region = _REGION.fullmatch(_first_word(rna.name))
    is_region = region and int(region[3]) - int(region[2]) + 1 == len(rna)
    if region and is_region and not offset and last > len(rna):
        offset = 1 - int(region[2])
    rows = [row._replace(position=row.position + offset) for row in profile.rows]
    inside = [row for row in rows if 1 <= row.position <= len(rna)]
    if len(inside) < len(rows) and not (inside and (offset or is_region)):
        outside = next(row for row in rows if not 1 <= row.position <= len(rna))
        raise source.error(
            outside.line,
            f"position {outside.position}, but {rna.name!r} has {counted(len(rna), 'base')}; "
            "are these its reactivities? If it is a region of what was probed, give an offset",
        )
    for line, position, base, *_ in inside:
        own = rna.sequence[position - 1]
        if base and set(IUPAC[base]).isdisjoint(IUPAC[own]):
            raise source.error(
                line,
                f"base {position} is {base} here, but {own} in {rna.name!r}; "
                "are these its reactivities, and numbered from its first base?",
            )
    if left_out := len(rows) - len(inside):
        source.warn(profile.line, f"left out {counted(left_out, 'row')} outside {rna.name!r}")
    elif last < len(rna) and not offset:
        source.warn(
            profile.line, f"the rows end at base {last:,} of the {len(rna):,} in {rna.name!r}"
        )
    return profile._replace(rows=inside)


def _warn_of_odd_values(profile: ReactivityProfile, rna: Rna, values: Sequence[Reactivity]) -> None:
    highest = max((each.value for each in values), default=-1)
    if highest < 0:
        profile.source.warn(profile.line, f"no base of {rna.name!r} has a reactivity of 0 or more")
    elif 0 < highest < _HIGHEST_RAW_RATE and len(values) >= _ENOUGH_VALUES:
        profile.source.warn(
            profile.line,
            f"the reactivities of {rna.name!r} reach only {highest:g}, as raw mutation rates do; "
            "normalise them, or every base will count as paired",
        )
