"""The client and the server of each release, against today's."""

import io
import os
import subprocess
import tarfile

import pytest

import stemloom
from stemloom import Client, FoldOptions, MsaOptions, Reactivity, Rna, ServiceError
from tests.support import ROOT, STEMLOOM, TRNA, running_server

RELEASE = "0d0d47d"
HAIRPIN = Rna("hairpin", "GGGGAAAACCCC")


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """The environment in which `python -m stemloom` is the release."""
    archive = subprocess.run(["git", "archive", RELEASE, "services"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("this clone lacks the release's commit")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return os.environ | {"PYTHONPATH": f"{folder}/services", "STEMLOOM_CACHE": f"{folder}/cache"}


@pytest.mark.parametrize("command", ["fold", "align", "epm", "distance", "msa", "search"])
def test_the_released_client_is_served(released, server, cli, command):
    files = [TRNA] if command != "search" else [TRNA.with_name("ire.dbn"), TRNA]
    arguments = [command, *files, "--format", "fasta" if command == "msa" else "tsv"]
    old = [*STEMLOOM, *arguments, "--server", server]
    done = subprocess.run(old, env=released, capture_output=True, text=True, check=True)
    assert done.stdout == cli(*arguments).out


def test_a_released_server_is_named_where_it_falls_short(released):
    with running_server("all", "--threads", 1, env=released) as (at, _), Client(at) as client:
        assert client.fold(HAIRPIN, FoldOptions()) == stemloom.fold(HAIRPIN)
        with pytest.raises(ServiceError, match="earlier release, which has no 'circular'"):
            client.fold(HAIRPIN, FoldOptions(circular=True))
        with pytest.raises(ServiceError, match="has no 'parameters'"):
            client.fold(HAIRPIN, FoldOptions(parameters="dna"))
        with pytest.raises(ServiceError, match="has no 'pseudoknots'"):
            client.align_multiple([HAIRPIN] * 2, MsaOptions(pseudoknots=True))
        with pytest.warns(match="has no 'dms' in Rna, and leaves it out"):
            client.fold(Rna("a", "GAAAC", dms=(Reactivity(2, 1.0),)))
        with pytest.raises(ServiceError, match="release without AlignmentService/ClusterRnas"):
            client.cluster_rnas([HAIRPIN] * 2)
