"""`stemloom health`."""

import click

import stemloom
from stemloom.cli import common


@click.command("health")
@common.server
@common.verbosity
def command(server: str | None) -> None:
    """Ask each server whether it is ready, and fail unless all are."""
    with stemloom.Client(server) as client:
        client.check_health()
    click.echo("serving")
