import pytest

from tests.support import EXAMPLES, TRNA


@pytest.mark.parametrize(
    ("command", "formats"),
    [
        ("fold trna.fa --ensemble", "json dbn"),
        ("align hairpins.dbn", "stockholm tsv"),
        ("search ire.dbn ire-targets.fa --shuffles 0", "bed json"),
        ("epm trna.dbn", "locarna tsv"),
        ("msa hairpins.dbn --cutoff 0", "tsv newick"),
    ],
)
def test_each_further_format_is_as_if_asked_for_alone(cli, tmp_path, monkeypatch, command, formats):
    monkeypatch.chdir(EXAMPLES)
    flags = [word for each in formats.split() for word in ("--also", each, tmp_path / each)]
    assert cli(*command.split(), *flags)[:2] == cli(*command.split())[:2]
    for each in formats.split():
        assert (tmp_path / each).read_text() == cli(*command.split(), "--format", each).out


def test_losses_are_warned_of_unless_json_is_written(cli, tmp_path):
    command = "align", TRNA, "--also", "fasta", tmp_path / "rows"
    assert "fasta has no place for" in cli(*command).err
    assert cli(*command, "--format", "json").err == ""


def test_each_needs_a_file_of_its_own(cli, tmp_path):
    done = cli("align", TRNA, "--also", "tsv", tmp_path / "a", "-o", tmp_path / "a")
    assert (done.status, "the same place" in done.err) == (2, True)


def test_a_table_of_families_has_a_line_a_row(cli):
    lines = cli("msa", EXAMPLES / "hairpins.dbn", "--cutoff", 0, "--format", "tsv").out.splitlines()
    assert [line.split("\t")[:2] for line in lines[-3:]] == [
        ["cluster_1", "d"],
        ["cluster_2", "x"],
        ["cluster_2", "y"],
    ]
