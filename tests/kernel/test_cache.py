"""When a kernel is compiled, and what is kept. Each run is a process that calls a toy kernel."""

import os
import shutil
import subprocess
import sys
from typing import NamedTuple

import pytest

CALLEE = """from stemloom.kernel.jit import jit
STEP = {constant}
@jit(inline=True)
def stepped(x): return x + STEP * {callee}
"""
CALLER = """from stemloom.kernel.jit import jit
from toy.callee import stepped
@jit
def kernel(x: int) -> int:
    return stepped(x) + {caller}
"""
PROGRAM = """import logging, pathlib, sys
logging.basicConfig(level="INFO")
from toy.caller import kernel
{before_the_call}
print(kernel(100), *sorted({{"numba", "llvmlite"}} & sys.modules.keys()))
"""
NO_LINKER = "no-such-linker"

needs_linker = pytest.mark.skipif(not shutil.which("cc"), reason="no linker")


class Run(NamedTuple):
    result: int
    imported: list[str]
    log: str

    @property
    def compiled(self):
        return "compiling" in self.log


@pytest.fixture
def run(tmp_path):
    (tmp_path / "toy").mkdir()

    def run_toy(cache="cache", linker="cc", before_the_call="", **edits):
        numbers = {"constant": 1, "callee": 1, "caller": 0} | edits
        (tmp_path / "toy/callee.py").write_text(CALLEE.format(**numbers))
        (tmp_path / "toy/caller.py").write_text(CALLER.format(**numbers))
        done = subprocess.run(
            [sys.executable, "-B", "-c", PROGRAM.format(before_the_call=before_the_call)],
            cwd=tmp_path,
            env=os.environ | {"STEMLOOM_CACHE": cache, "CC": linker},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        result, *imported = done.stdout.split()
        assert int(result) == 100 + numbers["constant"] * numbers["callee"] + numbers["caller"]
        return Run(int(result), imported, done.stderr)

    return run_toy


def cut_in_half(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def test_only_new_source_compiles_also_in_a_callee_or_a_constant(run):
    assert run().compiled
    assert not run().log
    assert run(caller=2).compiled
    assert run(callee=3).compiled
    assert run(constant=4).compiled
    assert not run().log


def test_all_folders_are_read_and_the_first_writable_one_is_written(run, tmp_path):
    assert run(os.pathsep.join(["toy/caller.py/cache", "second", "third"])).compiled
    assert not (tmp_path / "third").exists()
    assert not run(os.pathsep.join(["third", "second"])).log


def test_a_source_edited_before_the_first_call_gets_no_old_code(run):
    edited = CALLEE.format(constant=1, callee=2)
    assert (
        run(before_the_call=f"pathlib.Path('toy/callee.py').write_text({edited!r})").result == 101
    )
    assert run(callee=2).result == 102
    assert not run().compiled


@needs_linker
def test_a_cached_kernel_needs_neither_numba_nor_llvmlite(run):
    assert run().imported == ["llvmlite", "numba"]
    assert run(linker=NO_LINKER).imported == []


def test_without_a_linker_llvmlite_loads_the_cached_kernel(run):
    assert run(linker=NO_LINKER).compiled
    assert run(linker=NO_LINKER) == (101, ["llvmlite"], "")


def test_without_a_writable_folder_it_runs_and_says_so(run):
    assert "set STEMLOOM_CACHE" in run("toy/caller.py/cache").log


def test_a_damaged_entry_is_compiled_again(run, tmp_path):
    run()
    for path in tmp_path.glob("cache/*/*"):
        cut_in_half(path)
    assert run().compiled
    assert not run().log


@needs_linker
def test_a_damaged_library_is_linked_again(run, tmp_path):
    run()
    cut_in_half(*tmp_path.glob("cache/*/*.so"))
    assert not run().compiled
    assert run().imported == []
