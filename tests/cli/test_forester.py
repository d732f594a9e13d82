import io
import re
import shutil
import subprocess

import pytest

from tests.support import TRNA

SMALL = ">a desc\nGGGAAACCC\n(((...)))\n"
LARGE = ">b\nAAGGGAAUCCCAGGGAAACCCA\n..(((...))).(((...))).\n"
PARAMETERS = """\
*** Scoring parameters ***

Scoring type: {}
Scoring parameters:
pair match:       10
pair indel:       -5
base match:       1
base replacement: 0
base indel:       -10

"""
HAIRPINS = """\
a desc                   GGGAAACCC
b                        GGGAAACCC
                         *********

a desc                   (((...)))
b                        (((...)))
                         *********

"""
PEER = shutil.which("RNAforester")


@pytest.fixture
def forester(cli, write):
    return lambda flags, text=SMALL + LARGE: cli("forester", f"-f={write(text)}", *flags.split())


@pytest.mark.parametrize(
    ("flag", "kind", "heading"),
    [
        ("-l", "local", "local optimal score: 33\nstarting at positions: 0,12"),
        ("-s", "global", "small-in-large optimal score: 33\nstarting at position: 12"),
    ],
)
def test_the_layout_of_a_hit(forester, flag, kind, heading):
    expected = PARAMETERS.format(f"{kind} similarity") + f"{heading}\n\n{HAIRPINS}"
    assert forester(flag) == (0, expected, "")


def test_fasta_layout(forester):
    assert forester("--fasta").out == PARAMETERS.format("global similarity") + (
        "global optimal score: -112\n"
        "a desc\n------------gggaaaccc-\n------------(((...)))-\n"
        "b\naagggaaucccagggaaaccca\n..(((...))).(((...))).\n\n"
    )


def test_rows_wrap_at_55_columns_and_names_end_at_20(forester):
    out = forester("", f">{'n' * 30}\n{'A' * 60}\n{'.' * 60}\n" * 2).out
    assert f"{'n' * 20}     {'A' * 55}\n{' ' * 25}{'*' * 55}\n{'n' * 20}     AAAAA\n" in out


@pytest.mark.parametrize(
    ("flags", "printed"),
    [
        ("", "-112"),
        ("-d", "35"),
        ("-r", "-112\n-2.17476"),
        ("-l -so=50", "33"),
        ("-pm=2.5", "-134.5"),
        ("-pm=3 -pd -2 -bm 4 -br=-1 -bd=-7", "-73"),
        ("--RIBOSUM", "-548"),
        ("--RIBOSUM -pd=3", "-239"),
    ],
)
def test_the_scores_that_rnaforester_prints(forester, flags, printed):
    assert forester(f"--score {flags}") == (0, f"{printed}\n", "")


@pytest.mark.parametrize("mode", ["-l", "-s"])
def test_suboptimal_hits_follow_the_best(forester, mode):
    out = forester(f"{mode} -so=10").out
    assert "calculate suboptimals within 10% of global optimum\n\n" in out
    assert re.findall(r"score: (\d+)\n.*?(\d+)\n", out) == [("33", "12"), ("32", "2")]


def test_standard_input_has_a_prompt_unless_told_otherwise(cli, monkeypatch):
    def run(*flags):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TRNA.read_bytes())))
        return cli("forester", "--score", *flags).out

    assert run("--noscale") == "111\n"
    assert re.fullmatch(r"\nInput string .*@ to quit\n.*\.\.\.\.8.*\n111\n", run())


def test_input_as_rnaforester_takes_it(forester):
    text = "gggaaaccc note\n(((...))) (-1.20)\n&\nGGAAACC\n((...))\n" + SMALL + "@\n" + LARGE
    status, out, err = forester("", text)
    assert (status, out.count("score: -2\n"), out.count("unknown  ")) == (0, 1, 4)
    assert [err.count(said) for said in ("follows a blank", "follows '@'", "no partner")] == [1] * 3


def test_structures_alone(forester):
    assert forester("--score", "(((...)))\n((...))\n").out == "-2\n"


def test_a_flag_without_effect_is_warned_of(forester):
    assert forester("-l -r --score") == (0, "33\n", "stemloom: warning: -r has no effect with -l\n")


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        *((flag, "has no flag") for flag in ("-2d", "-a", "-sp=x", "-fasta", "-pdo=3", "-dl")),
        ("input.dbn", "-f=FILE"),
        ("-d=1", "takes no value"),
        ("-pm", "requires an argument"),
        ("-pm=ten", "ten"),
        ("-pm=nan", "expected a number"),
        ("-d -l", "exclude each other"),
        ("--RIBOSUM -pm=0", "exclude each other"),
        ("-so=0", "needs -l or -s"),
    ],
)
def test_bad_usage(forester, flags, said):
    status, out, err = forester(flags)
    assert (status, out) == (2, "")
    assert said in err


@pytest.mark.parametrize(
    ("flags", "text", "said"),
    [
        ("", "", "no records"),
        ("", "@\n", "no records"),
        ("", SMALL, "at least two"),
        ("", SMALL + ">b\nGAAAC\n(....\n", "line 6"),
        ("-r -pm=0 -bm=0", SMALL + LARGE, "no relative score"),
    ],
)
def test_bad_data_prints_nothing(forester, flags, text, said):
    status, out, err = forester(flags, text)
    assert (status, out) == (1, "")
    assert said in err


def test_a_server_gives_the_same_bytes(forester, server):
    assert forester(f"-l -so=10 --RIBOSUM --server={server}") == forester("-l -so=10 --RIBOSUM")


@pytest.mark.skipif(not PEER, reason="RNAforester is not on the PATH")
@pytest.mark.parametrize("flags", ["", "-d", "-r", "-l", "-s", "-l --fasta", "--RIBOSUM -pd=-50"])
def test_the_same_bytes_as_rnaforester(forester, write, flags):
    command = [PEER, f"-f={write(SMALL + LARGE)}", *flags.split()]
    assert forester(flags).out == subprocess.check_output(command, text=True)
