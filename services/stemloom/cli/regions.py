"""`stemloom regions`."""

import click

import stemloom
from stemloom.cli import common
from stemloom.cli.output import write_text
from stemloom.cli.plots import ResultPlots
from stemloom.formats.registry import writers
from stemloom.rna.conserved_region import MAX_WIDTH, MIN_PAIRS


@click.command("regions")
@common.files
@click.option(
    "--top", type=click.IntRange(1), metavar="N", help="Only the best N of each alignment."
)
@click.option(
    "--max-width",
    default=MAX_WIDTH,
    show_default=True,
    metavar="COLUMNS",
    help="Leave out pairs that span more, so that what they enclose falls into regions.",
)
@click.option(
    "--min-pairs",
    default=MIN_PAIRS,
    show_default=True,
    metavar="N",
    help="The fewest pairs in a region.",
)
@common.choice("--format", writers("regions"), "text", "How to write the regions.")
@common.shared_options
def command(
    files: tuple[str, ...],
    top: int | None,
    max_width: int,
    min_pairs: int,
    format: str,
    output: str | None,
    **_: object,
) -> None:
    """Rank the conserved structured regions of alignments.

    A region is an outermost consensus pair with all that it encloses. Its score counts its pairs:
    1 for one that all rows can form, up to 3 if it covaries, and less where rows cannot form it or
    the alignment is unsure. Cut one out with --region in convert or draw.

    The files hold alignments, as JSON or Stockholm; - is standard input. This needs no server,
    and takes one core.
    """
    plots, alignments = ResultPlots(), stemloom.read_alignments(*files)
    found = [
        stemloom.conserved_regions(each, max_width=max_width, min_pairs=min_pairs)[:top]
        for each in alignments
    ]
    regions = [region for own in found for region in own]
    write_text(output, stemloom.format_regions(regions, format))
    drawn = [each for each in alignments if each.rows[0].sequence]
    # Pictures take the regions of one alignment; of several, they find the usual ones themselves.
    own = regions if len(alignments) == 1 else None
    plots.draw(drawn, "overview", stemloom.format_regions(regions), regions=own)
