"""`stemloom search`."""

from typing import Any

import click

import stemloom
from stemloom.alignment.methods import Locality, methods_of
from stemloom.cli import also, common, messages
from stemloom.cli.plots import ResultPlots, grouped_hits
from stemloom.cli.progress import tracked
from stemloom.formats.registry import writers
from stemloom.search.motif_hits import ranked
from stemloom.search.options import DEFAULT_SPAN, SearchOptions

_FORMATS = tuple(writers("alignments", "hits"))


def _count(flag: str, help: str) -> common.Option:
    return common.field_option(SearchOptions, flag, int, "N", help)


@click.command("search")
@click.argument("motif")
@common.files
@common.choice("--method", methods_of("search"), SearchOptions.method, "The algorithm.")
@common.choice(
    "--locality", Locality, SearchOptions.locality, "What a hit may leave out at no cost."
)
@common.scoring()
@click.option(
    "--cutoff",
    type=float,
    metavar="SCORE",
    help="Show all hits that score at least this well.  "
    "[default: each target's best hit, and all that are close to a perfect copy]",
)
@click.option("--max-p-value", type=float, metavar="P", help="Show no hit with a larger p-value.")
@click.option("--top", type=int, metavar="N", help="Show only the best N hits of all.")
@_count("--shuffles", "Shuffles of each target for p-values; 0 gives none, and is N times faster.")
@_count("--seed", "For the shuffles.")
@click.option(
    "--max-span",
    type=int,
    metavar="N",
    help="The most bases that a pair may span in folding.  "
    f"[default: {DEFAULT_SPAN}, or 1.5 times the motif's length]",
)
@common.choice("--format", _FORMATS, "text", "How to write the hits.")
@also.option(_FORMATS)
@common.shared_options
def command(
    motif: str,
    files: tuple[str, ...],
    scoring: str,
    format: str,
    output: str | None,
    threads: int | None,
    max_memory: int | None,
    server: str | None,
    **settings: Any,
) -> None:
    """Find one motif in many RNAs, and rank the hits.

    MOTIF is a file of one record, or in quotes a structure, with or without its sequence:
    'GCGAAAGC ((....))'. Targets without a structure are folded locally.

    A p-value is the probability that a shuffle of the hit's target, with the same dinucleotides and
    folded anew, has a hit at least as good anywhere.

    Use this for a short motif and its near copies, on the given strand. For the homologues of a
    whole RNA or a family, or to search a genome on both strands, use `stemloom scan`.
    """
    from stemloom.formats.records.motif import read_motif

    plots = ResultPlots()
    options = SearchOptions(scoring=stemloom.read_scoring(scoring), **settings)
    query, targets = read_motif(motif), stemloom.read_rnas(*files)
    messages.warn_of_unused([query, *targets], "search")
    with common.backend(server) as backend:
        each = backend.search_each(query, targets, options, threads=threads, max_memory=max_memory)
        hits = ranked(tracked(each, len(targets), "targets"), options.top)
    also.write_results(output, format, hits, lambda _, each: stemloom.format_hits(hits, each))
    rnas = [query, *targets]
    plots.draw(grouped_hits(hits, rnas), text=stemloom.format_hits(hits), rnas=rnas)
