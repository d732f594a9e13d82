"""`stemloom scan`."""

import hashlib
from collections.abc import Sequence
from typing import Any, TypeAlias

import click

import stemloom
from stemloom.cli import also, common, messages
from stemloom.cli.output import write_text
from stemloom.cli.plots import ResultPlots
from stemloom.cli.probing import Probing, probing_options
from stemloom.cli.progress import CountProgress
from stemloom.formats.registry import writers
from stemloom.rna.errors import InputError, OptionError
from stemloom.rna.hits import by_query, ranked
from stemloom.search.homology.options import ScanOptions, Strands

Query: TypeAlias = "stemloom.Rna | stemloom.Alignment"

_FORMATS = writers("scan hits")


@click.command("scan")
@click.argument("query")
@common.files
@common.field_option(
    ScanOptions, "--max-e-value", float, "E", "Show the hits with at most this E-value."
)
@common.field_option(
    ScanOptions, "--rounds", int, "N", "Align the hits and scan with that family, up to N scans."
)
@common.field_option(
    ScanOptions, "--inclusion-e-value", float, "E", "Hits up to this join the next round's family."
)
@click.option(
    "--database-size",
    type=int,
    metavar="N",
    help="Compute E-values for a search of N bases, counting one strand.  [default: the targets']",
)
@common.choice("--strands", Strands, ScanOptions.strands, "plus is the strand that is written.")
@click.option(
    "--no-filters", is_flag=True, help="Skip the sequence filter: slower, a little more sensitive."
)
@probing_options
@common.choice("--format", _FORMATS, "text", "How to write the hits.")
@also.option(tuple(_FORMATS))
@common.shard
@click.option("--merge", is_flag=True, help="The FILEs are the parts that --shard wrote.")
@common.shared_options
def command(
    query: str,
    files: tuple[str, ...],
    no_filters: bool,
    probing: Probing,
    format: str,
    shard: "stemloom.Shard | None",
    merge: bool,
    output: str | None,
    threads: int | None,
    max_memory: int | None,
    server: str | None,
    **settings: Any,
) -> None:
    """Find the homologues of an RNA or a family in genomes, by sequence and structure.

    QUERY is a file. Each of its records is a query, with or without a structure; an alignment,
    such as an Rfam seed or the output of msa, is one query. The FILEs are FASTA of any size,
    packed or not; - is standard input.

    An E-value is the number of hits as good that the whole search would find by chance. For a
    short motif, or a structure without a sequence, use `stemloom search`.
    """
    from stemloom.formats.scan.lengths import MeasuredTargets
    from stemloom.formats.scan.parts import ScanPart, format_part

    options = ScanOptions(filters=not no_filters, **settings)
    if options.rounds == 1:
        common.refuse_options(["inclusion_e_value"], "is for later rounds; give --rounds 2 or more")
    if query == "-" and "-" in files:
        raise OptionError("standard input cannot be both the query and the targets")
    plots = ResultPlots()
    queries = stemloom.read_queries(query)
    if merge:
        unused = [*settings, "no_filters", "shape", "dms", "shard"]
        common.refuse_options(unused, "is for the shards, not for --merge")
        _write(queries, *_merged(queries, files), format, output, plots, "")
        return
    if shard is not None:
        unused = ["format", "also", "plot", "report"]
        common.refuse_options(unused, "is for --merge; a shard writes only its part")
    records = [each for each in queries if isinstance(each, stemloom.Rna)]
    messages.warn_of_unused(records, "scan", folds_anew=True)
    if probing.is_given:
        if len(records) < len(queries):
            raise OptionError(
                "--shape and --dms are for queries that are single records, not alignments"
            )
        queries = [*probing.on_records(records)]
    targets = stemloom.read_targets(*files, spool=options.rounds > 1)
    measured = MeasuredTargets(targets)
    with common.backend(server) as backend, CountProgress() as progress:
        hits = backend.scan(
            queries,
            measured if plots or shard else targets,
            options,
            shard=shard,
            threads=threads,
            max_memory=max_memory,
            progress=progress,
        )
    hits = list(messages.with_warnings(hits))
    lengths = measured.lengths_of(hit.rows[1].name for hit in hits)
    if shard is None:
        limit = f" with an E-value of at most {options.max_e_value:g}"
        _write(queries, hits, lengths, format, output, plots, limit)
    else:
        scan = hashlib.sha256(repr((queries, options, measured.sizes())).encode()).hexdigest()
        write_text(output, format_part(ScanPart(shard, scan, lengths, hits)))


def _merged(
    queries: Sequence[Query], files: Sequence[str]
) -> tuple[list["stemloom.Alignment"], dict[str, int]]:
    from stemloom.formats.scan.parts import read_parts

    parts = read_parts(files)
    found = by_query(hit for part in parts for hit in part.hits)
    if others := found.keys() - {each.name for each in queries}:
        raise InputError(f"the parts have hits of {min(others)!r}; give the query that they had")
    hits = [hit for each in queries for hit in ranked(found.get(each.name, []))]
    return hits, {name: length for part in parts for name, length in part.lengths.items()}


def _write(
    queries: Sequence[Query],
    hits: Sequence["stemloom.Alignment"],
    lengths: dict[str, int],
    format: str,
    output: str | None,
    plots: ResultPlots,
    limit: str,
) -> None:
    found = by_query(hits)
    for name in (each.name for each in queries if each.name not in found):
        messages.note(f"no hits for {name!r}{limit}")
    also.write_results(output, format, hits, lambda _, each: _FORMATS[each].written(hits))
    plots.draw(found.values(), text=_FORMATS["text"].written(hits), lengths=lengths)
