"""`--also`: the results of one run in further formats."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import Any, TypeVar

import click

import stemloom
from stemloom.cli import common
from stemloom.cli.output import write_text

Result = TypeVar("Result")

# For alignments: the table of `stemloom regions`.
REGIONS = "regions"


def option(formats: Sequence[str]) -> Callable[[common.Command], common.Command]:
    return click.option(
        "--also",
        type=(click.Choice(formats), str),
        multiple=True,
        metavar="FORMAT FILE",
        expose_value=False,
        callback=common.store_in_context,
        help="Write the results in this format too, keeping them in memory. May be repeated.",
    )


def wanted() -> Sequence[tuple[str, str]]:
    """Each further format, and its file."""
    return click.get_current_context().meta.get("also") or ()


def write_results(
    output: str | None,
    format: str,
    results: Iterable[Result],
    text_of: Callable[[Iterable[Result], str], Iterable[str]],
) -> None:
    """To `output` last, since the reader of standard output may stop early."""
    targets = [*wanted(), (format, output)]
    if len(targets) > 1:
        results = list(results)
    with warnings.catch_warnings():
        if any(each == "json" for each, _ in targets):  # then nothing is lost
            warnings.filterwarnings("ignore", r"\w+ has no place for")
        for each, path in targets:
            write_text(path, _regions(results) if each == REGIONS else text_of(results, each))


def _regions(alignments: Iterable[Any]) -> Iterable[str]:
    folded = (each for each in alignments if each.consensus_structure)
    return stemloom.format_regions(
        chain.from_iterable(map(stemloom.conserved_regions, folded)), "tsv"
    )
