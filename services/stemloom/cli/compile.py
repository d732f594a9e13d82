"""`stemloom compile`."""

import subprocess
import sys

import click

from stemloom.cli import common
from stemloom.rna.errors import ServiceError
from stemloom.rna.limits import thread_count
from stemloom.rpc.handlers import SERVICES


@click.command("compile")
@click.argument("services", metavar="[SERVICE]...", nargs=-1, type=click.Choice([*SERVICES, "all"]))
@click.option("--threads", type=int, metavar="N", help="Cores to use, two at most.  [default: all]")
@click.option("--backwards", is_flag=True, hidden=True)
@common.verbosity
def command(services: tuple[str, ...], threads: int | None, backwards: bool) -> None:
    """Compile the kernels now, so that no later run has to.

    They go to the folder that STEMLOOM_CACHE names. By default those of all services are made.
    """
    from stemloom.rpc.warming import jobs_of

    chosen = tuple(SERVICES) if not services or "all" in services else services
    jobs, other = jobs_of(chosen), None
    # numba compiles in one thread, so a second process works from the other end of the list.
    if thread_count(threads) > 1 and not backwards:
        other = subprocess.Popen(
            [sys.executable, "-m", "stemloom", "compile", "-q", "--backwards", *chosen]
        )
    for job in jobs[::-1] if backwards else jobs:
        job()
    if other and other.wait():
        raise ServiceError("the second compiler failed")
