"""`stemloom evaluate`."""

from collections.abc import Sequence

import click

import stemloom
from stemloom.cli import common, messages
from stemloom.cli.output import write_text
from stemloom.cli.plots import ResultPlots
from stemloom.formats.registry import writers
from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import InputError, counted

_FORMATS = writers("accuracies")


@click.command("evaluate")
@click.argument("reference")
@click.argument("test")
@common.choice("--format", _FORMATS, "text", "How to write the measures.")
@common.shared_options
def command(
    reference: str, test: str, format: str, output: str | None, server: str | None, **_: object
) -> None:
    """Measure an alignment and its structures against a reference.

    Each alignment of TEST is compared with the one at its place in REFERENCE, or with the only one.
    """
    plots = ResultPlots()
    pairs = _paired(stemloom.read_alignments(reference), stemloom.read_alignments(test))
    with common.backend(server) as backend:
        accuracies = list(messages.with_warnings(backend.evaluate(*pair) for pair in pairs))
    write_text(output, _FORMATS[format].written(accuracies))
    plots.draw(accuracies, text=_FORMATS["text"].written(accuracies))


def _paired(
    references: Sequence[Alignment], tests: Sequence[Alignment]
) -> list[tuple[Alignment, Alignment]]:
    if len(references) == 1:
        return [(references[0], test) for test in tests]
    if len(references) != len(tests):
        raise InputError(
            f"found {counted(len(references), 'reference')} and {counted(len(tests), 'alignment')} "
            "to test; expected one reference for each, or one for all"
        )
    return list(zip(references, tests, strict=True))
