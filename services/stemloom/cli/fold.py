"""`stemloom fold`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import click

import stemloom
from stemloom.cli import also, common, messages
from stemloom.cli.plots import ResultPlots
from stemloom.cli.probing import Probing, probing_options
from stemloom.cli.progress import tracked
from stemloom.folding.options import EnergyParameters, FoldMethod, FoldOptions
from stemloom.formats.registry import writers
from stemloom.rna.errors import check_choice, warn
from stemloom.rna.structure import format_pairs, largest_nested, parse_pairs

Foldable = TypeVar("Foldable", "stemloom.Rna", "stemloom.Alignment")

_GIVEN = "given"
_number = partial(common.field_option, FoldOptions)


@click.command("fold")
@common.files
@common.choice(
    "--method",
    FoldMethod,
    FoldOptions.method,
    "Minimum free energy, the ensemble's centroid, or maximum expected accuracy.",
)
@_number("--gamma", float, "WEIGHT", "For mea: above 1 favours pairs, below 1 unpaired bases.")
@click.option("--ensemble", is_flag=True, help="Add pair and stacking probabilities.")
@click.option("--in-loop", is_flag=True, help="Add those, and what lies in the loop of each pair.")
@_number("--min-probability", float, "P", "Leave out of the ensemble what is less likely.")
@_number("--suboptimal", float, "KCAL", "All structures within this energy of the minimum.")
@_number("--max-structures", int, "N", "Keep this many of the best suboptimal structures.")
@_number("--samples", int, "N", "Draw this many structures from the ensemble.")
@_number("--seed", int, "N", "Where the draws for each record start.")
@click.option("--consensus", is_flag=True, help="Fold each alignment as one, not its records.")
@click.option("--pseudoknots", is_flag=True, help="With --consensus: add helices that cross it.")
@_number("--temperature", float, "CELSIUS", "The temperature to fold at.")
@common.choice(
    "--parameters", EnergyParameters, FoldOptions.parameters, "ViennaRNA's energies, of RNA or DNA."
)
@click.option("--circular", is_flag=True, help="Join the two ends of each sequence.")
@click.option("--quadruplexes", is_flag=True, help="Allow G-quadruplexes; their Gs are shown as +.")
@click.option("--no-lonely-pairs", is_flag=True, help="Allow no helix of a single pair.")
@_number("--max-span", int, "BASES", "Allow no pair that spans more, its own two included.")
@click.option(
    "--constraint",
    metavar="TEXT",
    help="For every record: x unpaired, | paired, < > paired down- or upstream, () a pair, . free. "
    "Or 'given', to keep the pairs of each record's own structure.",
)
@probing_options
@_number("--shape-slope", float, "KCAL", "m in m * ln(reactivity + 1) + b.")
@_number("--shape-intercept", float, "KCAL", "b in the same.")
@_number("--dms-slope", float, "KCAL", "m for DMS data.")
@_number("--dms-intercept", float, "KCAL", "b for DMS data.")
@common.choice("--format", common.RNA_FORMATS, "text", "What to write; json holds all.")
@also.option(common.RNA_FORMATS)
@common.shared_options
def command(
    files: tuple[str, ...],
    consensus: bool,
    constraint: str | None,
    probing: Probing,
    format: str,
    output: str | None,
    threads: int | None,
    max_memory: int | None,
    server: str | None,
    **settings: Any,
) -> None:
    """Predict structures and pair probabilities.

    The records of all files are pooled in order; - is standard input.
    """
    settings["ensemble"] |= not consensus and "bases" in (format, *dict(also.wanted()))
    options, plots = FoldOptions(**settings), ResultPlots()
    if consensus:
        for each in (format, *dict(also.wanted())):
            check_choice("with --consensus, the format", each, common.ALIGNMENT_FORMATS)
    inputs: list[Any] = (
        probing.on_rows(stemloom.read_alignments(*files))
        if consensus
        else probing.on_records(stemloom.read_rnas(*files))
    )
    inputs = [_constrained(each, constraint) for each in inputs]
    with common.backend(server) as backend:
        if consensus:
            folded = (backend.fold_alignment(one, options, max_memory=max_memory) for one in inputs)
            alignments = tracked(
                plots.collect(messages.with_warnings(folded)), len(inputs), "alignments"
            )
            also.write_results(output, format, alignments, _alignment_text)
        else:
            results = backend.fold_many(inputs, options, threads=threads, max_memory=max_memory)
            rnas = chain.from_iterable(tracked(results, len(inputs), "records"))
            also.write_results(output, format, plots.collect(rnas), partial(_record_text, options))
    plots.draw(kind="figure" if consensus else "auto")


def _constrained(item: Foldable, constraint: str | None) -> Foldable:
    """A record or an alignment with `--constraint`. Its own structure is one only on request."""
    given = item.structure if isinstance(item, stemloom.Rna) else item.consensus_structure
    pairs = parse_pairs(given or "")
    if constraint != _GIVEN:
        if pairs and not (constraint or item.constraint):
            warn(f"a given structure is replaced; to keep its pairs, add --constraint {_GIVEN}")
        return item if constraint is None else replace(item, constraint=constraint)
    if not given:
        warn(f"--constraint {_GIVEN} has no effect on what has no structure")
        return item
    if len(nested := largest_nested(pairs)) < len(pairs):
        warn("a constraint holds no pseudoknot, so its crossing pairs are left out")
    if item.constraint:
        warn(f"--constraint {_GIVEN} replaces the constraint that the input has")
    return replace(item, constraint=format_pairs(len(given), nested))


def _alignment_text(alignments: Iterable["stemloom.Alignment"], format: str) -> Iterator[str]:
    if format != "json":
        alignments = (
            replace(
                each,
                constraint=None,
                rows=tuple(replace(row, reactivities=(), dms=()) for row in each.rows),
            )
            for each in alignments
        )
    return stemloom.format_alignments(alignments, format)


def _record_text(
    options: FoldOptions, rnas: Iterable["stemloom.Rna"], format: str
) -> Iterator[str]:
    from stemloom.formats.ensembles.text import format_with_ensemble

    if format == "text" and options.ensemble:
        return map(format_with_ensemble, rnas)
    return stemloom.format_rnas((_without_folding_inputs(rna, format) for rna in rnas), format)


def _without_folding_inputs(rna: "stemloom.Rna", format: str) -> "stemloom.Rna":
    """Drop the constraint and probing data that `format` cannot hold, or it would warn."""
    if format == "json" or not (rna.constraint or rna.is_probed):
        return rna
    kept = writers("records", "alignments")[format].keeps
    constraint = rna.constraint if "constraint" in kept else None
    if "reactivities" in kept:
        return replace(rna, constraint=constraint)
    return replace(rna, constraint=constraint, reactivities=(), dms=())
