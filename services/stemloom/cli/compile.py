"""`stemloom compile`."""

import click

from stemloom.cli import common
from stemloom.rna.limits import thread_count
from stemloom.rpc.handlers import SERVICES


@click.command("compile")
@click.argument("services", metavar="[SERVICE]...", nargs=-1, type=click.Choice([*SERVICES, "all"]))
@click.option("--threads", type=int, metavar="N", help="Cores to use.  [default: all]")
@click.option("--backwards", is_flag=True, hidden=True, expose_value=False)  # once released
@common.verbosity
def command(services: tuple[str, ...], threads: int | None) -> None:
    """Compile the kernels now, so that no later run has to.

    They go to the folder that STEMLOOM_CACHE names. By default those of all services are made.
    A wheel from `make wheel` carries them already.
    """
    from stemloom.rpc.warming import load_kernels

    chosen = tuple(SERVICES) if not services or "all" in services else services
    load_kernels(chosen, thread_count(threads))
