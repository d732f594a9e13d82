"""Which queries a file holds."""

import pytest

from stemloom import Alignment, Rna, StemloomWarning, read_queries

STOCKHOLM = "# STOCKHOLM 1.0\n{}a GGAAACC\nb GCAAAGC\n#=GC SS_cons <<...>>\n//\n"


def kinds_and_names(path):
    return [(type(query), query.name) for query in read_queries(path)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (">a\nGGAAACC\n((...))\n>b\nGAC\n", [(Rna, "a"), (Rna, "b")]),
        (">a\nGGA-C\n>b\nGGAUC\n", [(Alignment, "seed")]),
        ("CLUSTAL W\n\na GGAUC\nb GGAAC\n", [(Alignment, "seed")]),
        (STOCKHOLM.format(""), [(Alignment, "seed")]),
        (STOCKHOLM.format("#=GF ID tRNA\n"), [(Alignment, "tRNA")]),
    ],
)
def test_a_record_is_a_query_and_so_is_an_alignment(write, text, expected):
    assert kinds_and_names(write(text, "seed.txt.xz")) == expected


def test_ungapped_records_of_one_length_are_several_queries(write):
    with pytest.warns(StemloomWarning, match="2 records of equal length as a query each"):
        assert kinds_and_names(write(">a\nGGAUC\n>b\nGGAAC\n")) == [(Rna, "a"), (Rna, "b")]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (">a\nGA\n>a\nGAC\n>a_2\nG\n>a\nC\n", ["a", "a_3", "a_2", "a_4"]),
        (STOCKHOLM.format("") * 2, ["input", "input_2"]),
    ],
)
def test_equal_names_are_told_apart(write, text, names):
    with pytest.warns(StemloomWarning, match="queries need distinct names"):
        assert [query.name for query in read_queries(write(text))] == names
