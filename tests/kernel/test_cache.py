import os
import subprocess
import sys

import pytest

CALLEE = """from stemloom.kernel.jit import jit
@jit(inline=True)
def value(): return {}
"""
CALLER = """import logging
from stemloom.kernel.jit import jit
from toy.callee import value
logging.basicConfig(level="INFO")
@jit
def kernel(): return value()
print(kernel())
"""


@pytest.fixture
def run(tmp_path):
    package = tmp_path / "toy"
    package.mkdir()
    (package / "caller.py").write_text(CALLER)

    def run_toy(value, *folders):
        (package / "callee.py").write_text(CALLEE.format(value))
        cache = {"STEMLOOM_CACHE": os.pathsep.join(str(tmp_path / folder) for folder in folders)}
        command = [sys.executable, "-B", "-c", "import toy.caller"]
        done = subprocess.run(
            command,
            cwd=tmp_path,
            env=os.environ | cache,
            capture_output=True,
            text=True,
            check=True,
        )
        assert done.stdout == f"{value}\n"
        return done.stderr

    return run_toy


def test_only_new_source_compiles_even_in_a_callee(run):
    assert "compiling" in run(1, "cache")
    assert not run(1, "cache")
    assert not run(1, "elsewhere", "cache")
    assert "compiling" in run(2, "cache")


def test_without_a_writable_folder_it_runs_and_says_so(run):
    assert "set STEMLOOM_CACHE" in run(1, "toy/caller.py/cache")


def test_a_damaged_entry_is_compiled_again(run, tmp_path):
    run(1, "cache")
    (entry,) = (tmp_path / "cache").iterdir()
    entry.write_bytes(entry.read_bytes()[:100])
    assert "compiling" in run(1, "cache")
