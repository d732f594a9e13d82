import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.platforms.galaxy import SUITE, VENV, install, running_galaxy
from tests.platforms.support import assert_cloverleaf, run
from tests.support import running_server

TOOLS = [
    ElementTree.parse(SUITE / tool.get("file")).getroot()
    for tool in ElementTree.parse(SUITE / "tool_conf.xml").iter("tool")
]


@pytest.fixture(scope="module")
def planemo(tmp_path_factory):
    install()
    home = tmp_path_factory.mktemp("planemo")
    return lambda *words, **more: run(
        VENV / "bin/planemo", "--directory", home, *words, cwd=home, **more
    )


@pytest.fixture(scope="module")
def galaxy(planemo, tmp_path_factory):
    with running_galaxy(tmp_path_factory.mktemp("galaxy")) as galaxy:
        yield galaxy


def outcomes(report):
    """By test: "success", or what went wrong."""
    tests = json.loads(report.read_text())["tests"]
    return [
        "success" if each["data"]["status"] == "success" else json.dumps(each)[:3000]
        for each in tests
    ]


def test_planemo_s_lints_pass(planemo):
    # That one check would ask bio.tools.
    linted = planemo("lint", "--skip", "BioToolsValid", "--fail_level", "warn", SUITE).stdout
    assert linted.count("Linting tool") == len(TOOLS)
    linted = planemo("workflow_lint", "--fail_level", "warn", SUITE / "workflows").stdout
    assert linted.count("Tests appear structurally correct") == 4


def test_every_tool_passes_its_tests(galaxy, tmp_path):
    galaxy.job_settings.write_text("export GALAXY_MEMORY_MB=2048\n")
    report = tmp_path / "report.json"
    tester = VENV / "bin/galaxy-tool-test", "-u", galaxy.url, "-k", galaxy.key, "-j", report
    run(*tester, "--parallel-tests", 3, "--test-data", SUITE / "test-data", check=False)
    assert outcomes(report) == ["success"] * sum(len(tool.findall("tests/test")) for tool in TOOLS)


def run_workflow(planemo, galaxy, name, report):
    engine = "--engine", "external_galaxy", "--galaxy_url", galaxy.url, "--no_shed_install"
    flags = "--galaxy_user_key", galaxy.key, "--test_output_json", report
    done = planemo("test", *engine, *flags, SUITE / f"workflows/{name}.gxwf.yml", check=False)
    assert report.exists(), done.stdout + done.stderr
    return outcomes(report)


@pytest.mark.parametrize("name", ["family-discovery", "motif-search", "sequence-to-family"])
def test_a_workflow_passes(planemo, galaxy, name, tmp_path):
    assert run_workflow(planemo, galaxy, name, tmp_path / "report.json") == ["success"]


def test_one_trna_and_a_genome_give_a_cloverleaf(planemo, galaxy, data, tmp_path):
    genome = {"class": "File", "identifier": "E. coli", "filetype": "fasta.gz"}
    genome["path"] = str(data / "long/ecoli-536.fa.gz")
    job = {
        "query": {"class": "File", "path": str(SUITE / "test-data/alanine.fa")},
        "genomes": {"class": "Collection", "collection_type": "list", "elements": [genome]},
    }
    (tmp_path / "job.json").write_text(json.dumps(job))
    planemo(
        *("run", SUITE / "workflows/sequence-to-family.gxwf.yml", tmp_path / "job.json"),
        *("--engine", "external_galaxy", "--galaxy_url", galaxy.url, "--no_shed_install"),
        *("--galaxy_user_key", galaxy.key, "--download_outputs", "--output_directory", tmp_path),
        # Galaxy's search for cached jobs needs a later SQLite than Debian's.
        *("--output_json", tmp_path / "outputs.json", "--no_use_cache"),
    )
    outputs = json.loads((tmp_path / "outputs.json").read_text())
    assert_cloverleaf(Path(outputs["evidence"]["path"]).read_text())
    assert Path(outputs["figure"]["path"]).read_bytes().startswith(b"\x89PNG")


def test_a_workflow_passes_against_running_services(planemo, galaxy, tmp_path):
    with running_server("all") as (address, server):
        galaxy.job_settings.write_text(f"export STEMLOOM_SERVER={address}\n")
        try:
            found = run_workflow(planemo, galaxy, "anchored-alignment", tmp_path / "report.json")
        finally:
            galaxy.job_settings.write_text("")
        assert found == ["success"]
        methods = {event.get("method", "/").split("/")[1] for event in server.events}
    assert methods >= {"FoldMany", "MatchPairs", "ChainMatches", "AlignPairs"}


@pytest.mark.parametrize("tool", TOOLS, ids=lambda tool: tool.get("id"))
def test_a_form_opens_in_a_browser(galaxy, browser, tool):
    page = browser.new_page()
    page.route(lambda url: not url.startswith(galaxy.url), lambda route: route.abort())
    page.goto(f"{galaxy.url}/?tool_id={tool.get('id')}")
    page.get_by_text("What it does").wait_for(timeout=120_000)
    assert page.get_by_text(tool.findtext("description")).first.is_visible()
    page.close()
