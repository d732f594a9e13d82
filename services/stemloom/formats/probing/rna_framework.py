"""The XML that RNA Framework's `rf-norm` writes: a sequence and its reactivities."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

from stemloom.formats.common.base_rows import BaseRow
from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.formats.probing.profile import (
    VALUE,
    ReactivityProfile,
    as_records,
    checked_profile,
    reactivity_in,
)

_EXPECTED = "expected RNA Framework's <transcript> with a <sequence> and a <reactivity>"


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """One RNA for each transcript."""
    return as_records(profiles(source))


def profiles(source: Source) -> Iterator[ReactivityProfile]:
    """A profile for each transcript. It is of DMS if only A and C are said to react."""
    root = _document(source)
    says_dms = set(root.get("reactive", "").upper()) == set("AC")
    starts = (
        number for number, line in source.numbered() for _ in range(line.count("<transcript"))
    )
    transcripts = list(root.iter("transcript"))
    if not transcripts:
        raise source.error(1, f"this XML has no transcript; {_EXPECTED}")
    for transcript in transcripts:
        number = next(starts, 1)
        bases = "".join(transcript.findtext("sequence", "").split())
        values = transcript.findtext("reactivity", "").replace(",", " ").split()
        if not bases or len(values) != len(bases):
            raise source.error(
                number, f"found {len(bases):,} bases and {len(values):,} reactivities; {_EXPECTED}"
            )
        if odd := next((x for x in values if not re.fullmatch(VALUE, x, re.IGNORECASE)), None):
            raise source.error(
                number, f"found the reactivity {odd[:20]!r}; expected a number or NaN"
            )
        rows = [
            BaseRow(number, position, base, reactivity=reactivity_in(value))
            for position, (base, value) in enumerate(zip(bases, values, strict=True), 1)
        ]
        yield checked_profile(source, transcript.get("id", ""), rows, says_dms)


def _document(source: Source) -> ElementTree.Element:
    text = "\n".join(source.lines).lstrip()
    if "<!DOCTYPE" in text:  # Its entities could expand without bound.
        raise source.error(1, f"this XML has a DOCTYPE; {_EXPECTED}")
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise source.error(error.position[0], "the XML is malformed; is it cut short?") from None
