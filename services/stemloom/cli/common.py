"""Arguments and options that commands share, and the choice between library and server."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast, get_args

import click
from click.core import ParameterSource

import stemloom
from stemloom.cli import messages
from stemloom.formats.registry import writers
from stemloom.rna.errors import OptionError
from stemloom.rna.limits import MAX_THREADS, CommandLimit, parse_size
from stemloom.rna.scoring import PRESETS, Scoring
from stemloom.rpc.addresses import addresses_from_environment, check_address, parse_addresses

Command = TypeVar("Command", bound=Callable[..., Any])
Option = Callable[[Any], Any]

RNA_FORMATS = tuple(writers("records", "alignments"))
ALIGNMENT_FORMATS = tuple(writers("alignments"))


class Size(click.ParamType[int]):
    name = "size"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        try:
            return parse_size(str(value))
        except OptionError as error:
            self.fail(str(error), param, ctx)


class Address(click.ParamType[str]):
    """`HOST:PORT`, or whatever else `check` accepts."""

    name = "host:port"

    def __init__(self, check: Callable[[str], object] = check_address) -> None:
        self._check = check

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            self._check(str(value))
        except OptionError as error:
            self.fail(str(error), param, ctx)
        return str(value)


def option_group(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """Several options as one decorator."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def choice(flag: str, choices: Any, default: str, help: str) -> Callable[[Command], Command]:
    """An option that takes a value of a `Literal` type, or of a collection."""
    kind = click.Choice(get_args(choices) or tuple(choices))
    return click.option(flag, type=kind, default=default, show_default=True, help=help)


def field_option(options: type, flag: str, kind: type, metavar: str | None, help: str) -> Option:
    """An option whose default is that of the field of its name in `options`."""
    default = getattr(options, flag.removeprefix("--").replace("-", "_"))
    return click.option(
        flag, type=kind, default=default, show_default=True, metavar=metavar, help=help
    )


def scoring(presets: str = ", ".join(PRESETS)) -> Callable[[Command], Command]:
    """`--scoring`, whose help starts with `presets`."""
    return click.option(
        "--scoring",
        default=Scoring.preset,
        show_default=True,
        metavar="PRESET|FILE",
        help=f"{presets}, or a YAML file of weights.",
    )


def pairs(choices: Any) -> Callable[[Command], Command]:
    """`--pairs`. The caller passes `Pairing`, so that other commands need not import it."""
    help = "Every two records; 1-2, 3-4, ...; or the first against each other one."
    return choice("--pairs", choices, "all", help)


def _as_shard(_: click.Context, __: click.Parameter, text: str | None) -> "stemloom.Shard | None":
    if text is None:
        return None
    try:
        index, count = map(int, text.split("/"))
        return stemloom.Shard(index, count)
    except ValueError:
        raise click.BadParameter(
            f"{text!r}; expected I/N with I from 1 to N, such as 3/8"
        ) from None


def _for_the_process(name: str) -> Callable[[click.Context, click.Parameter, int | None], object]:
    def note(_: click.Context, __: click.Parameter, value: int | None) -> int | None:
        setattr(CommandLimit, name, value)
        return value

    return note


files = click.argument("files", metavar="FILE...", nargs=-1, required=True)
output = click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=click.Path(dir_okay=False, readable=False),
    help="Write here, not to standard output.",
)
resources = option_group(
    click.option(
        "--threads",
        type=click.IntRange(1, MAX_THREADS),
        metavar="N",
        callback=_for_the_process("threads"),
        help="Cores to use.  [default: all]",
    ),
    click.option(
        "--max-memory",
        type=Size(),
        callback=_for_the_process("given"),
        help="Refuse a job that needs more, such as 4G.  [default: 80% of the machine's]",
    ),
)
shard = click.option(
    "--shard", callback=_as_shard, metavar="I/N", help="Write only part I of N, for --merge."
)
server = click.option(
    "--server",
    type=Address(parse_addresses),
    help="Have this gRPC server do the work; or a list of [SERVICE=]HOST:PORT.  "
    "[default: STEMLOOM_SERVER]",
)
verbosity = option_group(
    click.option(
        "-q",
        "--quiet",
        is_flag=True,
        expose_value=False,
        callback=lambda _, __, quiet: messages.keep_quiet() if quiet else None,
        help="Show no progress and no warnings.",
    ),
    click.option(
        "--debug", is_flag=True, expose_value=False, help="Show a traceback with an error."
    ),
)


def store_in_context(context: click.Context, option: click.Parameter, value: object) -> None:
    """Store an option in click's context, so that it is no parameter of the command."""
    context.meta[option.name or ""] = value


pictures = option_group(
    *(
        click.option(flag, metavar="FILE", expose_value=False, callback=store_in_context, help=help)
        for flag, help in (
            ("--plot", "Also draw the result: .svg, .png or .pdf."),
            ("--report", "Also write an HTML page with the result and all its pictures."),
        )
    )
)
shared_options = option_group(output, pictures, resources, server, verbosity)


def refuse_options(names: Iterable[str], reason: str) -> None:
    """Raise `OptionError` if one of these options, which would have no effect, was given."""
    for name in names:
        if click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE:
            raise OptionError(f"--{name.replace('_', '-')} {reason}")


@contextmanager
def backend(address: str | None) -> Iterator["stemloom.Client"]:
    """The library, or a client that has the same functions."""
    if address is None and not addresses_from_environment():
        yield cast("stemloom.Client", stemloom)
    else:
        with stemloom.Client(address) as client:
            yield client
