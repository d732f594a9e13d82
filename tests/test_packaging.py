import subprocess
import sys

import pytest

import stemloom
from tests.support import ROOT, TRNA


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_aligns(source, tmp_path):
    pip = [sys.executable, "-m", "pip", "--quiet"]
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, ROOT], check=True)
        (requirement,) = tmp_path.glob("*.whl")
    elif not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    site = tmp_path / "site"
    subprocess.run([*pip, "install", "--no-deps", "--target", site, requirement], check=True)
    assert (site / "stemloom/py.typed").exists()
    assert not (site / "stemloom/kernel/built").exists(), "a plain install compiles nothing"
    command = [sys.executable, "-m", "stemloom", "align", TRNA]
    assert b"score 111" in subprocess.run(command, cwd=site, capture_output=True).stdout


def test_every_public_name_loads():
    assert all(getattr(stemloom, name).__doc__ for name in stemloom.__all__)


def test_search_is_the_function_whatever_was_imported_first():
    code = "import stemloom.search.options, stemloom; assert callable(stemloom.search)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
