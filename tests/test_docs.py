import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, free_port

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def examples(page, language):
    found = EXAMPLE.findall(page.read_text())
    # `make` is what runs this test; the demo's command and output have a test below.
    return "".join(code for kind, code in found if kind == language and code[:5] != "make ")


@pytest.mark.parametrize(
    ("page", "language"),
    [(page, kind) for page in PAGES for kind in ("sh", "python") if examples(page, kind)],
    ids=lambda value: getattr(value, "name", value),
)
def test_the_examples_of_a_page_run_in_order(page, language, tmp_path):
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    code = examples(page, language).replace(":50051", f":{free_port()}")
    command = [sys.executable, "-c", code]
    if language == "sh":
        stop_servers = "trap 'jobs -p | xargs -r kill; wait' EXIT\n"
        command = ["bash", "-eo", "pipefail", "-c", stop_servers + code]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, timeout=600
    )
    assert done.returncode == 0, done.stderr.decode()[-2000:]


def test_the_readme_shows_what_the_demo_prints(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    demo = re.search(r"^demo:.*\n\t\S+ (.*)", Path("Makefile").read_text(), re.MULTILINE)[1]
    assert f"```text\n{cli(*demo.split()).out.strip()}\n```" in PAGES[0].read_text()


def test_the_reference_pages_are_current():
    for page, parts in runpy.run_path(ROOT / "docs/generate.py")["PAGES"].items():
        assert (ROOT / "docs" / page).read_text() == "\n".join(parts()), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / (path or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    assert [
        page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()
    ] == []
