"""What `scan --shard` writes: a line of JSON that names the scan, and then its hits."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from stemloom.formats.common.source import Source
from stemloom.formats.json_lines import format_json, json_objects
from stemloom.formats.reading import read_with
from stemloom.rna.alignment import Alignment
from stemloom.rna.distances import Shard
from stemloom.rna.errors import InputError
from stemloom.rna.fields import from_plain, to_plain
from stemloom.rna.hits import is_scan_hit

_EXPECTED = "expected a part as `stemloom scan --shard` writes it"


class ScanPart(NamedTuple):
    """`scan` is the same text in all parts of one scan. `lengths` are of the targets with hits."""

    shard: Shard
    scan: str
    lengths: Mapping[str, int]
    hits: Sequence[Alignment]


def format_part(part: ScanPart) -> Iterator[str]:
    header = {"scan": part.scan, "part": to_plain(part.shard), "hits": len(part.hits)}
    yield json.dumps(header | {"lengths": part.lengths}) + "\n"
    yield from map(format_json, part.hits)


def read_parts(paths: Sequence[str]) -> list[ScanPart]:
    """All the parts of one scan, in any order."""
    parts = [read_with(_parse, path, _EXPECTED) for path in paths]
    if len({(part.scan, part.shard.count) for part in parts}) > 1:
        raise InputError("the parts are of different scans; give each the same input and options")
    given, count = sorted(part.shard.index for part in parts), parts[0].shard.count
    if len(given) != count or len(set(given)) != count:
        raise InputError(f"found the parts {given!s:.60}; expected each of 1 to {count} once")
    return parts


def _parse(source: Source) -> ScanPart:
    objects = json_objects(source)
    top, header = next(objects, (1, dict[str, Any]()))
    lengths = header.get("lengths")
    if not isinstance(lengths, dict) or not all(type(x) is int for x in lengths.values()):
        raise source.error(top, _EXPECTED)
    hits = []
    for number, plain in objects:
        with source.at(number):
            hits.append(from_plain(Alignment, plain))
            hits[-1].check()
        if not is_scan_hit(hits[-1]):
            raise source.error(number, "this is no hit of a scan")
    if len(hits) != header.get("hits"):
        raise source.error(top, "the part lacks some of its hits; was it cut short?")
    with source.at(top):
        shard = from_plain(Shard, header.get("part"))
    return ScanPart(shard, str(header.get("scan")), lengths, hits)
