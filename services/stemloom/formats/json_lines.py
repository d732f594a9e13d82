"""One result a line, as the proto3 JSON of its message."""

import json
from typing import Any

from stemloom.rna.fields import fields_of


def format_json(noun: object) -> str:
    """A noun as one line. Zero values are written out; unset optional fields are not."""
    return json.dumps(_plain(noun), allow_nan=False) + "\n"


def _plain(noun: object) -> dict[str, Any]:
    plain = {}
    for field in fields_of(type(noun)):
        value = getattr(noun, field.name)
        if value is None:
            continue
        if field.nested:
            value = [_plain(item) for item in value] if field.repeated else _plain(value)
        plain[field.name] = value
    return plain
