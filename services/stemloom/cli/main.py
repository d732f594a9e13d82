"""The `stemloom` program: the list of commands, and the one place that sets the exit status."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

from stemloom import __version__
from stemloom.cli import messages, signals
from stemloom.cli.output import remove_partial_files
from stemloom.rna.errors import OptionError, StemloomError
from stemloom.rna.limits import CommandLimit

# Each is the function `command` of the module of its name, imported only when it runs.
COMMANDS = {
    "fold": "Predict structures and pair probabilities.",
    "align": "Align RNAs in pairs, by sequence and structure.",
    "search": "Find one short motif, or near copies of it, in many RNAs.",
    "scan": "Find the homologues of an RNA or a family in genomes.",
    "distance": "Compare all RNAs with each other: a matrix, a tree and clusters.",
    "cluster": "Sort many RNAs into families.",
    "epm": "Find, chain and cluster exact pattern matches.",
    "msa": "Align many RNAs: a consensus, a guide tree and clusters.",
    "regions": "Rank the conserved structured regions of an alignment.",
    "evaluate": "Measure an alignment and its structures against a reference.",
    "convert": "Write RNAs or alignments in another format.",
    "draw": "Draw a structure or a saved result.",
    "forester": "Align with RNAforester's flags and layout, for existing scripts.",
    "serve": "Run a gRPC service.",
    "health": "Ask whether the gRPC services are ready.",
    "compile": "Compile the kernels now, so that no later run has to.",
}

FAILED, BAD_USAGE, INTERRUPTED, BROKEN_PIPE, TERMINATED = 1, 2, 130, 141, 143
_SECONDS_WITHOUT_COLLECTION = 0.3


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"stemloom.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(
    "stemloom",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="stemloom", message="%(prog)s %(version)s")
@click.option("--debug", is_flag=True, expose_value=False, help="Show a traceback with an error.")
def program() -> None:
    """Compare RNAs by sequence and secondary structure together."""


def main(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    try:
        with messages.to_standard_error():
            status = program.main(list(arguments), "stemloom", standalone_mode=False)
        return int(status or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except SystemExit:  # how click answers a reader that has stopped listening
        return BROKEN_PIPE
    except Exception as error:
        if "--debug" in arguments:
            import traceback

            traceback.print_exc()
        messages.say(f"error: {_explained(error)}")
        return BAD_USAGE if isinstance(error, OptionError) else FAILED


def run() -> NoReturn:
    """The entry point. Work runs in a thread, since the main one must be free to see Ctrl-C."""
    # Nothing here multiplies matrices, so a pool of BLAS threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    CommandLimit.is_command = True
    statuses: list[int] = []
    worker = threading.Thread(target=lambda: statuses.append(main(sys.argv[1:])), daemon=True)
    signal.signal(signal.SIGTERM, signals.on_terminate)
    try:
        # Imports make many objects and little garbage. Looking for it takes a tenth of a small job.
        gc.disable()
        worker.start()
        worker.join(_SECONDS_WITHOUT_COLLECTION)
        gc.enable()
        worker.join()
    except (KeyboardInterrupt, signals.TerminatedError) as stop:
        statuses.insert(0, INTERRUPTED if isinstance(stop, KeyboardInterrupt) else TERMINATED)
        remove_partial_files()
        messages.say("interrupted")
    # An ordinary exit would wait for kernels that are still running.
    os._exit(statuses[0] if statuses else FAILED)


def _explained(error: Exception) -> str:
    if isinstance(error, StemloomError):
        return str(error)
    if isinstance(error, MemoryError):
        return "the machine ran out of memory; lower --threads or --max-memory"
    return f"{error!r} is a fault in Stemloom; run again with --debug, and report what it shows"
