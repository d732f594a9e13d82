"""`stemloom serve`."""

import click

from stemloom.cli import common, messages
from stemloom.rpc.handlers import SERVICES


@click.command("serve")
@click.argument("service", type=click.Choice([*SERVICES, "all"]))
@click.option(
    "--listen",
    type=common.Address(),
    default="127.0.0.1:50051",
    show_default=True,
    help="Where to take calls; port 0 picks a free one.",
)
@common.resources
@common.verbosity
def command(service: str, listen: str, threads: int | None, max_memory: int | None) -> None:
    """Run a gRPC service, or all of them on one port."""
    from stemloom.rpc.server import Server

    server = Server(list(SERVICES) if service == "all" else [service], listen, threads, max_memory)
    messages.say(f"serving {service} at {server.address}")
    server.wait()
