"""`stemloom forester`."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

import click

import stemloom
from stemloom.alignment.methods import Mode
from stemloom.alignment.options import AlignOptions
from stemloom.cli import common, messages
from stemloom.cli.output import write_text
from stemloom.cli.progress import StageProgress, tracked
from stemloom.multiple.options import MsaOptions
from stemloom.rna.errors import OptionError
from stemloom.rna.scoring import Scoring


class _WeightFlag(NamedTuple):
    """A field of `Scoring`, with RNAforester's label and its two defaults."""

    field: str
    label: str
    similarity: float
    distance: float


_WEIGHTS = {
    "pm": _WeightFlag("pair_match", "pair match", 10, 0),
    "pd": _WeightFlag("pair_indel", "pair indel", -5, 3),
    "bm": _WeightFlag("base_match", "base match", 1, 0),
    "br": _WeightFlag("base_mismatch", "base replacement", 0, 1),
    "bd": _WeightFlag("base_indel", "base indel", -10, 2),
}
# RNAforester counts RIBOSUM scores in hundredths, and has its own base pair indel score.
_RIBOSUM_UNIT = 100
_RIBOSUM_GAPS = {"pd": -100, "bd": -200}
_EXCLUSIVE = (
    *("-d -r", "-d -l", "-d -s", "-l -s"),
    *("--RIBOSUM -d", "--RIBOSUM -pm", "--RIBOSUM -bm", "--RIBOSUM -bd"),
    *("-m -d", "-m --RIBOSUM"),
)
# RNAforester accepts these, and ignores the second.
_IGNORED = ("-l -r", "-s -r", "--RIBOSUM -br", "-m -l", "-m -s", "-m -so", "-m -r")
_NEEDS = {"mc": "m", "mt": "m", "cmin": "m", "p": "m", "pmin": "p"}
# The field of `MsaOptions` that each flag sets, with RNAforester's default and meaning.
_MULTIPLE = {
    "mc": ("cutoff", 0, "Clusters below this relative score stay apart."),
    "mt": ("join_threshold", 0.7, "Clusters of this relative score join in the same round."),
    "cmin": ("min_frequency", 0.5, "The least frequency of a consensus pair."),
    "pmin": ("min_probability", 0.25, "The least probability of a predicted pair."),
}

Flags = dict[str, Any]


class _WholeFlags(click.Command):
    """Takes `-f=x` as `-f x`, and never `-sp` as `-s -p` or `-fasta` as `-f asta`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        known = {flag: option for option in self.get_params(ctx) for flag in option.opts}
        words, rest = [], iter(args)
        for argument in rest:
            flag, equals, value = argument.partition("=")
            option = known.get(flag)
            if not isinstance(option, click.Option):
                hint = "" if flag.startswith("-") else "; give a file as -f=FILE"
                raise click.UsageError(f"stemloom forester has no flag {flag!r}{hint}.", ctx)
            if option.is_flag:
                if equals:
                    raise click.UsageError(f"{flag} takes no value.", ctx)
                words.append(flag)
            else:
                words += [flag, value] if equals else [flag, *islice(rest, 1)]
        return super().parse_args(ctx, words)


_pairwise_flags = common.option_group(
    click.option("-d", is_flag=True, help="Distance, not similarity."),
    click.option("-r", is_flag=True, help="Add the relative score of a global alignment."),
    click.option("-l", is_flag=True, help="Local similarity."),
    click.option("-s", is_flag=True, help="Small-in-large similarity."),
    click.option("-so", type=float, metavar="PERCENT", help="With -l or -s, suboptimal hits too."),
    *(
        click.option(
            f"-{flag}",
            type=float,
            metavar="SCORE",
            help=f"For a {label}.  [default: {similarity}; with -d, {distance}]",
        )
        for flag, (_, label, similarity, distance) in _WEIGHTS.items()
    ),
    click.option("--RIBOSUM", "RIBOSUM", is_flag=True, help="RIBOSUM85-60 scores, times 100."),
)
_multiple_flags = common.option_group(
    click.option("-m", is_flag=True, help="Multiple alignment of all records, in clusters."),
    click.option("-p", is_flag=True, help="With -m, predict all structures from the sequences."),
    *(
        click.option(f"-{flag}", type=float, help=f"{meaning}  [default: {default}]")
        for flag, (_, default, meaning) in _MULTIPLE.items()
    ),
)
_layout_flags = common.option_group(
    click.option("--score", is_flag=True, help="Scores alone."),
    click.option("--fasta", is_flag=True, help="Each row whole, under its name."),
    click.option("--noscale", is_flag=True, help="No prompt when reading standard input."),
)


@click.command("forester", cls=_WholeFlags)
@click.option("-f", "file", metavar="FILE", help="Read this file, not standard input.")
@_pairwise_flags
@_multiple_flags
@_layout_flags
@common.shared_options
def command(
    file: str | None,
    output: str | None,
    threads: int | None,
    max_memory: int | None,
    server: str | None,
    **flags: Any,
) -> None:
    """Align records 1-2, 3-4, ..., or all, with RNAforester's input, flags and layout.

    A value follows its flag after = or a blank: -pm=8, -pm 8.
    """
    from stemloom.formats.rnaforester import pairwise as forester

    flags = _checked(flags)
    options = _align_options(flags)
    groups = forester.read_groups("-" if file is None else file, flags["m"])
    heading = "" if flags["score"] else _parameters(flags)
    if file is None and not flags["noscale"]:
        heading += forester.PROMPT
    with common.backend(server) as backend:
        run = _multiple if flags["m"] else _pairwise
        results = chain.from_iterable(
            run(backend, rnas, options, flags, threads=threads, max_memory=max_memory)
            for rnas in groups
        )
        # The heading waits for the first result, so that a refused job prints nothing.
        write_text(output, chain([heading + next(results)], results))


def _checked(flags: Flags) -> Flags:
    """The flags without those that have no effect."""

    def are_given(both: str) -> bool:
        values = (flags[flag.lstrip("-")] for flag in both.split())
        return all(value is not None and value is not False for value in values)

    if clash := next(filter(are_given, _EXCLUSIVE), None):
        raise OptionError(f"{clash.replace(' ', ' and ')} exclude each other; leave one out")
    if flags["so"] is not None and not (flags["l"] or flags["s"]):
        raise OptionError("the flag -so needs -l or -s")
    for flag, needed in _NEEDS.items():
        if are_given(flag) and not flags[needed]:
            raise OptionError(f"the flag -{flag} needs -{needed}")
    ignored = list(map(str.split, filter(are_given, _IGNORED)))
    messages.warn_of(f"{second} has no effect with {first}" for first, second in ignored)
    return flags | {second.lstrip("-"): None for _, second in ignored}


def _weights(flags: Flags) -> dict[str, float]:
    """The weights that apply, by flag, in RNAforester's units."""
    defaults = {
        flag: row.distance if flags["d"] else row.similarity for flag, row in _WEIGHTS.items()
    }
    return {
        flag: default if flags[flag] is None else flags[flag]
        for flag, default in (_RIBOSUM_GAPS if flags["RIBOSUM"] else defaults).items()
    }


