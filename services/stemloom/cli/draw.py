"""`stemloom draw`."""

import click

import stemloom
from stemloom.cli import common
from stemloom.cli.gallery import Gallery, grouped_hits
from stemloom.drawing.kinds import Drawable, Kind
from stemloom.rna.errors import OptionError


@click.command("draw")
@common.files
@common.choice("--kind", Kind, "auto", "Which picture; auto goes by the input.")
@click.option(
    "--records",
    metavar="FILE",
    multiple=True,
    help="The whole RNAs, to show saved local hits in. May be repeated.",
)
@common.everywhere
def command(
    files: tuple[str, ...], kind: Kind, records: tuple[str, ...], output: str | None, **_: object
) -> None:
    """Draw structures, alignments, saved results, distance matrices or trees.

    -o and --plot both name the picture: .svg, .png or .pdf. Without either or --report, SVG goes
    to standard output. Drawing needs no server, and takes one core.

    \b
    a record       structure, dotplot, mountain
    two rows       overlay, arcs, hits, alignment, consensus
    more rows      alignment, consensus, tree
    exact matches  matches, dotplot
    a matrix       heatmap, tree
    """
    from stemloom.formats.results import read_results

    gallery = Gallery()
    if gallery.plot and output:
        raise OptionError("-o and --plot both name the picture; keep one")
    if output or not gallery:
        gallery.plot_to(output or "-")
    results = [result for file in files for result in read_results(file)]
    alignments = [result for result in results if isinstance(result, stemloom.Alignment)]
    others: list[Drawable] = [x for x in results if not isinstance(x, stemloom.Alignment)]
    rnas = stemloom.read_rnas(*records)
    shows_hits = rnas and kind in ("auto", "hits")
    gallery.draw(
        [*others, *(grouped_hits(alignments) if shows_hits else alignments)], kind, rnas=rnas
    )
