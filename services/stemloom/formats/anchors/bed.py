"""Anchors as BED intervals, as mlocarna takes them: record, start from 0, end, name."""

import re
from collections.abc import Sequence
from dataclasses import replace

from stemloom.formats.common.source import Source
from stemloom.rna.molecule import Anchor, Rna

_INTERVAL = re.compile(r"([^\t]+?)\s+([0-9]{1,9})\s+([0-9]{1,9})(?:\s+(\S+).*)?")
_REMARKS = ("#", "track ", "browser ")


def recognises(source: Source) -> bool:
    first = next((line for _, line in source.numbered() if not line.startswith(_REMARKS)), "")
    return not first.startswith((">", "{")) and bool(_INTERVAL.fullmatch(first))


def attach_anchors(source: Source, rnas: Sequence[Rna]) -> list[Rna]:
    """The records, with an anchor on each base of each interval, in place of their own."""
    places: dict[str, list[int]] = {}
    for index, rna in enumerate(rnas):
        for name in {rna.name, *rna.name.split()[:1]}:
            places.setdefault(name, []).append(index)
    anchors: list[list[Anchor]] = [[] for _ in rnas]
    lengths: dict[str, int] = {}
    for number, line in source.numbered():
        if line.startswith(_REMARKS):
            continue
        found = _INTERVAL.fullmatch(line)
        if not found or not found[4]:
            raise source.error(number, "expected a record, a start, an end and the anchor's name")
        record, start, stop, name = found[1], int(found[2]), int(found[3]), found[4]
        if record not in places:
            source.warn(
                number, f"left out the anchors of {record!r}, which is not among the records"
            )
            continue
        if len(places[record]) > 1:
            raise source.error(number, f"several records are called {record!r}; rename them")
        (index,) = places[record]
        if not start < stop <= len(rnas[index]):
            raise source.error(
                number, f"found {start} to {stop}; expected 0 <= start < end <= {len(rnas[index])}"
            )
        if lengths.setdefault(name, stop - start) != stop - start:
            raise source.error(
                number,
                f"the anchor {name!r} has {stop - start} bases here, but {lengths[name]} above",
            )
        anchors[index] += (Anchor(f"{name}.{n}", start + n) for n in range(1, stop - start + 1))
    if not any(anchors):
        raise source.error(1, "no interval names one of the records")
    return [replace(rna, anchors=tuple(own)) for rna, own in zip(rnas, anchors, strict=True)]
