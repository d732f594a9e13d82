"""`stemloom draw`."""

from collections.abc import Sequence

import click

import stemloom
from stemloom.cli import common, region_option
from stemloom.cli.plots import ResultPlots, grouped_hits
from stemloom.drawing.kinds import Drawable, Kind
from stemloom.rna.errors import OptionError

_OF_ROWS = "overlay", "arcs", "alignment", "consensus", "figure", "frequencies", "overview"


@click.command("draw")
@common.files
@common.choice("--kind", Kind, "auto", "Which picture; auto goes by the input.")
@click.option(
    "--records",
    metavar="FILE",
    multiple=True,
    help="The whole RNAs, to show saved local hits in. May be repeated.",
)
@region_option.option
@common.shared_options
def command(
    files: tuple[str, ...],
    kind: Kind,
    records: tuple[str, ...],
    region: str | None,
    output: str | None,
    **_: object,
) -> None:
    """Draw structures, alignments, saved results, distance matrices or trees.

    -o and --plot both name the picture: .svg, .png or .pdf. Without either or --report, SVG goes
    to standard output. Drawing needs no server, and takes one core.

    \b
    a record       structure, dotplot, mountain
    two rows       overlay, arcs, hits, alignment, consensus
    more rows      figure, consensus, alignment, frequencies, tree
    long rows      overview; with --region, the kinds above
    hits of scan   hits
    exact matches  matches, dotplot
    a matrix       heatmap, tree
    clusters       families
    """
    plots = ResultPlots()
    if plots.plot and output:
        raise OptionError("-o and --plot both name the picture; keep one")
    if output or not plots:
        plots.plot_to(output or "-")
    results = region_option.cut([each for file in files for each in _results(file, kind)], region)
    if kind in ("auto", "hits"):
        results = _with_scan_hits_grouped(results)
    rnas = stemloom.read_rnas(*records)
    shows_hits = rnas and kind in ("auto", "hits")
    plots.draw(grouped_hits(results, rnas) if shows_hits else results, kind, rnas=rnas)


def _with_scan_hits_grouped(results: list[Drawable]) -> list[Drawable]:
    """The hits of one query share a picture."""
    from stemloom.rna.hits import by_query, is_scan_hit

    hits = [each for each in results if isinstance(each, stemloom.Alignment) and is_scan_hit(each)]
    return [*(each for each in results if not is_scan_hit(each)), *by_query(hits).values()]


def _results(file: str, kind: Kind) -> Sequence[Drawable]:
    from stemloom.formats.reading import as_alignments, read_results

    results = read_results(file)
    rnas = [result for result in results if isinstance(result, stemloom.Rna)]
    # An alignment without gaps looks like records in FASTA and dot-bracket.
    if kind in _OF_ROWS and len(rnas) == len(results):
        return as_alignments(rnas, file)
    return results
