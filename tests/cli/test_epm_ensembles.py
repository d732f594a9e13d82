import json

import pytest

from stemloom import ChainOptions, EpmOptions, chain_matches, find_matches, read_rnas
from tests.support import TRNA

FLAGS = {
    "sequence_weight": 2,
    "structure_weight": 3,
    "stacking_weight": 3,
    "min_score": 12,
    "min_pair_probability": 0.6,
    "min_base_in_loop": 0.6,
    "min_pair_in_loop": 0.6,
    "max_span_difference": 0,
    "max_position_difference": 0,
}


@pytest.fixture
def plain(write):
    return write("".join(f">{rna.name}\n{rna.sequence}\n" for rna in read_rnas(TRNA)), "plain.fa")


@pytest.mark.parametrize("name", FLAGS)
def test_each_flag_reaches_the_search_here_and_on_a_server(cli, server, plain, name):
    flag = f"--{name.replace('_', '-')}", FLAGS[name]
    command = "epm", plain, "--select", "all", "--format", "json", *flag
    here = cli(*command)
    expected = find_matches(*read_rnas(plain), EpmOptions(**{name: FLAGS[name]})).matches
    assert expected != find_matches(*read_rnas(plain)).matches
    assert [m["score"] for m in json.loads(here.out)["matches"]] == [m.score for m in expected]
    assert cli(*command, "--server", server) == here


@pytest.mark.parametrize("select", ["chain", "clusters"])
def test_saved_matches_give_the_same_selection_and_structures(cli, plain, write, select):
    saved = write(cli("epm", plain, "--select", "all", "--format", "json").out, "all.json")
    flags = "--select", select, "--format", "json"
    direct = cli("epm", plain, *flags)
    assert json.loads(direct.out.splitlines()[0])["method"] == "ensemble"
    assert cli("epm", saved, *flags) == direct


def test_a_chain_made_later_is_held_by_its_structures(plain):
    chain = chain_matches(find_matches(*read_rnas(plain)), ChainOptions("size"))
    assert chain.matches
    for *sides, _, structure in chain.matches:
        for rna, positions in zip(chain.rnas, sides, strict=True):
            assert "".join(rna.structure[i - 1] for i in positions) == structure


def test_ensemble_flags_are_not_ignored_in_silence(cli):
    assert cli("epm", TRNA, "--method", "fixed", "--min-score", 3).status == 2
    assert "do nothing: min_score" in cli("epm", TRNA, "--min-score", 3).err


def test_a_band_and_a_span_reach_the_search_here_and_on_a_server(cli, server, plain):
    command = "epm", plain, plain, "--pairs", "first", "--select", "all"
    for flag in ("--band", 0), ("--max-span", 20):
        assert cli(*command, *flag) == cli(*command, *flag, "--server", server) != cli(*command)
