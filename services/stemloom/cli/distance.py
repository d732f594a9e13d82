"""`stemloom distance`."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

import stemloom
from stemloom.cli import common, messages
from stemloom.cli.distance_outputs import FORMATS, SPLIT_FORMATS, DistanceOutputs
from stemloom.cli.output import write_text
from stemloom.cli.progress import tracked
from stemloom.distance.options import ClusterOptions, DistanceOptions, Linkage, MetricName
from stemloom.distance.plan import plan_spans
from stemloom.formats.common.source import Source
from stemloom.formats.registry import detect, formats_of
from stemloom.rna.distances import DistanceMatrix, DistanceRun, Shard
from stemloom.rna.errors import InputError, OptionError
from stemloom.rna.molecule import Rna
from stemloom.rna.scoring import PRESETS

_OF_MEASURING = ("metric", "scoring", "exponent", "shard")
_OF_A_WHOLE_MATRIX = ("tree", "clusters", "split", "split_format", "linkage", "threshold", "count")
_SIDE_FILE = click.Path(dir_okay=False, readable=False)
_ADVICE = {"shard": "one part of a matrix; add --merge", "matrix": "a matrix; add --from-matrix"}


@click.command("distance")
@common.files
@common.choice("--metric", MetricName, DistanceOptions.metric, "What to measure.")
@click.option(
    "--scoring",
    metavar="PRESET|FILE",
    help=f"{', '.join(PRESETS)}, or a YAML file of weights.  "
    "[default: distance for forest and arcs, structure for the relative metrics]",
)
@click.option("--exponent", type=float, metavar="P", help="The norm of mountain.  [default: 1]")
@common.choice("--format", FORMATS, "text", "The matrix (text is TSV), its tree or its clusters.")
@click.option("--tree", type=_SIDE_FILE, metavar="FILE", help="Also write the tree, as Newick.")
@click.option("--clusters", type=_SIDE_FILE, metavar="FILE", help="Also write the clusters.")
@click.option(
    "--split",
    type=click.Path(file_okay=False),
    metavar="DIR",
    help="Also write the records of each cluster, as cluster_1.dbn, ...",
)
@common.choice("--split-format", SPLIT_FORMATS, "dbn", "The format of those files.")
@common.choice("--linkage", Linkage, ClusterOptions.linkage, "The distance of two clusters.")
@click.option(
    "--threshold", type=float, help="Join clusters up to this distance, or down to this similarity."
)
@click.option("--count", type=int, metavar="N", help="Join clusters until this many are left.")
@common.shard
@click.option("--merge", is_flag=True, help="The files are the parts that --shard wrote.")
@click.option("--from-matrix", is_flag=True, help="The file is a saved matrix, TSV or JSON.")
@click.option(
    "--records",
    multiple=True,
    metavar="FILE",
    help="The records to --split, with --merge or --from-matrix. May be repeated.",
)
@common.shared_options
def command(
    files: tuple[str, ...],
    shard: Shard | None,
    merge: bool,
    from_matrix: bool,
    records: tuple[str, ...],
    max_memory: int | None,
    **settings: Any,
) -> None:
    """Compare all RNAs with each other: a matrix, a tree and clusters.

    The records of all files are pooled in order; - is standard input.
    """
    _check_usage(click.get_current_context())
    outputs = DistanceOutputs.of(settings, max_memory)
    if merge or from_matrix:
        read = stemloom.merge_parts if merge else stemloom.read_matrix
        matrix = read(*files, max_memory=max_memory)
        messages.warn_of(matrix.warnings)
        outputs.write(matrix, stemloom.read_rnas(*records))
    else:
        _measure(files, shard, outputs, settings)


def _measure(
    files: Sequence[str], shard: Shard | None, outputs: DistanceOutputs, settings: dict[str, Any]
) -> None:
    max_memory = outputs.max_memory
    scoring = None if settings["scoring"] is None else stemloom.read_scoring(settings["scoring"])
    options = DistanceOptions(settings["metric"], scoring, settings["exponent"])
    rnas = [rna for file in files for rna in _records_of(file)]
    outputs.check_matrix(len(rnas), options.higher_is_better)
    messages.warn_of_unused(rnas, f"metric {options.metric}", options.metric == "sankoff")
    with common.backend(settings["server"]) as backend:
        runs = backend.distance_runs(
            rnas, options, shard=shard, threads=settings["threads"], max_memory=max_memory
        )
        batches = sum(1 for _ in plan_spans(rnas, options.metric, shard))
        runs = messages.with_warnings(tracked(runs, batches, "batches of pairs"))
        if shard is not None:
            write_text(outputs.output, _part(rnas, options, shard, runs))
            return
        matrix = DistanceMatrix.from_runs(
            [rna.name for rna in rnas],
            runs,
            options.metric,
            options.higher_is_better,
            max_memory=max_memory,
        )
    outputs.write(matrix, rnas)


def _records_of(file: str) -> list[Rna]:
    try:
        return stemloom.read_rnas(file)
    except InputError:
        saved = [row for row in formats_of("shard", "matrix") if row.signature]
        if format := detect(Source(file, _first_lines(file)), saved):
            raise InputError(f"{file}: holds no records, but is {_ADVICE[format.holds]}") from None
        raise


def _first_lines(file: str) -> list[str]:
    """Nothing for a pipe, which cannot be read a second time."""
    with suppress(OSError):
        if file != "-" and Path(file).is_file():
            with Path(file).open(encoding="utf-8", errors="replace") as opened:
                return opened.read(4096).split("\n")
    return []


def _check_usage(context: click.Context) -> None:
    """Refuse every option that would have no effect."""
    values = context.params
    refuse = common.refuse_options

    if values["merge"]:
        refuse(["from_matrix"], "and --merge are both given; keep one")
    if values["from_matrix"] and len(values["files"]) > 1:
        raise OptionError(f"--from-matrix takes one file, but got {len(values['files'])}")
    if values["merge"] or values["from_matrix"]:
        refuse(_OF_MEASURING, "has no effect on values that are already computed; leave it out")
        if bool(values["split"]) != bool(values["records"]):
            raise OptionError("a matrix holds only names; give --split with --records FILE")
    else:
        refuse(["records"], "is for --merge and --from-matrix; give the records as FILE")
    is_drawn = context.meta["plot"] or context.meta["report"]
    if values["shard"] and is_drawn:
        raise OptionError("a picture needs the whole matrix; give --plot and --report to --merge")
    if values["shard"]:
        unfit = [] if values["format"] == "json" else ["format"]
        refuse([*_OF_A_WHOLE_MATRIX, *unfit], "needs the whole matrix; give it to --merge instead")
    if not values["split"]:
        refuse(["split_format"], "has no effect without --split DIR")
    if not (values["split"] or values["clusters"] or values["format"] == "clusters"):
        refuse(["threshold", "count"], "needs --clusters FILE, --split DIR or --format clusters")
        if not (values["tree"] or values["format"] == "newick" or is_drawn):
            refuse(["linkage"], "has no effect on the matrix; add --tree FILE or --clusters FILE")
    elif values["threshold"] is None and values["count"] is None:
        raise OptionError("clusters need a place to cut the tree; add --threshold or --count")


def _part(
    rnas: Sequence[Rna], options: DistanceOptions, shard: Shard, runs: Iterable[DistanceRun]
) -> Iterator[str]:
    from stemloom.formats.distances.shards import DistancePart, fingerprint_of, format_part

    pairs = sum(span.stop - span.start for span in plan_spans(rnas, options.metric, shard))
    fingerprint = fingerprint_of([options, *rnas])
    names = tuple(rna.name for rna in rnas)
    part = DistancePart(shard, pairs, options.metric, options.higher_is_better, fingerprint, names)
    return format_part(part, runs)
