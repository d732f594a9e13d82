"""FASTA files that give a structure as a record of its own, under a header of its own."""

import re
from collections.abc import Iterator, Sequence

from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.formats.records.raw_records import (
    RawRecord,
    alignment_with_consensus,
    joined,
    records_or_alignment,
)

_WORDS = (
    r"(?:consensus|cons|secondary|sec|struct(?:ure)?|str|ss|dot-?bracket|dbn?|fold(?:ing)?|mfe|2d"
    r"|alifold|#=GC)"
)
_ONLY_STRUCTURE = re.compile(rf"(?:{_WORDS}[\W_]?){{1,4}}", re.IGNORECASE)
_AFFIX = re.compile(rf"^(?:{_WORDS}[\W_])+|(?:[\W_](?:{_WORDS}|seq(?:uence)?))+$", re.IGNORECASE)
_LONGEST_NAME = 200


def with_structure_records(
    source: Source, records: Sequence[RawRecord]
) -> Iterator[RnaOrAlignment]:
    """The items of a file, where a bare structure goes to the sequence or the rows that it is of.

    Its header must say so: `>a structure` for `>a`, or `>SS_cons` for rows of its width.
    """
    bare = [record for record in records if record.structure and not record.sequence]
    rows = [record for record in records if record.sequence]
    if not bare or not rows:
        return records_or_alignment(source, records)
    if len(bare) == 1 and len(rows) == len(records) - 1 > 1 and _is_consensus(bare[0], rows):
        return iter([alignment_with_consensus(source, rows, bare[0])])
    return records_or_alignment(source, _paired_up(source, records))


def _is_consensus(record: RawRecord, rows: Sequence[RawRecord]) -> bool:
    width = len(joined(record.structure))
    return bool(_ONLY_STRUCTURE.fullmatch(record.name)) and all(
        len(row.sequence) == width and not (row.anchors or row.constraint) for row in rows
    )


def _paired_up(source: Source, records: Sequence[RawRecord]) -> list[RawRecord]:
    """Each structure goes to the sequence of its name, or, if it has none, to the one above."""
    kept = dict(enumerate(records))
    by_name = {_stem(each.name): index for index, each in reversed(kept.items()) if each.sequence}
    for index, record in enumerate(records):
        if record.sequence or not record.structure:
            continue
        is_nameless = _ONLY_STRUCTURE.fullmatch(record.name)
        at = index - 1 if is_nameless else by_name.get(_stem(record.name), -1)
        owner = kept.get(at)
        if owner and not owner.structure and len(owner.sequence) == len(joined(record.structure)):
            source.warn(record.number, "read a record of brackets as its sequence's structure")
            kept[at] = owner._replace(structure=record.structure, energy=record.energy)
            del kept[index]
    return list(kept.values())


def _stem(name: str) -> str:
    return _AFFIX.sub("", "".join(name[:_LONGEST_NAME].split()[:1])) or name
