"""One result a line, as the proto3 JSON of its message."""

import json

from stemloom.rna.fields import to_plain


def format_json(noun: object) -> str:
    """A noun as one line. Zero values are written out; unset optional fields are not."""
    return json.dumps(to_plain(noun), allow_nan=False) + "\n"
