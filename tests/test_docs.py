import inspect
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import stemloom
from tests.support import ROOT, free_port

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
GENERATE = SimpleNamespace(**runpy.run_path(ROOT / "docs/generate.py"))
PUBLIC = {name: getattr(stemloom, name) for name in stemloom.__all__}
FUNCTIONS = [name for name in PUBLIC if GENERATE.group_of(name) == "Functions"]
DATA_TYPES = [name for name in PUBLIC if GENERATE.group_of(name) in ("Data types", "Options")]
MEMBERS = {
    f"{name}.{member_name}": member
    for name, public in PUBLIC.items()
    for member_name, member in GENERATE.members_of(public).items()
}


def examples(page, language):
    found = EXAMPLE.findall(page.read_text())
    # `make` is what runs this test; the demo's command and output have a test below.
    return "".join(code for kind, code in found if kind == language and code[:5] != "make ")


@pytest.mark.parametrize(
    ("page", "language"),
    [(page, kind) for page in PAGES for kind in ("sh", "python") if examples(page, kind)],
    ids=lambda value: getattr(value, "name", value),
)
def test_the_examples_of_a_page_run_in_order(page, language, tmp_path, request):
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    if "ecoli.fa" in examples(page, language):
        (tmp_path / "ecoli.fa").symlink_to(request.getfixturevalue("data") / "long/ecoli-536.fa.gz")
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
    for page, parts in GENERATE.PAGES.items():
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


def documented(public, section):
    """The names in a section of a docstring. Each must have a type and a description."""
    items = GENERATE.items_of(GENERATE.sections_of(public).get(section, ""))
    assert [names for names, kind, description in items if not (kind and description)] == []
    return sorted(name.strip("* ") for names, _, _ in items for name in names.split(","))


def parameters(public):
    return sorted(inspect.signature(public).parameters.keys() - {"self"})


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_has_a_whole_docstring(name):
    sections = GENERATE.sections_of(PUBLIC[name])
    assert documented(PUBLIC[name], "Parameters") == parameters(PUBLIC[name])
    assert sections[""]
    assert sections.get("Returns") or sections.get("Yields")
    assert ">>> " in sections.get("Examples", "")


@pytest.mark.parametrize("name", DATA_TYPES)
def test_a_data_type_documents_each_field(name):
    assert documented(PUBLIC[name], "Attributes") == parameters(PUBLIC[name])


def test_the_client_documents_its_parameters():
    assert documented(stemloom.Client, "Parameters") == parameters(stemloom.Client)


@pytest.mark.parametrize("name", MEMBERS)
def test_a_public_method_or_property_is_documented(name):
    member, (owner, _, own_name) = MEMBERS[name], name.partition(".")
    summary = GENERATE.sections_of(member)[""]
    assert summary
    if owner == "Client" and own_name in FUNCTIONS:
        assert f"`stemloom.{own_name}`" in summary
    elif callable(member):
        assert documented(member, "Parameters") == parameters(member)


def test_the_api_page_shows_every_docstring_whole():
    for name, public in (PUBLIC | MEMBERS).items():
        shown = iter(re.findall(r"\w+", "\n".join(GENERATE.entry("#", name, public))))
        assert all(word in shown for word in re.findall(r"\w+", inspect.getdoc(public) or "")), name
