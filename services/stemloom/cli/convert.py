"""`stemloom convert`."""

from collections.abc import Iterator
from itertools import groupby

import click

import stemloom
from stemloom.cli import common
from stemloom.cli.output import write_text
from stemloom.cli.plots import ResultPlots
from stemloom.formats.registry import writers
from stemloom.rna.errors import OptionError


@click.command("convert")
@common.files
@common.choice(
    "--format",
    writers("records", "alignments", "trees"),
    "text",
    "What to write. The text of a record is dot-bracket; newick is for a tree.",
)
@click.option(
    "--keep-gaps",
    is_flag=True,
    help="Write an alignment as one, not as its records. Stockholm and Clustal always do.",
)
@common.shape
@common.shared_options
def command(
    files: tuple[str, ...],
    format: str,
    keep_gaps: bool,
    shape: str | None,
    output: str | None,
    **_: object,
) -> None:
    """Write RNAs or alignments in another format.

    The format of each file is told from its content; - is standard input. Converting needs
    no server, and takes one core.
    """
    _check_options(format, keep_gaps, shape)
    plots = ResultPlots()
    if format == "newick":
        trees = plots.collect(map(stemloom.read_tree, files))
        pieces: Iterator[str] = map(stemloom.format_newick, trees)
    elif keep_gaps:
        alignments = plots.collect(stemloom.read_alignments(*files))
        pieces = stemloom.format_alignments(alignments, format)
    elif format not in writers("records"):
        pieces = _with_their_gaps(files, format, plots)
    else:
        pieces = stemloom.format_rnas(plots.collect(common.read_records(files, shape)), format)
    write_text(output, pieces)
    plots.draw()


def _check_options(format: str, keep_gaps: bool, shape: str | None) -> None:
    if keep_gaps and format not in common.ALIGNMENT_FORMATS:
        raise OptionError(
            f"{format} cannot hold an alignment; leave out --keep-gaps, "
            f"or use one of {', '.join(common.ALIGNMENT_FORMATS)}"
        )
    if shape is not None and (keep_gaps or format != "json"):
        raise OptionError("only JSON records hold --shape; use --format json, without --keep-gaps")


def _with_their_gaps(files: tuple[str, ...], format: str, plots: ResultPlots) -> Iterator[str]:
    from stemloom.formats.reading import parse_items, read_with

    items = [item for path in files for item in read_with(parse_items, path)]
    for kind, run in groupby(plots.collect(items), type):
        write = stemloom.format_rnas if kind is stemloom.Rna else stemloom.format_alignments
        yield from write(run, format)  # type: ignore[arg-type]
