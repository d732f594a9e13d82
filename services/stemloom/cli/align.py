"""`stemloom align`."""

from itertools import chain
from typing import Any, get_args

import click

import stemloom
from stemloom.alignment.methods import Locality, Mode
from stemloom.alignment.options import AlignMethod, AlignOptions, Anchoring
from stemloom.alignment.sankoff.sizes import DEFAULT_BAND, DEFAULT_SPAN, LONG
from stemloom.cli import also, common, messages
from stemloom.cli.plots import ResultPlots
from stemloom.cli.probing import Probing, probing_options
from stemloom.cli.progress import tracked
from stemloom.kernel.record_pairs import Pairing, count_pairs

max_span = click.option(
    "--max-span",
    type=int,
    metavar="BASES",
    help="Method sankoff: predict no pair that spans more.  "
    f"[default: {DEFAULT_SPAN} in RNAs above {LONG:,} nt]",
)


@click.command("align")
@common.files
@common.choice(
    "--method", AlignMethod, AlignOptions.method, "The algorithm; auto goes by the input."
)
@common.choice(
    "--mode",
    Mode,
    AlignOptions.mode,
    "Both RNAs whole, their most similar parts, all of the first inside the second, "
    "or both whole with free end gaps.",
)
@common.choice(
    "--locality",
    Locality,
    AlignOptions.locality,
    "What may be left out at no cost: nothing, the rest of any loop, or one run in each loop.",
)
@common.scoring()
@click.option(
    "--suboptimal",
    type=float,
    metavar="PERCENT",
    help="In local and motif mode, also report hits within this much of the best score.",
)
@click.option(
    "--anchors",
    default=AlignOptions.anchors,
    show_default=True,
    metavar="given|epm|none|FILE",
    help="Hold the anchors in the input, a chain of exact matches, none, or those of a file.",
)
@click.option(
    "--band",
    type=int,
    metavar="N",
    help="Keep sankoff-exact this close to the diagonal; let sankoff look at least this far from "
    f"the k-mers that the RNAs share.  [default: {DEFAULT_BAND} for long RNAs in sankoff]",
)
@max_span
@probing_options
@common.pairs(Pairing)
@common.choice("--format", common.ALIGNMENT_FORMATS, "text", "How to write the alignments.")
@also.option((*common.ALIGNMENT_FORMATS, also.REGIONS))
@common.shared_options
def command(
    files: tuple[str, ...],
    scoring: str,
    anchors: Any,
    probing: Probing,
    pairs: Pairing,
    format: str,
    output: str | None,
    threads: int | None,
    max_memory: int | None,
    server: str | None,
    **settings: Any,
) -> None:
    """Align RNAs in pairs, by sequence and structure.

    Method auto is forest for two known structures, and else sankoff. With one known structure and
    --suboptimal, or a --scoring other than the default, it is transfer.

    The records of all files are pooled in order; - is standard input.
    """
    plots = ResultPlots()
    from_file = anchors not in get_args(Anchoring)
    options = AlignOptions(
        scoring=stemloom.read_scoring(scoring),
        anchors="given" if from_file else anchors,
        **settings,
    )
    rnas = probing.on_records(stemloom.read_rnas(*files))
    if from_file:
        rnas = stemloom.read_anchors(anchors, rnas)
    with common.backend(server) as backend:
        results = backend.align_many(
            rnas, options, pairs=pairs, threads=threads, max_memory=max_memory
        )
        results = plots.collect(tracked(results, count_pairs(len(rnas), pairs), "pairs"))
        hits = messages.with_warnings(chain.from_iterable(results))
        also.write_results(output, format, hits, stemloom.format_alignments)
    plots.draw(rnas=rnas)
