"""Every module, called on its own under the strict parser. One run serves all, to save time."""

import pytest

from tests.platforms.nextflow import traced
from tests.platforms.support import run
from tests.support import EXAMPLES, ROOT

MODULES = ROOT / "nextflow/modules"
PREPARED = {
    "a.sto": "align trna.dbn --format stockholm",
    "matches.json": "epm trna.dbn --select all --format json",
    "distance.part": "distance hairpins.dbn --shard 1/1",
    "scan.part": "scan alanine.fa genome.fa --shard 1/1",
    "cluster.part": "cluster families.fa --shard 1/1",
}
# By module: its inputs after `meta`, and a file that it writes with some of its text.
CASES = {
    "align": ("file('trna.dbn'), []", "a.tsv", "alanine\tleucine\t111\t"),
    "cluster": ("file('families.fa')", "a/cluster_2.sto", "SS_cons"),
    "cluster_merge": ("file('cluster.part'), file('families.fa')", "a/cluster_2.sto", "SS_cons"),
    "cluster_shard": ("file('families.fa'), '1/2'", "a.part.json", "shard"),
    "convert": ("file('trna.dbn'), 'ct'", "a.ct", "alanine"),
    "distance": ("file('hairpins.dbn')", "a.tsv", "forest_distance"),
    "distance_merge": ("file('distance.part'), []", "a.tsv", "forest_distance"),
    "distance_shard": ("file('hairpins.dbn'), '1/2'", "a.part.json", "shard"),
    "draw": ("file('trna.dbn')", "a.png", "PNG"),
    "epm_chain": ("file('matches.json')", "a.tsv", "alanine"),
    "epm_cluster": ("file('matches.json')", "a.tsv", "alanine"),
    "epm_find": ("file('trna.dbn')", "a.tsv", "alanine"),
    "evaluate": ("file('a.sto'), file('a.sto')", "a.tsv", "alignment_f1"),
    "fold": ("file('trna.fa')", "a.tsv", "-29"),
    "fold_consensus": ("file('a.sto'), [], []", "a.txt", "consensus pairs"),
    "fold_probed": ("file('trna.fa'), file('trna.shape'), []", "a.json", '"reactivities": [{'),
    "msa": ("file('families.fa')", "a.txt", "consensus pairs"),
    "msa_probed": ("file('trna.fa'), [], file('trna.shape')", "a.sto", "SS_cons"),
    "regions": ("file('a.sto')", "a.tsv", "alanine"),
    "scan": ("file('alanine.fa'), file('genome.fa')", "a.gff3", "contig2"),
    "scan_merge": ("file('alanine.fa'), file('scan.part')", "a.gff3", "contig2"),
    "scan_shard": ("file('alanine.fa'), file('genome.fa'), '1/2'", "a.part.json", "contig2"),
    "search": ("file('ire.dbn'), file('ire-targets.fa')", "a.tsv", "two_copies"),
}


def run_all(folder, *flags):
    """The work folder of each module's task."""
    for example in EXAMPLES.glob("*.*"):
        (folder / example.name).symlink_to(example)
    for name, command in PREPARED.items():
        run("stemloom", *command.split(), "-o", name, cwd=folder)
    script = [f"include {{ STEMLOOM_{x.upper()} }} from '{MODULES / x}'" for x in CASES]
    calls = [f"STEMLOOM_{name.upper()}([[id: 'a'], {case[0]}])" for name, case in CASES.items()]
    versions = "channel.topic('versions').map { x -> x.join(' ') }"
    versions += ".collectFile(name: 'versions.txt', storeDir: '.', newLine: true)"
    (folder / "main.nf").write_text("\n".join([*script, "workflow {", *calls, versions, "}"]))
    tasks = traced("main.nf", *flags, cwd=folder, env={"NXF_SYNTAX_PARSER": "v2"})
    return {
        task["name"].split()[0].removeprefix("STEMLOOM_").lower(): next(
            folder.glob(f"work/{task['hash']}*")
        )
        for task in tasks
        if task["status"] == "COMPLETED"
    }


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("modules")
    return folder, run_all(folder)


@pytest.mark.parametrize("name", sorted(path.name for path in MODULES.iterdir()))
def test_a_module_writes_its_result_and_reports_its_version(finished, name):
    (folder, tasks), (_, file, text) = finished, CASES[name]
    assert text.encode() in (tasks[name] / file).read_bytes()
    assert f"STEMLOOM_{name.upper()} stemloom 0." in (folder / "versions.txt").read_text()


def test_every_stub_makes_the_declared_outputs(tmp_path):
    assert run_all(tmp_path, "-stub").keys() == CASES.keys()
