import json
import os
import shutil
from collections import Counter

import pytest

from tests.platforms import podman
from tests.platforms.nextflow import nextflow, traced
from tests.platforms.support import assert_cloverleaf, run
from tests.rpc.test_security import identity
from tests.support import EXAMPLES, ROOT, TRNA, running_server

PIPELINE = ROOT / "nextflow"
TEST = PIPELINE, "-profile", "test"
STRICT = {"NXF_SYNTAX_PARSER": "v2"}


def results(folder):
    files = (path for path in sorted((folder / "results").rglob("*")) if path.is_file())
    return {str(path.relative_to(folder / "results")): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("embedded")
    return folder, traced(*TEST, cwd=folder)


def test_the_pipeline_gives_each_analysis(embedded):
    folder, tasks = embedded
    found = results(folder)
    assert sum("DISTANCE_SHARD" in task["name"] for task in tasks) == 4
    assert b"sankoff alignment" in found["relatives/alignment.txt"]
    assert found["utrs/hits.bed"].startswith(b"two_copies\t15\t38")
    families = [found[f"mixture/cluster_{number}.sto"] for number in (1, 2)]
    assert [(b"fork" in x, b"cloverleaf" in x) for x in families] == [(True, False), (False, True)]
    assert found["mixture/cluster_2.png"].startswith(b"\x89PNG")
    assert sum("SCAN_SHARD" in x["name"] or "CLUSTER_SHARD" in x["name"] for x in tasks) == 8
    assert found["trna/hits.fa"].count(b">") == 4
    assert b"cloverleaf" in b"".join(found[f"candidates/families/cluster_{x}.sto"] for x in (1, 2))
    assert b"STEMLOOM_MSA\tstemloom\t0." in found["versions.tsv"]


def test_sharded_results_equal_unsharded_ones(embedded):
    folded = embedded[0] / "results/mixture/folded.json"
    whole = run("stemloom", "distance", folded, "--metric", "sankoff").stdout
    found = results(embedded[0])
    assert found["mixture/distances.tsv"].decode() == whole
    scan = "scan", EXAMPLES / "alanine.fa", EXAMPLES / "genome.fa", "--max-e-value", 0.01
    assert found["trna/hits.tsv"].decode() == run("stemloom", *scan, "--format", "tsv").stdout
    whole = run("stemloom", "cluster", EXAMPLES / "families.fa", "--format", "tsv").stdout
    assert found["candidates/families.tsv"].decode() == whole


def test_resume_repeats_nothing(embedded):
    folder, tasks = embedded
    again = traced(*TEST, "-resume", cwd=folder)
    assert Counter(task["status"] for task in again) == {"CACHED": len(tasks)}


def test_the_strict_parser_gives_the_same_files(embedded, tmp_path):
    traced(*TEST, cwd=tmp_path, env=STRICT)
    assert results(tmp_path) == results(embedded[0])


def test_the_services_give_the_same_files(embedded, tmp_path):
    with running_server("all") as (address, server):
        traced(*TEST, "--server", address, "--shards", 1, cwd=tmp_path)
        for method in (
            "FoldingService/FoldMany",
            "EpmService/ChainMatches",
            "AlignmentService/MeasureDistances",
            "MultipleAlignmentService/AlignMultiple",
        ):
            server.event("call", method=method, status="OK")
    assert results(tmp_path) == results(embedded[0])


def test_the_podman_image_gives_the_same_alignments(embedded, images, tmp_path):
    traced(PIPELINE, "-profile", "test,podman", cwd=tmp_path, env=podman.ENVIRONMENT)
    assert all("podman run" in path.read_text() for path in tmp_path.glob("work/*/*/.command.run"))
    found, expected = results(tmp_path), results(embedded[0])
    assert found.keys() == expected.keys()
    for name in ("utrs/hits.tsv", "mixture/clusters.tsv", "mixture/cluster_1.tsv"):
        assert found[name] == expected[name]


@pytest.mark.parametrize("way", ["embedded", "served", "podman"])
def test_a_stranger_imports_a_module_in_three_lines(way, tmp_path, request):
    shutil.copy(TRNA, tmp_path / "it's my RNA (1).dbn")
    (tmp_path / "main.nf").write_text(
        f"include {{ STEMLOOM_ALIGN }} from '{PIPELINE}/modules/align'\n"
        "workflow { STEMLOOM_ALIGN([[id: '-my \"$RNA\"'], files('*.dbn'), []])\n"
        "STEMLOOM_ALIGN.out.tsv.view { _meta, table -> table.text } }\n"
    )
    flags, env = [], {}
    if way == "served":
        env = {"STEMLOOM_SERVER": request.getfixturevalue("server")}
    elif way == "podman":
        request.getfixturevalue("images")
        (tmp_path / "nextflow.config").write_text("podman.runOptions = '--user 0'")
        flags, env = ["-with-podman", "stemloom-cli"], podman.ENVIRONMENT
    done = nextflow("run", "main.nf", *flags, cwd=tmp_path, env=env)
    assert "alanine\tleucine\t111\t" in done.stdout


def test_a_container_gets_the_token_and_the_authority(images, tmp_path, tmp_path_factory):
    ca, key = identity(tmp_path_factory.mktemp("secrets"), "server")
    (tmp_path / "sheet.csv").write_text(f"id,analysis,records\na,anchored,{TRNA}\n")
    token = {"STEMLOOM_TOKEN": "open-sesame"}
    flags = "--tls-cert", ca, "--tls-key", key
    with running_server("all", *flags, env=os.environ | token) as (address, server):
        env = podman.ENVIRONMENT | token | {"STEMLOOM_TLS_CA": str(ca)}
        options = "--input", "sheet.csv", "--server", address, "-profile", "podman"
        traced(PIPELINE, *options, cwd=tmp_path, env=env)
        server.event("call", method="AlignmentService/AlignPairs", status="OK")
    assert not any("sesame" in path.read_text() for path in tmp_path.glob("work/*/*/.command.*"))


def test_one_trna_and_a_genome_give_a_cloverleaf(data, tmp_path):
    genome, query = data / "long/ecoli-536.fa.gz", EXAMPLES / "alanine.fa"
    (tmp_path / "sheet.csv").write_text(f"id,analysis,records,query\ntrna,scan,{genome},{query}\n")
    traced(PIPELINE, "--input", "sheet.csv", "--shards", 2, cwd=tmp_path)
    found = results(tmp_path)
    assert_cloverleaf(found["trna/family.txt"].decode())
    assert found["trna/family.png"].startswith(b"\x89PNG")


def test_a_scan_without_hits_ends_with_a_warning(tmp_path):
    files = f"{EXAMPLES / 'ire-targets.fa'};{EXAMPLES / 'ire.dbn'},{EXAMPLES / 'alanine.fa'}"
    (tmp_path / "sheet.csv").write_text(f"id,analysis,records,query\nnone,scan,{files}\n")
    done = nextflow("run", PIPELINE, "--input", "sheet.csv", "--shards", 1, cwd=tmp_path)
    assert "found 0 significant hits" in done.stdout
    assert "none/hits.tsv" in results(tmp_path)


def test_a_job_refused_for_memory_is_retried_with_more_and_bad_data_are_not(tmp_path):
    shutil.copy(EXAMPLES / "relatives.fa", tmp_path / "it's $a b.fa")
    (tmp_path / "sheet.csv").write_text(
        "\ufeffid,analysis,records\r\nit's $a,anchored,it's $a b.fa\r\n"
    )
    (tmp_path / "tight.config").write_text(
        "process { withName: '.*STEMLOOM_ALIGN' { memory = { task.attempt == 1 ? 1.KB : 1.GB } } }"
    )
    command = PIPELINE, "--input", "sheet.csv", "-c", "tight.config"
    tasks = traced(*command, cwd=tmp_path)
    assert [x["status"] for x in tasks if ":STEMLOOM_ALIGN" in x["name"]] == ["FAILED", "COMPLETED"]
    assert "it_s__a/alignment.tsv" in results(tmp_path)

    (tmp_path / "it's $a b.fa").write_text(">a\nGAC\n(.\n")
    assert [task["status"] for task in traced(*command, cwd=tmp_path, check=False)] == ["FAILED"]


@pytest.mark.parametrize(
    ("row", "message"),
    [("a,fold,sheet.csv", "an analysis of"), ("a,search,sheet.csv", "has no motif")],
)
def test_a_bad_sample_sheet_is_explained(tmp_path, row, message):
    (tmp_path / "sheet.csv").write_text(f"id,analysis,records\n{row}\n")
    done = nextflow("run", PIPELINE, "--input", "sheet.csv", cwd=tmp_path, check=False)
    assert (done.returncode, message in done.stdout) == (1, True)


@pytest.mark.parametrize(
    ("profile", "setting"),
    [
        ("docker", "docker.enabled = true"),
        ("apptainer", "apptainer.enabled = true"),
        ("conda", "conda.enabled = true"),
        ("slurm", "process.executor = 'slurm'"),
        ("kubernetes", "process.executor = 'k8s'"),
    ],
)
def test_a_profile_resolves_with_the_defaults_of_the_schema(tmp_path, profile, setting):
    lines = nextflow("config", "-flat", "-profile", profile, PIPELINE, cwd=tmp_path).stdout
    assert setting in lines.splitlines()
    schema = json.loads((PIPELINE / "nextflow_schema.json").read_text())["properties"]
    described = {f"params.{name} = {each.get('default')!r}" for name, each in schema.items()}
    own = {line.replace("null", "None") for line in lines.splitlines() if line[:7] == "params."}
    assert own == described