def _unit(flags: Flags) -> int:
    return _RIBOSUM_UNIT if flags["RIBOSUM"] else 1


def _align_options(flags: Flags) -> AlignOptions:
    given: dict[str, Any] = {
        _WEIGHTS[flag].field: weight / _unit(flags) for flag, weight in _weights(flags).items()
    }
    if flags["RIBOSUM"]:
        exact = Scoring("ribosum").weights
        given["base_table"] = [round(weight, 2) for weight in exact.base_table]
        given["pair_table"] = [round(weight, 2) for weight in exact.pair_table]
    mode: Mode = "local" if flags["l"] else "motif" if flags["s"] else "global"
    scoring = Scoring("distance" if flags["d"] else "structure", **given)
    return AlignOptions("forest", mode, scoring, suboptimal=flags["so"])


def _parameters(flags: Flags) -> str:
    from stemloom.formats.rnaforester.pairwise import format_parameters

    kind = "distance" if flags["d"] else f"{'local' if flags['l'] else 'global'} similarity"
    weights = {_WEIGHTS[flag].label: weight for flag, weight in _weights(flags).items()}
    return format_parameters(kind, weights, flags["RIBOSUM"], flags["so"])


def _multiple(
    backend: "stemloom.Client",
    rnas: list["stemloom.Rna"],
    pairwise: AlignOptions,
    flags: Flags,
    **resources: Any,
) -> Iterator[str]:
    """The text for the clusters of one group of records."""
    from stemloom.formats.rnaforester import multiple as layout

    given: dict[str, Any] = {
        field: default if flags[flag] is None else flags[flag]
        for flag, (field, default, _) in _MULTIPLE.items()
    }
    options, text = MsaOptions("forest", scoring=pairwise.scoring, statistics=False, **given), ""
    if flags["p"]:
        if any(rna.structure for rna in rnas):
            messages.warn_of(["-p predicts all structures, so the given ones are left out"])
        rnas = [stemloom.Rna(rna.name, rna.sequence) for rna in rnas]
        text = layout.format_predictions(rnas, options.min_probability)
    with StageProgress() as progress:
        clusters = backend.align_multiple(rnas, options, progress=progress, **resources)
    yield text + layout.format_settings(
        options.join_threshold, given["cutoff"], options.min_frequency
    )
    for number, cluster in enumerate(messages.with_warnings(clusters), 1):
        yield layout.format_cluster(number, cluster, flags["score"], flags["fasta"])


def _pairwise(
    backend: "stemloom.Client",
    rnas: list["stemloom.Rna"],
    options: AlignOptions,
    flags: Flags,
    **resources: int | None,
) -> Iterator[str]:
    """The text for each two records."""
    from stemloom.formats.rnaforester.pairwise import ForesterLayout, format_pair

    if len(rnas) % 2 and len(rnas) > 1:
        messages.warn_of([f"left out the last record, {rnas[-1].name!r}, which has no partner"])
        rnas = rnas[:-1]
    layout = ForesterLayout(flags["score"], bool(flags["r"]), flags["fasta"], _unit(flags))
    results = backend.align_many(rnas, options, pairs="consecutive", **resources)
    for hits in tracked(results, len(rnas) // 2, "pairs"):
        yield format_pair(list(messages.with_warnings(hits)), layout)
