"""What a small job loads and starts, once its kernels are compiled."""

import os
import shutil
import subprocess
import sys

import pytest

from stemloom import AlignOptions, Client, DistanceOptions, FoldOptions, MsaOptions, read_rnas
from tests.support import EXAMPLES, running_server

HEAVY = {"numba", "scipy", "matplotlib", "grpc", "rich"}
if shutil.which(os.environ.get("CC", "cc")):
    HEAVY.add("llvmlite")

# Prints the number of processes that the job started, and the modules that it imported.
PROGRAM = """import os, sys
from stemloom.cli.main import main
events = []
sys.addaudithook(lambda event, _: event == "subprocess.Popen" and events.append(event))
assert main([*sys.argv[1:], "--output", os.devnull]) == 0
print(len(events), *sys.modules)
"""
# Only ViennaRNA's own algorithms need a worker.
WORKERS_BY_JOB = {
    "align trna.dbn": 0,
    "align trna.fa": 0,
    "epm trna.dbn": 0,
    "epm trna.fa": 0,
    "msa trna.dbn": 0,
    "msa hairpins.dbn": 0,
    "msa trna.fa": 0,
    "msa families.fa": 0,
    "distance hairpins.dbn": 0,
    "distance hairpins.dbn --metric tree-edit": 0,
    "fold trna.fa --threads 1": 1,
    "fold trna.fa --method mea --threads 1": 1,
    "convert trna.dbn --format ct": 0,
}


@pytest.mark.parametrize(("job", "workers"), WORKERS_BY_JOB.items())
def test_a_small_job_loads_nothing_heavy_and_starts_no_idle_worker(job, workers):
    command = [sys.executable, "-c", PROGRAM, *job.split()]
    subprocess.check_output(command, cwd=EXAMPLES)  # may compile
    started, *modules = subprocess.check_output(command, cwd=EXAMPLES, text=True).split()
    assert (int(started), HEAVY.intersection(modules)) == (workers, set())


KNOWN, PLAIN, FAMILIES = (read_rnas(EXAMPLES / x) for x in ("trna.dbn", "trna.fa", "families.fa"))
HAIRPINS = read_rnas(EXAMPLES / "hairpins.dbn")
FIRST_CALLS = {
    "folding": lambda client: [
        client.fold(PLAIN[0]),
        client.fold(PLAIN[0], FoldOptions("mea", in_loop=True)),
    ],
    "epm": lambda client: [client.match_patterns(*KNOWN), client.match_patterns(*PLAIN)],
    "alignment": lambda client: [
        client.align(*KNOWN),
        client.align(*PLAIN, AlignOptions(anchors="epm")),
        client.align(KNOWN[0], PLAIN[1]),
        client.distance_matrix(HAIRPINS, DistanceOptions("tree-edit")),
        list(client.search(HAIRPINS[0], PLAIN)),
    ],
    "multiple": lambda client: [
        client.align_multiple(HAIRPINS),
        client.align_multiple(FAMILIES),
        client.align_multiple(FAMILIES, MsaOptions("forest")),
    ],
}


@pytest.mark.parametrize("service", FIRST_CALLS)
def test_the_first_calls_to_a_warm_server_import_and_compile_nothing(service):
    traced = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    with running_server(service, "--threads", 1, lazy=False, env=traced) as (address, server):
        ready = server.event("serving")
        with Client(address) as client:
            calls = len(FIRST_CALLS[service](client))
        last = server.event("call", calls)
        since = server.events[server.events.index(ready) + 1 : server.events.index(last)]
    assert [entry for entry in since if entry.get("event") != "call"] == []
