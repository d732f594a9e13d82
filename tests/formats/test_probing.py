"""Several files of probing data, DMS, and regions."""

import json

import pytest

import stemloom
from stemloom import InputError, Rna, read_reactivities

RNAS = [Rna("a", "GAC"), Rna("b", "UAC"), Rna("c", "CCA")]
ROWS = "1 0.5\n2 1\n3 0\n"
VALUES = ((1, 0.5), (2, 1), (3, 0))


def test_files_go_to_the_records_of_their_name_or_bases(write):
    by_bases = "Nucleotide\tSequence\tNorm_profile\n1\tG\t2\n2\tA\tnan\n3\tC\t-999\n"
    with pytest.warns(match="no reactivities for 1 record; the first is 'b'"):
        probed = read_reactivities([write(ROWS, "c.shape"), write(by_bases, "run1.txt")], RNAS)
    assert [rna.reactivities for rna in probed] == [((1, 2),), (), VALUES]


def test_a_table_may_name_its_records(write):
    table = "transcript,pos,reactivity\nb,1,0.5\na,2,1\nc,3,NA\nc,1,2\nb,3,1\na,3,0\n"
    assert read_reactivities(write(table), RNAS)[2].reactivities == ((1, 2),)


def test_a_spreadsheet_may_add_a_title_and_decimal_points(write):
    table = "Run of Monday,\nposition,reactivity\n1.0,0.5\n2.0,1\n3.0,0\n"
    assert read_reactivities(write(table), RNAS[:1])[0].reactivities == VALUES


def test_dms_is_kept_at_a_and_c(write):
    with pytest.warns(match="other than A and C"):
        [rna] = read_reactivities(write(ROWS), RNAS[:1], reagent="dms")
    assert (rna.reactivities, rna.dms) == ((), VALUES[1:])


def test_a_file_that_says_dms_is_taken_as_such(write):
    xml = (
        '<data reactive="AC"><transcript id="a"><sequence>GAC</sequence>'
        "<reactivity>NaN,1,0</reactivity></transcript></data>"
    )
    with pytest.warns(match="these are DMS data"):
        assert read_reactivities(write(xml), RNAS[:1])[0].dms == VALUES[1:]


def test_an_offset_moves_the_data_either_way(write):
    [whole] = read_reactivities(write(ROWS), [Rna("a", "GGGAC")], offset=2)
    assert whole.reactivities == ((3, 0.5), (4, 1), (5, 0))
    for rna, offset in (Rna("a", "AC"), -1), (Rna("a/2-3", "AC"), 0):
        with pytest.warns(match="left out 1 row outside"):
            [part] = read_reactivities(write(ROWS), [rna], offset=offset)
        assert part.reactivities == ((1, 1), (2, 0))
    with pytest.raises(InputError, match="position 11"):
        read_reactivities(write(ROWS), RNAS[:1], offset=10)


def test_raw_mutation_rates_are_warned_of(write):
    with pytest.warns(match="normalise them"):
        read_reactivities(write("".join(f"{k} 0.02\n" for k in range(1, 31))), [Rna("a", "A" * 30)])


def test_the_rows_of_an_alignment_take_data(cli, write):
    files = write(">a\nG-AC\n>b\nUCAC\n"), "--dms", write(ROWS, "a.dms")
    out = cli("fold", *files, "--consensus", "--format", "json").out
    assert [len(row.get("dms", ())) for row in json.loads(out)["rows"]] == [2, 0]


def test_a_picture_shows_the_reactivities():
    rna = Rna("a", "GAAAC", "(...)", dms=(stemloom.Reactivity(2, 1.0),))
    assert b"DMS reactivity below 0.4" in stemloom.draw(rna).render()
