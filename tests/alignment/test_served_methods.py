"""Each method for known structures gives through a real server what it gives in process."""

import random

import pytest

import stemloom
from stemloom import AlignOptions, Client, InputError, Rna
from tests.strategies import random_rna
from tests.support import TRNA

MODES = [("global", None), ("local", 40), ("motif", 40)]


def records():
    others = [random_rna(random.Random(seed), 60, f"r{seed}", shortest=20) for seed in range(4)]
    return [*stemloom.read_rnas(TRNA), *others]


def hits_both_ways(server, rnas, options):
    local = list(stemloom.align_many(rnas, options, pairs="first"))
    with Client(server) as client:
        assert list(client.align_many(rnas, options, pairs="first")) == local
    return [hit for hits in local for hit in hits]


@pytest.mark.parametrize(("mode", "suboptimal"), MODES)
@pytest.mark.parametrize("known_first", [True, False])
def test_transfer(server, mode, suboptimal, known_first):
    rnas = [
        rna if (number == 0) == known_first else Rna(rna.name, rna.sequence)
        for number, rna in enumerate(records())
    ]
    hits = hits_both_ways(server, rnas, AlignOptions("transfer", mode, "ribosum", suboptimal))
    assert {hit.method for hit in hits} == {"transfer"}
    assert "(" in hits[0].rows[known_first].structure


@pytest.mark.parametrize(("mode", "suboptimal"), MODES)
@pytest.mark.parametrize(
    ("method", "locality"), [("forest", "gapped"), ("forest", "prefix"), ("arcs", "prefix")]
)
def test_localities(server, method, locality, mode, suboptimal):
    options = AlignOptions(method, mode, suboptimal=suboptimal, locality=locality)
    assert any("~" in hit.marks for hit in hits_both_ways(server, records(), options))


def test_transfer_refuses_two_structures_on_a_server_too(server):
    with Client(server) as client, pytest.raises(InputError, match="needs exactly one"):
        client.align(*stemloom.read_rnas(TRNA), AlignOptions("transfer"))
