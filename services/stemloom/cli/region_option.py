"""`--region`: one part of each alignment or record that a command has read."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import click

from stemloom.rna.alignment import Alignment
from stemloom.rna.cutting import cut_region, index_named, indices_named
from stemloom.rna.errors import OptionError
from stemloom.rna.molecule import Rna

_REGION = re.compile(r"(?:(.+):)?(\d[\d,]{0,15})-(\d[\d,]{0,15})", re.ASCII | re.DOTALL)


class Region(NamedTuple):
    """Columns, or with a name that RNA's positions."""

    start: int
    end: int
    name: str | None


def _parsed(_: click.Context, __: click.Parameter, text: str | None) -> str | None:
    if text is not None:
        parse_region(text)
    return text


option = click.option(
    "--region",
    metavar="[NAME:]START-END",
    callback=_parsed,
    help="Only these columns, or these positions of the RNA of that name; from 1, inclusive.",
)


def parse_region(text: str) -> Region:
    """A region as samtools writes it.

    >>> parse_region("chr:1:13,430-13,550")
    Region(start=13430, end=13550, name='chr:1')
    """
    if not (found := _REGION.fullmatch(text)):
        raise OptionError(f"--region is {text!r}; expected START-END or NAME:START-END")
    start, end = (int(number.replace(",", "")) for number in found.groups()[1:])
    return Region(start, end, found[1])


def cut(items: Sequence[Any], text: str | None) -> list[Any]:
    """The region of each item. A name picks the records and alignments that have it."""
    if text is None:
        return list(items)
    if not all(isinstance(item, Rna | Alignment) for item in items):
        raise OptionError("--region cuts alignments and records, not other results")
    region = parse_region(text)
    if region.name is not None:
        names = list(dict.fromkeys(name for item in items for name in _names(item)))
        if not (wanted := {names[index] for index in indices_named(names, region.name)}):
            index_named(names, region.name)  # says which names there are
        items = [item for item in items if wanted.intersection(_names(item))]
    return [cut_region(item, *region) for item in items]


def _names(item: Rna | Alignment) -> list[str]:
    return [item.name] if isinstance(item, Rna) else [row.name for row in item.rows]
