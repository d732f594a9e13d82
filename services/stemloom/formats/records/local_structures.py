"""RNALfold's output: local structures, each with its energy and start, and then the sequence."""

import re
from collections.abc import Iterator

from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.formats.records.raw_records import RawRecord, records_or_alignment

_ENERGY = r"\(\s*(-?\d{1,9}\.\d+)\)"
_STRUCTURE = re.compile(rf"([.()+~]+)\s+{_ENERGY}\s+(\d{{1,9}})(?:\s+z=.*)?")


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """A record for each structure, of the bases that it spans, and named `name/start-end`."""
    name = ""
    structures: list[tuple[int, re.Match[str]]] = []
    records: list[RawRecord] = []
    for number, indented in source.numbered():
        line = indented.lstrip()
        if found := _STRUCTURE.fullmatch(line):
            structures.append((number, found))
        elif line.startswith(">"):
            _check_none_left(source, structures)
            name = line[1:].strip()
        elif not line.startswith("#") and not re.fullmatch(_ENERGY, line):
            sequence, name = source.letters(number, line), source.record_name(name)
            if not structures:
                source.warn(number, "left out a sequence that has no local structure")
            structures.sort(key=lambda each: int(each[1][3]))
            records += [_record(source, name, sequence, *each) for each in structures]
            name, structures = "", []
    _check_none_left(source, structures)
    return records_or_alignment(source, records)


def _check_none_left(source: Source, structures: list[tuple[int, re.Match[str]]]) -> None:
    if structures:
        raise source.error(
            structures[-1][0],
            "RNALfold's structures lack their sequence; is it cut short?",
        )


def _record(source: Source, name: str, bases: str, number: int, found: re.Match[str]) -> RawRecord:
    structure, start = found[1], int(found[3])
    end = start + len(structure) - 1
    if start < 1 or end > len(bases):
        raise source.error(
            number, f"the structure spans {start}-{end}, but the sequence has {len(bases):,} bases"
        )
    if "+" in structure:
        source.warn(number, "read the bases of a G-quadruplex ('+') as unpaired")
    word, *description = name.split(" ", 1)
    return RawRecord(
        number,
        " ".join([f"{word}/{start}-{end}", *description]),
        bases[start - 1 : end],
        [(number, re.sub("[+~]", ".", structure))],
        float(found[2]),
    )
