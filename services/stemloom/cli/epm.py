"""`stemloom epm`."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import chain
from typing import Any

import click

import stemloom
from stemloom.cli import also, common, messages
from stemloom.cli.plots import ResultPlots
from stemloom.cli.progress import tracked
from stemloom.epm.options import (
    ENSEMBLE_RANGES,
    ChainOptions,
    ClusterDistance,
    EpmMethod,
    EpmOptions,
    MatchClusterOptions,
    Select,
    Selection,
    Strategy,
    Weight,
)
from stemloom.formats.registry import writers
from stemloom.kernel.record_pairs import Pairing, count_pairs
from stemloom.rna.errors import OptionError
from stemloom.rna.matches import Matches

_FORMATS = tuple(writers("matches"))
_SELECTORS = {"chain": ChainOptions, "clusters": MatchClusterOptions}


def _count(flag: str, default: int | None, help: str) -> Any:
    return click.option(flag, type=int, default=default, show_default=True, metavar="N", help=help)


def _in_ensembles(flag: str, help: str, kind: type = float) -> Any:
    metavar = "N" if kind is int else "X"
    return common.field_option(EpmOptions, flag, kind, metavar, f"In ensembles, {help}.")


_finding = common.option_group(
    common.choice(
        "--method",
        EpmMethod,
        EpmOptions.method,
        "One structure of each RNA, or all likely ones; auto goes by the input.",
    ),
    _count("--min-size", None, "The fewest bases in a match.  [default: 2; in ensembles, 3]"),
    _count(
        "--max-matches",
        None,
        "Keep only the best N matches of a pair.  [default: all; in ensembles, to 5M bases]",
    ),
    _in_ensembles("--sequence-weight", "the score of each matched base"),
    _in_ensembles("--structure-weight", "the weight of the probabilities of matched pairs"),
    _in_ensembles("--stacking-weight", "the weight of the probabilities of matched stacks"),
    _in_ensembles("--min-score", "the lowest score of a match"),
    _in_ensembles("--min-pair-probability", "the lowest probability of a matched pair"),
    _in_ensembles("--min-base-in-loop", "the lowest probability of a matched base in its loop"),
    _in_ensembles("--min-pair-in-loop", "the lowest probability of a matched pair in its loop"),
    _in_ensembles("--max-span-difference", "how much the spans of matched pairs may differ", int),
    _in_ensembles("--max-position-difference", "how much matched positions may differ", int),
    _count("--band", None, "Match only this close to chained shared k-mers.  [default: by size]"),
    _count("--max-span", None, "The longest pair of a record that is folded.  [default: by size]"),
)
_clustering = common.option_group(
    common.choice(
        "--strategy",
        Strategy,
        MatchClusterOptions.strategy,
        "Extend each cluster once, or in every way.",
    ),
    common.choice(
        "--distance",
        ClusterDistance,
        MatchClusterOptions.distance,
        "Between neighbours in a cluster: steps along the backbone; the same, about equal in both "
        "RNAs; or steps along backbone and base pairs.",
    ),
    _count(
        "--max-distance", MatchClusterOptions.max_distance, "The most steps between neighbours."
    ),
    _count(
        "--max-difference",
        MatchClusterOptions.max_difference,
        "With --distance equal, how much the steps in the two RNAs may differ.",
    ),
    _count("--max-clusters", MatchClusterOptions.max_clusters, "Report the largest N of a pair."),
)


@click.command("epm")
@common.files
@common.choice(
    "--select", Select, "chain", "The best set that does not cross, every match, or local groups."
)
@_finding
@common.choice(
    "--weight",
    Weight,
    ChainOptions.weight,
    "What a match is worth in a chain; on fixed structures its score is its size.",
)
@_clustering
@common.pairs(Pairing)
@common.choice(
    "--format",
    _FORMATS,
    "text",
    "locarna and anchors write the two RNAs with anchors, for LocARNA and as JSON records.",
)
@also.option(_FORMATS)
@common.shared_options
def command(
    files: tuple[str, ...],
    select: Select,
    pairs: Pairing,
    format: str,
    output: str | None,
    threads: int | None,
    max_memory: int | None,
    server: str | None,
    **settings: Any,
) -> None:
    """Find exact sequence-structure patterns that two RNAs share, and chain or cluster them.

    The records of all files are pooled in order; - is standard input. The files may instead hold
    matches that --format json has saved, which are then chained or clustered without a new search.
    """
    from stemloom.formats.reading import read_rnas_or_matches

    options, selecting = _options(EpmOptions, settings), _selection(select, format, settings)
    if options.method == "fixed":
        common.refuse_options(ENSEMBLE_RANGES, "needs --method ensemble")
    plots = ResultPlots()
    rnas, saved = read_rnas_or_matches(*files)
    messages.warn_of_unused(rnas, "epm", folds_anew=options.method == "ensemble")
    with common.backend(server) as backend:
        if saved:
            common.refuse_options(
                ["pairs", *_names(EpmOptions)], "is for finding matches, but these are saved ones"
            )
            results, count = _selected(saved, selecting, backend, max_memory), len(saved)
        else:
            results = backend.match_many(
                rnas, options, select=selecting, pairs=pairs, threads=threads, max_memory=max_memory
            )
            count = count_pairs(len(rnas), pairs)
        each = messages.with_warnings(chain.from_iterable(tracked(results, count, "pairs")))
        also.write_results(output, format, plots.collect(each), stemloom.format_matches)
    plots.draw()


def _selection(select: Select, format: str, settings: dict[str, Any]) -> Selection:
    for word, kind in _SELECTORS.items():
        if word != select:
            common.refuse_options(_names(kind), f"needs --select {word}")
    if settings["distance"] != "equal":
        common.refuse_options(["max_difference"], "needs --distance equal")
    if select == "all" and {format, *dict(also.wanted())} & {"locarna", "anchors"}:
        raise OptionError("matches that overlap cannot all be anchors; use --select chain")
    selection: Selection = (
        _options(_SELECTORS[select], settings) if select in _SELECTORS else select
    )
    return selection


def _selected(
    saved: list[Matches], selecting: Selection, backend: "stemloom.Client", max_memory: int | None
) -> Iterator[list[Matches]]:
    for found in saved:
        if isinstance(selecting, ChainOptions):
            yield [backend.chain_matches(found, selecting, max_memory=max_memory)]
        elif isinstance(selecting, MatchClusterOptions):
            yield backend.cluster_matches(found, selecting, max_memory=max_memory)
        else:
            yield [found]


def _names(kind: Any) -> list[str]:
    return [field.name for field in fields(kind)]


def _options(kind: Any, settings: dict[str, Any]) -> Any:
    return kind(**{name: settings[name] for name in _names(kind) if name in settings})
