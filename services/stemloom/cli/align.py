"""`stemloom align`."""

from collections.abc import Iterable, Iterator
from typing import Any

import click

import stemloom
from stemloom.alignment.options import AlignMethod, AlignOptions, Mode
from stemloom.alignment.pairing import Pairing, count_pairs
from stemloom.cli import common, messages
from stemloom.cli.output import write_text
from stemloom.cli.progress import tracked
from stemloom.formats.alignment_table import ALIGNMENT_HEADER, format_alignment_row
from stemloom.formats.alignment_text import format_alignment
from stemloom.formats.json_lines import format_json
from stemloom.rna.alignment import Alignment
from stemloom.rna.scoring import PRESETS, Scoring

_WRITERS = {"text": format_alignment, "json": format_json, "tsv": format_alignment_row}


@click.command("align")
@common.files
@common.choice(
    "--method", AlignMethod, AlignOptions.method, "The algorithm; auto goes by the input."
)
@common.choice(
    "--mode",
    Mode,
    AlignOptions.mode,
    "Both RNAs whole, their most similar parts, or all of the first inside the second.",
)
@click.option(
    "--scoring",
    default=Scoring.preset,
    show_default=True,
    metavar="PRESET|FILE",
    help=f"{', '.join(PRESETS)}, or a YAML file of weights.",
)
@click.option(
    "--suboptimal",
    type=float,
    metavar="PERCENT",
    help="In local and motif mode, also report hits within this much of the best score.",
)
@common.choice(
    "--pairs",
    Pairing,
    "all",
    "Every two records; 1-2, 3-4, ...; or the first against each other one.",
)
@common.choice("--format", _WRITERS, "text", "How to write the alignments.")
@common.everywhere
def command(
    files: tuple[str, ...],
    scoring: str,
    pairs: Pairing,
    format: str,
    output: str | None,
    threads: int | None,
    max_memory: int | None,
    server: str | None,
    **settings: Any,
) -> None:
    """Align RNAs in pairs, by sequence and structure.

    The records of all files are pooled in order; - is standard input.
    """
    options = AlignOptions(scoring=stemloom.read_scoring(scoring), **settings)
    rnas = stemloom.read_rnas(*files)
    with common.backend(server) as backend:
        results = backend.align_many(
            rnas, options, pairs=pairs, threads=threads, max_memory=max_memory
        )
        write_text(
            output, _formatted(tracked(results, count_pairs(len(rnas), pairs), "pairs"), format)
        )


def _formatted(results: Iterable[list[Alignment]], format: str) -> Iterator[str]:
    header = ALIGNMENT_HEADER if format == "tsv" else ""
    for hits in results:
        messages.warn_of(hits[0].warnings)
        yield header + "".join(map(_WRITERS[format], hits))
        header = ""
