"""`stemloom serve`."""

import logging
import os
from collections.abc import Callable
from typing import Any

import click

from stemloom.cli import common, messages, signals
from stemloom.rna.limits import CommandLimit
from stemloom.rpc.addresses import find_token, read_secret
from stemloom.rpc.handlers import SERVICES
from stemloom.rpc.serving.settings import Settings


def _setting(flag: str, help: str, **details: Any) -> Callable[[common.Command], common.Command]:
    """An option that a container may also set as STEMLOOM_SERVE_<FLAG>."""
    variable = "STEMLOOM_SERVE_" + flag[2:].upper().replace("-", "_")
    return click.option(flag, envvar=variable, show_default=True, help=help, **details)


@click.command("serve")
@click.argument("service", type=click.Choice([*SERVICES, "all"]))
@_setting(
    "--listen",
    "Where to take calls; port 0 picks a free one.",
    type=common.Address(),
    default=Settings.listen,
)
@_setting("--threads", "Worker processes.  [default: one a core]", type=int, metavar="N")
@_setting(
    "--max-memory",
    "For the whole server.  [default: 80% of the machine's]",
    type=common.Size(),
)
@_setting("--queue", "Calls that may wait for a worker.", default=Settings.queue, metavar="N")
@_setting(
    "--stall-timeout",
    "Drop a client that sends or reads nothing this long.",
    type=float,
    default=Settings.stall_timeout,
    metavar="SECONDS",
)
@_setting(
    "--drain-timeout",
    "What running calls get after SIGTERM.",
    type=float,
    default=Settings.drain_timeout,
    metavar="SECONDS",
)
@_setting("--lazy", "Load each kernel at its first call, not at the start.", is_flag=True)
@_setting("--metrics", "Offer Prometheus metrics here.", type=common.Address())
@_setting(
    "--health",
    "Also answer health checks here, without TLS; or at unix:PATH.",
    type=common.Address(),
)
@_setting("--tls-cert", "The server's certificate chain (PEM).", metavar="FILE")
@_setting("--tls-key", "Its private key (PEM).", metavar="FILE")
@_setting("--tls-client-ca", "Take only clients that this authority has certified.", metavar="FILE")
@_setting(
    "--token-file", "Take only calls with this bearer token; or set STEMLOOM_TOKEN.", metavar="FILE"
)
@_setting(
    "--insecure",
    "Allow listening beyond loopback without TLS and a token or client certificates.",
    is_flag=True,
)
@common.verbosity
def command(
    service: str,
    threads: int | None,
    tls_cert: str | None,
    tls_key: str | None,
    tls_client_ca: str | None,
    token_file: str | None,
    **given: Any,
) -> None:
    """Run a gRPC service, or all of them on one port.

    Each option may also be set in the environment: STEMLOOM_SERVE_LISTEN, and so on.
    """
    CommandLimit.is_command = False  # The pool of workers keeps its own account.
    settings = Settings(
        tuple(SERVICES) if service == "all" else (service,),
        workers=threads,
        certificate=read_secret(tls_cert),
        key=read_secret(tls_key),
        client_ca=read_secret(tls_client_ca),
        token=find_token(path=token_file),
        **given,
    )
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")  # its own lines are not JSON
    from stemloom.rpc.serving import front, logs

    logs.log_as_json(logging.WARNING if messages.is_quiet() else logging.INFO)
    signals.is_awaited.set()
    try:
        front.serve(settings, signals.stop_requested)
    finally:
        signals.stop_requested.set()
