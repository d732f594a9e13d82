"""`stemloom msa`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import click

import stemloom
from stemloom.alignment.sankoff.sizes import DEFAULT_BAND
from stemloom.cli import also, common, messages
from stemloom.cli.align import max_span
from stemloom.cli.output import write_text
from stemloom.cli.plots import ResultPlots
from stemloom.cli.probing import Probing, probing_options
from stemloom.cli.progress import StageProgress
from stemloom.formats.registry import writers
from stemloom.multiple.options import MsaMethod, MsaMode, MsaOptions
from stemloom.rna.errors import OptionError

FORMATS = tuple(writers("alignments", "trees"))


def _forest_option(flag: str, help: str) -> common.Option:
    return common.field_option(MsaOptions, flag, float, None, f"Method forest: {help}.")


@click.command("msa")
@common.files
@common.choice("--method", MsaMethod, MsaOptions.method, "The algorithm; auto goes by the input.")
@common.choice("--mode", MsaMode, MsaOptions.mode, "Whole records, or the part that they share.")
@click.option(
    "--cutoff",
    type=float,
    metavar="SCORE",
    help="Keep clusters apart whose relative score is below this.  [default: one alignment]",
)
@click.option(
    "--add-to",
    multiple=True,
    metavar="FILE",
    help="Add the records to this alignment, whose columns stay intact.",
)
@click.option("--merge", is_flag=True, help="The files are alignments, whose columns stay intact.")
@click.option("--tree", metavar="FILE", help="Join along this Newick tree.")
@click.option(
    "--tree-out",
    type=click.Path(dir_okay=False, readable=False),
    metavar="FILE",
    help="Also write the guide tree as Newick, a line a cluster.",
)
@click.option(
    "--anchors",
    default="given",
    show_default=True,
    metavar="given|none|FILE",
    help="Those that the records carry, none, or those of a file of records or saved matches.",
)
@click.option(
    "--band",
    type=int,
    metavar="N",
    help="Method sankoff: look at least this far from the k-mers that two RNAs share.  "
    f"[default: {DEFAULT_BAND} for long RNAs]",
)
@max_span
@click.option("--pseudoknots", is_flag=True, help="Predict helices that cross the consensus too.")
@probing_options
@common.scoring("Method forest: structure, ribosum, herrbach")
@_forest_option("--join-threshold", "matched clusters of this relative score join in one round")
@_forest_option("--min-probability", "the least probability of a predicted pair")
@_forest_option("--min-frequency", "the least frequency of a consensus pair")
@click.option(
    "--statistics/--no-statistics",
    default=MsaOptions.statistics,
    show_default=True,
    help="Test the result for covariation and significance.",
)
@common.choice("--format", FORMATS, "text", "How to write the result; newick is the guide tree.")
@also.option((*FORMATS, also.REGIONS))
@common.shared_options
def command(
    files: tuple[str, ...],
    add_to: tuple[str, ...],
    merge: bool,
    tree: str | None,
    tree_out: str | None,
    anchors: str,
    probing: Probing,
    scoring: str,
    format: str,
    output: str | None,
    threads: int | None,
    max_memory: int | None,
    server: str | None,
    **settings: Any,
) -> None:
    """Align many RNAs by sequence and structure, and find their consensus.

    The records of all files are pooled in order; - is standard input.
    """
    options = MsaOptions(scoring=stemloom.read_scoring(scoring), **settings)
    plots = ResultPlots(tree_out)
    if merge and (probing.is_given or anchors not in ("given", "none")):
        raise OptionError("--shape, --dms and --anchors FILE are for records; leave out --merge")
    alignments = stemloom.read_alignments(*add_to, *(files if merge else ()))
    rnas = [] if merge else probing.on_records(stemloom.read_rnas(*files))
    if anchors == "none":
        rnas = [replace(rna, anchors=()) for rna in rnas]
        alignments = [replace(each, anchors=()) for each in alignments]
    elif anchors != "given":
        rnas = stemloom.read_anchors(anchors, rnas)
    guide = None if tree is None else stemloom.read_tree(tree)
    with common.backend(server) as backend, StageProgress() as progress:
        clusters = backend.align_multiple(
            rnas,
            options,
            alignments=alignments,
            tree=guide,
            threads=threads,
            max_memory=max_memory,
            progress=progress,
        )
    clusters = list(messages.with_warnings(clusters))
    if tree_out:
        write_text(tree_out, _text(clusters, "newick"))
    also.write_results(output, format, clusters, lambda _, each: _text(clusters, each))
    plots.draw([each for each in clusters if each.rows[0].sequence])


def _text(clusters: list["stemloom.Alignment"], format: str) -> Iterable[str]:
    from stemloom.formats.alignments.table import format_msa_table

    if format == "newick":
        return [stemloom.format_newick(each.guide_tree) for each in clusters if each.guide_tree]
    if format == "tsv":
        return format_msa_table(clusters)
    if len(clusters) > 1 and format in ("fasta", "dbn"):
        messages.warn_of([f"{format} does not show where a cluster ends; stockholm and json do"])
    return stemloom.format_alignments(clusters, format)
