"""One result a line, as the proto3 JSON of its message."""

import json
import re
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.rna.alignment import Alignment
from stemloom.rna.fields import Field, fields_of, from_plain, to_plain
from stemloom.rna.matches import Matches
from stemloom.rna.molecule import Rna

# Each kind of result, by the field that only it has.
_KINDS: dict[str, type] = {"rows": Alignment, "sequence": Rna, "matches": Matches}
_OPENING = re.compile(r'[\s\[]*\{\s*"')
_BETWEEN_RESULTS = re.compile(r"[\s\[\],]*")
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")


def format_json(result: object) -> str:
    """A data type as one line. Zero values are written out, with the exceptions of `to_plain`."""
    return json.dumps(to_plain(result), allow_nan=False) + "\n"


def recognises(source: Source) -> bool:
    """Whether an object opens the text, or its second line; `parse` then reports the first."""
    top = [line[:50] for _, line in islice(source.numbered(), 50)]
    return any(_OPENING.match("".join(top[skipped:])) for skipped in (0, 1))


def parse(source: Source) -> Iterator[RnaOrAlignment | Matches]:
    """Results a line each, or indented, or in a list, as other tools may have left them."""
    for number, plain in _objects(source):
        kind = next((kind for key, kind in _KINDS.items() if key in plain), None)
        if kind is None:
            expected = " or ".join(map(repr, _KINDS))
            raise source.error(number, f"not a Stemloom result; expected the field {expected}")
        for key in _unknown_keys(kind, [plain]):
            source.warn(number, f"the unknown field {key!r} was left out")
        if kind is Rna and plain.get("name") in (None, ""):
            plain["name"] = source.record_name("")
        with source.at(number):
            item: RnaOrAlignment | Matches = from_plain(kind, plain)
            if not isinstance(item, Rna):
                item.check()
        yield item


def _objects(source: Source) -> Iterator[tuple[int, dict[str, Any]]]:
    text = "\n".join(source.lines)
    decoder = json.JSONDecoder(object_pairs_hook=_as_fields)
    number, start, end = 1, 0, 0
    while (gap := _BETWEEN_RESULTS.match(text, end)) and gap.end() < len(text):
        number += text.count("\n", start, gap.end())
        start = gap.end()
        try:
            plain, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise source.error(error.lineno, f"not valid JSON: {error.msg}") from None
        except (ValueError, RecursionError) as error:
            raise source.error(number, f"not valid JSON: {error}") from None
        if not isinstance(plain, dict):
            raise source.error(number, f"found {plain!r:.40}; expected a result in braces")
        yield number, plain


def _as_fields(members: list[tuple[str, Any]]) -> dict[str, Any]:
    """proto3 JSON may also spell its names in camel case."""
    fields = {
        key if key.islower() else re.sub("(?=[A-Z])", "_", key).lower(): value
        for key, value in members
    }
    if len(fields) < len(members):
        raise ValueError("a field is given twice")
    if _LONE_SURROGATE.search(str(fields.get("name"))):
        raise ValueError("a name has half of a surrogate pair")
    return fields


def _unknown_keys(kind: Any, objects: list[Any]) -> Iterator[str]:
    """The keys, at any depth, that are no field of their data type."""
    known = _fields_by_key(kind)
    mappings = [plain for plain in objects if isinstance(plain, dict)]
    for key in sorted(set().union(*mappings)):
        if key not in known:
            yield key
        elif known[key].nested:
            values = [plain.get(key) for plain in mappings]
            parts = [x for value in values for x in (value if isinstance(value, list) else [value])]
            yield from _unknown_keys(known[key].kind, parts)


@cache
def _fields_by_key(kind: Any) -> dict[str, Field]:
    parts = [kind, *(field.kind for field in fields_of(kind) if field.spliced)]
    return {field.name: field for part in parts for field in fields_of(part) if not field.spliced}


def json_objects(source: Source) -> Iterator[tuple[int, dict[str, Any]]]:
    """The object on each line. A line at a time, since a matrix can be large."""
    for number, line in source.numbered():
        try:
            plain = json.loads(line)
        except (ValueError, RecursionError):
            plain = None
        if not isinstance(plain, dict):
            raise source.error(number, f"found {line[:40]!r}; expected a whole JSON object")
        yield number, plain
