"""What Stockholm has no field for, kept in comments that other tools pass over.

#=GF CC stemloom {"score": 12.5, "method": "forest"}
#=GS my_row CC stemloom {"name": "my row", "start": 4, "end": 20}
"""

import json
import math
from typing import Any, NamedTuple

from stemloom.formats.common.source import Source

MARK = "stemloom"
ALIGNMENT_FIELDS = {
    "name": str,
    "score": float,
    "relative_score": float,
    "higher_is_better": bool,
    "method": str,
    "mode": str,
    "unaligned": list,
    "e_value": float,
    "p_value": float,
    "strand": str,
    "covariation": list,
    "covariation_power": float,
    "structure_unknown": bool,
}
ROW_FIELDS = {"name": str, "start": int, "end": int, "p_value": float, "structure_unknown": bool}


class StockholmNote(NamedTuple):
    """A comment's line number and values."""

    number: int
    values: dict[str, Any]


def is_note(tag: str, text: str) -> bool:
    """Whether a `#=GF` or `#=GS` line with this tag and text is ours."""
    return tag == "CC" and text.startswith(f"{MARK} {{")


def parse_note(source: Source, number: int, text: str, fields: dict[str, Any]) -> StockholmNote:
    """The values of a note, each of the type that `fields` gives."""
    try:
        values = json.loads(text.removeprefix(MARK))
        json.dumps(values, ensure_ascii=False).encode()  # refuses a lone surrogate
    except (ValueError, RecursionError):
        raise source.error(number, f"the {MARK} comment is not valid JSON; remove it") from None
    for key, value in values.items():
        is_valid = _is_valid(value, fields.get(key), dict if key == "covariation" else str)
        if not is_valid or (key == "p_value" and not 0 <= value <= 1):
            raise source.error(
                number, f"the {MARK} comment has an unknown or invalid {key!r}; remove it"
            )
    return StockholmNote(number, values)


def _is_valid(value: Any, kind: type | None, item_kind: type) -> bool:
    if isinstance(value, list) and not all(type(item) is item_kind for item in value):
        return False
    return type(value) is kind and (not isinstance(value, float) or math.isfinite(value))


def format_note(values: dict[str, Any]) -> str:
    """The tag and text of a line."""
    return f"CC {MARK} {json.dumps(values)}"
