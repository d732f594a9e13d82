"""A wheel from `make wheel` runs everything, on any processor, and compiles and writes nothing."""

import platform
import re
import sys
from pathlib import Path

import pytest

from stemloom.cli.main import COMMANDS
from tests.platforms.support import run
from tests.platforms.wheel import COMMAND_LINES, emulator, install
from tests.support import EXAMPLES, ROOT, STEMLOOM, TRNA, running_server

# One process runs all lines, since an emulated Python is slow to start.
PROGRAM = """import sys
from stemloom.cli.main import main
for line in sys.argv[1:]:
    print("$", line, flush=True)
    assert main([*line.split(), "--quiet"]) == 0, line
"""
WHERE_AND_LEVEL = (
    "from stemloom.kernel import processor as p; print(p.__file__, p.processor_level())"
)
EMULATED_LEVELS = {"Haswell": "x86-64-v3", "Nehalem": "generic"}


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*")}


def outputs_of(lines, *python, env=None):
    """What each line prints, by line."""
    printed = run(*python, "-c", PROGRAM, *lines, env=env, cwd=EXAMPLES).stdout
    return dict(zip(lines, re.split(r"^\$ .*", printed, flags=re.MULTILINE)[1:], strict=True))


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    dist = tmp_path_factory.mktemp("dist")
    build = sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", dist, ROOT
    run(*build, env={"HATCH_BUILD_HOOK_ENABLE_CUSTOM": "true"})
    return install(*dist.glob("*.whl"), tmp_path_factory.mktemp("installed"))


@pytest.fixture
def environment(installed):
    """That of the installed wheel. Nothing may be written to its folder or to the home."""
    before = files_in(installed["PYTHONPATH"])
    yield installed
    assert files_in(installed["PYTHONPATH"]) == before
    assert files_in(installed["HOME"]) == {}


@pytest.fixture(scope="module")
def expected():
    return outputs_of(COMMAND_LINES, sys.executable)


def test_no_command_is_left_out():
    assert {line.split()[0] for line in COMMAND_LINES} | {"serve", "health"} == set(COMMANDS)


def test_every_command_prints_what_the_checkout_does(environment, expected):
    where, _ = run(sys.executable, "-c", WHERE_AND_LEVEL, env=environment).stdout.split()
    assert where.startswith(environment["PYTHONPATH"])
    assert outputs_of(COMMAND_LINES, sys.executable, env=environment) == expected


@pytest.mark.skipif(platform.machine() != "x86_64", reason="there is one level")
@pytest.mark.parametrize(("processor", "level"), EMULATED_LEVELS.items())
def test_an_older_processor_prints_the_same(environment, expected, processor, level):
    python = *emulator(processor), sys.executable
    assert run(*python, "-c", WHERE_AND_LEVEL, env=environment).stdout.split()[1] == level
    # An emulated scan takes minutes, so the real processor runs that level's kernels.
    scans = [line for line in COMMAND_LINES if line.startswith("scan")]
    found = outputs_of(scans, sys.executable, env=environment | {"STEMLOOM_PROCESSORS": level})
    found |= outputs_of([x for x in COMMAND_LINES if x not in scans], *python, env=environment)
    assert found == expected


def test_a_server_warms_up_and_answers(environment):
    with running_server("all", "--threads", 1, lazy=False, env=environment) as (address, server):
        server.event("serving")
        run(*STEMLOOM, "health", "--server", address, env=environment)
        done = run(*STEMLOOM, "align", TRNA, "--server", address, env=environment)
    assert "score 111" in done.stdout
