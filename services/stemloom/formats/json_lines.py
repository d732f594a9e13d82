"""One result a line, as the proto3 JSON of its message."""

import json
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from stemloom.formats.source import Item, Source
from stemloom.rna.alignment import Alignment
from stemloom.rna.fields import fields_of, from_plain, to_plain
from stemloom.rna.molecule import Rna

# Each kind of result, by the field that only it has.
_KINDS: dict[str, type] = {"rows": Alignment, "sequence": Rna}
_OPENING = re.compile(r'[\s\[]*\{\s*"')
_BETWEEN_RESULTS = re.compile(r"[\s\[\],]*")
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")


def format_json(noun: object) -> str:
    """A noun as one line. Zero values are written out; unset optional fields are not."""
    return json.dumps(to_plain(noun), allow_nan=False) + "\n"


def recognises(source: Source) -> bool:
    return bool(_OPENING.match("".join(line[:50] for line in source.lines[:50])))


def parse(source: Source) -> Iterator[Item]:
    """Results a line each, or indented, or in a list, as other tools may have left them."""
    for number, plain in _objects(source):
        kind = next((kind for key, kind in _KINDS.items() if key in plain), None)
        if kind is None:
            expected = " or ".join(map(repr, _KINDS))
            raise source.error(number, f"not a Stemloom result; expected the field {expected}")
        for key in sorted(plain.keys() - _known_keys(kind)):
            source.warn(number, f"the unknown field {key!r} was left out")
        with source.at(number):
            item: Item = from_plain(kind, plain)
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
    if _HALF_A_CHARACTER.search(str(fields.get("name"))):
        raise ValueError("a name has half of a surrogate pair")
    return fields


@cache
def _known_keys(kind: Any) -> set[str]:
    parts = [kind, *(field.kind for field in fields_of(kind) if field.spliced)]
    return {field.name for part in parts for field in fields_of(part) if not field.spliced}
