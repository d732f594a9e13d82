import os
import re
import signal
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from stemloom.cli.main import main
from tests.support import DATA, running_server

# Seeded, and with no deadline: the first example may compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background job ignores interrupts, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Whether these are said depends on the cache and on the machine's load.
PASSING_NOTE = re.compile(r"compiling kernels|^stemloom: [\d,]+ of [\d,]+ [a-z ]+$")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session")
def data():
    """The folder of public data."""
    if not DATA.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"no public data at {DATA}; set STEMLOOM_DATA")
    return DATA


@pytest.fixture(scope="session")
def server():
    """The address of a real `stemloom serve all`."""
    with running_server("all") as (address, _):
        yield address


@pytest.fixture
def cli(capsys):
    """Runs a command line in process."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        said = [line for line in err.splitlines(keepends=True) if not PASSING_NOTE.search(line)]
        return Outcome(status, out, "".join(said))

    return run


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a scratch file, and returns its path."""

    def write_file(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file
