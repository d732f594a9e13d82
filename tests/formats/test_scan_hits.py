"""The hits of a scan in each format."""

from dataclasses import replace

import pytest

import stemloom
from stemloom import Alignment, InputError, Row, StemloomWarning


def hit(query, target, strand, e_value, score):
    consensus = target.structure.replace("-", ".")
    fields = {"higher_is_better": True, "method": "scan", "mode": "local"}
    return Alignment((query, target), consensus, score, e_value=e_value, strand=strand, **fields)


# The first has an insertion; the second has a deletion, and lacks the query's first column.
HITS = [
    hit(
        Row("my q", "GGA--AACC", "((.--..))", 1, 7),
        Row("chr1 long name", "GGAUUAACC", "((.....))", 11, 19),
        *("+", 1.5e-9, 30.25),
    ),
    hit(
        Row("my q", "GAAACC", "(...).", 2, 7),
        Row("c;2", "GA-ACC", "(.-.).", 101, 105),
        *("-", 0.5, -2.0),
    ),
]


def written(format, hits=HITS):
    return "".join(stemloom.format_hits(hits, format))


def test_text_ranks_the_hits_and_counts_down_on_the_minus_strand():
    lines = [" ".join(line.split()) for line in written("text").splitlines()]
    assert lines[:5] == [
        "my q: 2 hits by scan",
        "",
        "rank E-value bits start end strand columns target",
        "1 1.5e-09 30.2 11 19 + 1-7 chr1 long name",
        "2 0.5 -2.0 101 105 - 2-7 c;2",
    ]
    assert "score -2.0 bits, E-value 0.5, strand -" in lines
    assert {"chr1 11 GGAUUAACC 19", "c;2 105 GA-ACC 101"} <= set(lines)


def test_the_table_has_whole_names():
    header, first, _ = (line.split("\t") for line in written("tsv").splitlines())
    assert len(header) == len(first)
    assert first[:8] == ["my q", "1", "chr1 long name", "11", "19", "+", "1.5e-09", "30.25"]


def test_bed():
    assert written("bed") == "chr1\t10\t19\tmy_q\t30\t+\nc;2\t100\t105\tmy_q\t0\t-\n"


def test_gff3_escapes_names():
    version, _, second = written("gff3").splitlines()
    assert version == written("gff3", []).strip() == "##gff-version 3"
    assert second.split("\t") == [
        *("c%3B2", "stemloom", "nucleotide_match", "101", "105", "-2", "-", "."),
        "ID=hit2;Name=my%20q;Target=my%20q 2 7;e_value=0.5",
    ]


def test_fasta_has_infernal_s_names():
    assert written("fasta") == ">chr1/11-19\nGGAUUAACC\n>c;2/105-101\nGAACC\n"


def test_targets_with_one_first_word_are_warned_of():
    query, target = HITS[1].rows
    other = replace(HITS[1], rows=(query, replace(target, name="chr1 other")))
    with pytest.warns(StemloomWarning, match="both written as 'chr1'"):
        written("bed", [HITS[0], other])


@pytest.mark.filterwarnings("ignore:Stockholm needs distinct names")
def test_stockholm_joins_the_hits_on_the_query_s_columns(write):
    text = written("stockholm", [*HITS, HITS[0]])
    assert [line.split()[-2:] for line in text.split("\n\n")[1].splitlines()[:-1]] == [
        ["chr1/11-19", "GGAuuAACC"],
        ["c;2/105-101", "-GA..-ACC"],
        ["chr1/11-19_2", "GGAuuAACC"],
        ["SS_cons", "<<.....>>"],
        ["RF", "GGA..AACC"],
    ]
    [from_stockholm] = stemloom.read_queries(write(written("stockholm")))
    [from_json] = stemloom.read_queries(write(written("json")))
    assert [row.sequence for row in from_json.rows] == [x.sequence for x in from_stockholm.rows]
    assert from_json.consensus_structure == from_stockholm.consensus_structure
    assert from_json.name == "my q"


@pytest.mark.filterwarnings("ignore:Stockholm needs distinct names")
def test_saved_hits_are_read_back_whole(write):
    assert stemloom.read_alignments(write(written("json"))) == HITS
    pairwise = stemloom.read_alignments(write("".join(stemloom.format_alignments(HITS))))
    assert [replace(each, name="") for each in pairwise] == HITS


@pytest.mark.parametrize(
    ("format", "what"),
    [("text", "text of hits"), ("tsv", "table"), ("bed", "BED"), ("gff3", "GFF")],
)
def test_what_is_not_read_back_is_named(write, format, what):
    with pytest.raises(InputError, match=f"this is .*{what}"):
        stemloom.read_queries(write(written(format)))
