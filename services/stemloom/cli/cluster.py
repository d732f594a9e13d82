"""`stemloom cluster`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

import stemloom
from stemloom.cli import also, common, messages
from stemloom.cli.output import make_folder, warn_of_stale_clusters, write_text
from stemloom.cli.plots import ResultPlots
from stemloom.cli.probing import Probing, probing_options
from stemloom.cli.progress import StageProgress, tracked
from stemloom.distance.families.options import FamilyOptions
from stemloom.formats.json_lines import format_json
from stemloom.formats.registry import writers
from stemloom.multiple.options import MsaMode, MsaOptions
from stemloom.rna.alignment import Alignment
from stemloom.rna.distances import Shard
from stemloom.rna.errors import LimitError, OptionError
from stemloom.rna.families import Family
from stemloom.rna.molecule import Rna

FORMATS = tuple(writers("families"))

_MOST_FAMILIES_DRAWN, _MOST_ROWS_DRAWN = 10, 30

Aligner = Callable[[Sequence[Rna]], Alignment]


@click.command("cluster")
@common.files
@common.field_option(
    FamilyOptions,
    "--stringency",
    float,
    "FACTOR",
    "From 0.25, for more complete families, to 3, for purer ones.",
)
@click.option(
    "--split",
    type=click.Path(file_okay=False),
    metavar="DIR",
    help="Also write each family's alignment, as cluster_1.sto, ..., and singletons.dbn.",
)
@common.choice("--mode", MsaMode, MsaOptions.mode, "Align whole records, or the part they share.")
@probing_options
@common.choice("--format", FORMATS, "text", "A table of name and cluster, or a line a cluster.")
@also.option(FORMATS)
@common.shard
@click.option("--merge", is_flag=True, help="The files are the parts that --shard wrote.")
@click.option(
    "--records", multiple=True, metavar="FILE", help="The records, with --merge. May be repeated."
)
@common.shared_options
def command(
    files: tuple[str, ...],
    stringency: float,
    split: str | None,
    mode: MsaMode,
    probing: Probing,
    format: str,
    shard: Shard | None,
    merge: bool,
    records: tuple[str, ...],
    output: str | None,
    threads: int | None,
    max_memory: int | None,
    server: str | None,
) -> None:
    """Sort RNAs into families, by sequence and structure.

    The records of all files are pooled in order; - is standard input.
    """
    options, plots = FamilyOptions(stringency), ResultPlots(folder=split)
    _check_usage(click.get_current_context(), bool(plots))
    parts = stemloom.read_verified_pairs(*files) if merge else []
    rnas = probing.on_records(stemloom.read_rnas(*(records or files)))
    messages.warn_of_unused(rnas, "cluster", folds_anew=True)
    with common.backend(server) as backend:
        with StageProgress() as progress:
            if shard is not None:
                part = backend.verify_pairs(
                    rnas, shard, threads=threads, max_memory=max_memory, progress=progress
                )
                write_text(output, [format_json(part)])
                return
            families = backend.cluster_rnas(
                rnas,
                options,
                parts=parts,
                threads=threads,
                max_memory=max_memory,
                progress=progress,
            )
        align_multiple = partial(backend.align_multiple, threads=threads, max_memory=max_memory)
        align = partial(_aligned, align_multiple, mode)
        # Standard output comes last, since its reader may stop early; and even if the rest fails.
        try:
            drawn = _write_split(Path(split), families, rnas, align) if split else None
            if plots:
                if drawn is None:
                    largest = families[:_MOST_FAMILIES_DRAWN]
                    drawn = list(_alignments(largest, rnas, align, _MOST_ROWS_DRAWN))
                plots.draw([families, *drawn], text=writers("families")["text"].written(families))
        finally:
            also.write_results(
                output, format, families, lambda _, to: writers("families")[to].written(families)
            )


def _check_usage(context: click.Context, is_drawn: bool) -> None:
    """Refuse every option that would have no effect."""
    values, refuse = context.params, common.refuse_options
    if values["shard"]:
        refuse(["merge"], "and --shard are both given; keep one")
        unfit = ["stringency", "split", "mode", "also", *["format"] * (values["format"] != "json")]
        refuse(unfit, "needs all shards; give it to --merge instead")
        if is_drawn:
            raise OptionError("a picture needs all shards; give --plot and --report to --merge")
    if not values["merge"]:
        refuse(["records"], "is for --merge; give the records as FILE")
    elif not values["records"]:
        raise OptionError("the parts hold only scores; give --merge with --records FILE")
    if not (values["split"] or is_drawn):
        refuse(["mode"], "has no effect on the clusters; add --split DIR, --plot or --report")


def _aligned(
    align_multiple: Callable[..., list[Alignment]], mode: MsaMode, members: Sequence[Rna]
) -> Alignment:
    """Whole records if they share no part, since an empty alignment cannot be written."""
    (found,) = align_multiple(members, options=MsaOptions(mode=mode))
    if found.rows[0].sequence:
        return found
    (whole,) = align_multiple(members, options=MsaOptions(mode="global"))
    warning = "mode local found no shared part, so the whole records were aligned"
    return replace(whole, warnings=(warning, *whole.warnings))


def _alignments(
    families: Sequence[Family], rnas: Sequence[Rna], align: Aligner, most_rows: int | None = None
) -> Iterator[Alignment]:
    """Those of the families of two or more. Rows are sorted, so the input's order has no say."""
    aligned = [family for family in families if len(family.indices) > 1]
    for family in tracked(aligned, len(aligned), "families aligned"):
        members = sorted(
            (rnas[index] for index in family.indices),
            key=lambda rna: (rna.name, rna.sequence, rna.structure or ""),
        )
        name, count = f"cluster_{family.cluster}", min(most_rows or len(members), len(members))
        try:
            found = align([members[n * len(members) // count] for n in range(count)])
        except LimitError as error:
            messages.warn_of([f"{name} was not aligned: {error}"])
            continue
        messages.warn_of(f"{name}: {text}" for text in found.warnings)
        yield replace(found, name=name)


def _write_split(
    folder: Path, families: Sequence[Family], rnas: Sequence[Rna], align: Aligner
) -> list[Alignment]:
    """Returns the alignments to draw."""
    make_folder(folder)
    singletons = [rnas[family.indices[0]] for family in families if len(family.indices) == 1]
    write_text(str(folder / "singletons.dbn"), stemloom.format_rnas(singletons, "dbn"))
    paths, drawn = [], list[Alignment]()
    for alignment in _alignments(families, rnas, align):
        paths.append(folder / f"{alignment.name}.sto")
        write_text(str(paths[-1]), stemloom.format_alignments([alignment], "stockholm"))
        if len(drawn) < _MOST_FAMILIES_DRAWN:
            drawn.append(alignment)
    warn_of_stale_clusters(folder, paths)
    return drawn
