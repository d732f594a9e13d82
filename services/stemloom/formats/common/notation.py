"""What people write in and around a sequence that is no base: end marks and vendors' codes."""

import re

from stemloom.formats.common.source import Source

_PRIME = "['\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}\N{ACUTE ACCENT}`]"
_DASH = "[-\N{EN DASH}]"
_END_MARKS = re.compile(rf"^5{_PRIME}\s?{_DASH}?\s?|\s?{_DASH}?\s?3{_PRIME}$")
_REVERSED_MARKS = re.compile(rf"^3{_PRIME}|5{_PRIME}$")
# IDT's codes for a phosphate, a linker or a dye. Its other codes may stand for a base.
_LABELS = "Phos|Bio|6-FAM|Cy[35]|AmM|Thio|BHQ|IAB|Sp|6-TAM|HEX|Alex|ATTO|Chol"
_END_LABEL = re.compile(rf"^/5(?:{_LABELS})[\w-]*/|/3(?:{_LABELS})[\w-]*/$")
_VENDOR_CODE = re.compile(r"/[35i][A-Za-z0-9][\w-]{1,20}/")
# A sugar before a base: ribose, 2'-O-methyl, 2'-fluoro, deoxy. `*` after it is a phosphorothioate.
_ORDER_FORM = re.compile(r"(?:[rmfd]?[ACGTUNI]\*? ?)+")
_NOT_A_BASE = re.compile("[rmfd* ]")
_MISSING_VALUE = re.compile(
    r"#?n[./]?[ad]\.?|<na>|nan|none|null|nil|missing|unknown|tbd|\?"
    r"|(?:sequence)?(?:not|un)available"
)


def is_missing_value(text: str) -> bool:
    """Whether the text is how a table or a database says that it has no value.

    >>> is_missing_value("NA"), is_missing_value("Sequence unavailable"), is_missing_value("GA")
    (True, True, False)
    """
    return len(text) < 30 and bool(_MISSING_VALUE.fullmatch("".join(text.lower().split())))


def without_notation(source: Source, number: int, text: str) -> str:
    """A line without 5' and 3' marks, the codes of an order form, and a final `*`."""
    if _REVERSED_MARKS.search(text):
        raise source.error(number, "the sequence runs from 3' to 5'; write it from 5' to 3'")
    text, labels = _END_LABEL.subn("", _END_MARKS.sub("", text))
    if labels:
        source.warn(number, "left out a vendor's code for a label at an end of the sequence")
    if code := _VENDOR_CODE.search(text):
        raise source.error(number, f"{code[0]!r} is a vendor's code; write the plain base, if any")
    if _is_order_form(source, text):
        source.warn(number, "read a vendor's notation (rG, mG, G*) as plain bases")
        return _NOT_A_BASE.sub("", text)
    if text.endswith("*") and text[-2:-1].isalpha() and not source.has_modified_bases:
        source.warn(number, "left out the '*' that ends a sequence")
        return text[:-1]
    return text


def _is_order_form(source: Source, text: str) -> bool:
    """A lone `r`, `m` or `d` may be an IUPAC letter, and `*` a modified base."""
    sugars, stars = sum(map(text.count, "rmfd")), text.count("*")
    has_codes = sugars > 1 or (sugars + stars > 1 and not source.has_modified_bases)
    return has_codes and bool(_ORDER_FORM.fullmatch(text))
