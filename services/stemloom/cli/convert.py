"""`stemloom convert`."""

from collections.abc import Iterator
from itertools import groupby

import click

import stemloom
from stemloom.cli import common, region_option
from stemloom.cli.output import write_text
from stemloom.cli.plots import ResultPlots
from stemloom.cli.probing import Probing, probing_options
from stemloom.formats.registry import writers
from stemloom.rna.errors import OptionError


@click.command("convert")
@common.files
@common.choice(
    "--format",
    writers("records", "alignments", "trees", "scan hits"),
    "text",
    "What to write. The text of a record is dot-bracket; newick is for a tree; bed and gff3 "
    "are for hits of scan.",
)
@click.option(
    "--keep-gaps",
    is_flag=True,
    help="Write an alignment as one, not as its records. Stockholm and Clustal always do.",
)
@region_option.option
@probing_options
@common.shared_options
def command(
    files: tuple[str, ...],
    format: str,
    keep_gaps: bool,
    region: str | None,
    probing: Probing,
    output: str | None,
    **_: object,
) -> None:
    """Write RNAs or alignments in another format.

    The format of each file is told from its content; - is standard input. Converting needs
    no server, and takes one core. Saved hits of scan are written as scan writes them, or with
    --keep-gaps as an alignment each.
    """
    _check_options(format, keep_gaps, probing)
    plots = ResultPlots()
    if format == "newick":
        common.refuse_options(["region"], "cuts alignments and records, not trees")
        trees = plots.collect(map(stemloom.read_tree, files))
        pieces: Iterator[str] = map(stemloom.format_newick, trees)
    elif keep_gaps:
        whole = probing.on_rows(stemloom.read_alignments(*files))
        alignments = plots.collect(region_option.cut(whole, region))
        pieces = stemloom.format_alignments(alignments, format)
    else:
        pieces = _converted(files, format, probing, region, plots)
    write_text(output, pieces)
    plots.draw()


def _check_options(format: str, keep_gaps: bool, probing: Probing) -> None:
    if keep_gaps and format not in common.ALIGNMENT_FORMATS:
        raise OptionError(
            f"{format} cannot hold an alignment; leave out --keep-gaps, "
            f"or use one of {', '.join(common.ALIGNMENT_FORMATS)}"
        )
    if probing.is_given and format not in ("json", "bases"):
        raise OptionError("only JSON records hold --shape and --dms; use --format json")


def _converted(
    files: tuple[str, ...], format: str, probing: Probing, region: str | None, plots: ResultPlots
) -> Iterator[str]:
    from stemloom.formats.reading import as_rnas, parse_items, read_with
    from stemloom.rna.hits import by_query, is_scan_hit

    contents = [(path, read_with(parse_items, path)) for path in files]
    items = [item for _, own in contents for item in own]
    if region is not None:
        common.refuse_options(
            ["shape", "dms"], "counts along whole records; add it first, then cut"
        )
        items = region_option.cut(items, region)
        contents = [(", ".join(files), items)]
    hits = [item for item in items if isinstance(item, stemloom.Alignment) and is_scan_hit(item)]
    if len(hits) == len(items) and format in writers("scan hits") and not probing.is_given:
        groups = plots.collect(by_query(hits).values())
        return stemloom.format_hits([hit for group in groups for hit in group], format)
    if format in writers("records"):
        rnas = [rna for path, own in contents for rna in as_rnas(own, path)]
        rnas = probing.on_records(rnas)
        return stemloom.format_rnas(plots.collect(rnas), format)
    if format not in writers("alignments"):
        raise OptionError(f"{format} is for the hits that `stemloom scan --format json` saves")
    return _with_their_gaps(plots.collect(items), format)


def _with_their_gaps(
    items: Iterator["stemloom.Rna | stemloom.Alignment"], format: str
) -> Iterator[str]:
    for kind, run in groupby(items, type):
        write = stemloom.format_rnas if kind is stemloom.Rna else stemloom.format_alignments
        yield from write(run, format)  # type: ignore[arg-type]
