import pytest

from stemloom import InputError, Scoring, read_scoring


def test_a_file_overlays_a_preset(write):
    scoring = read_scoring(write("preset: distance\nbase_indel: 1.5\npair_mismatch: 0.25\n"))
    assert scoring == Scoring("distance", base_indel=1.5, pair_mismatch=0.25)
    assert scoring.weights.pair_table[:2] == (0, 0.25)
    assert (scoring.weights.objective, scoring.weights.pair_indel) == ("distance", 3)


def test_numbers_in_any_spelling(write):
    scoring = read_scoring(write("base_match: 1e-1\nbase_indel: -.5\npair_match: 1E1\n"))
    assert scoring == Scoring(base_match=0.1, base_indel=-0.5, pair_match=10)


def test_tables_are_rows_or_a_triangle(write):
    rows = [[16 * x + y for y in range(16)] for x in range(16)]
    text = f"pair_table: {rows}\nbase_table: [[1], [2, 3], [4, 5, 6], [7, 8, 9, 0]]"
    weights = read_scoring(write(text)).weights
    assert weights.pair_table == tuple(range(256))
    assert weights.base_table[:8] == (1, 2, 4, 7, 2, 3, 5, 8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "expected lines such as"),
        ("base_match: 1\n  x: [", "line 2: not valid YAML"),
        ("base_mach: 1", "unknown key 'base_mach'"),
        ("base_match: 1\nbase_match: 2", "line 2: base_match is given twice"),
        ("base_match:", "base_match has no value"),
        ("base_match: 1,5", "base_match is '1,5'; expected a number"),
        ("base_match: .nan", "base_match is nan"),
        ("base_match: yes", "base_match is True"),
        ("base_table: [[1, 2]]", "must be 4 rows of 4 numbers"),
        (f"base_match: 1\nbase_table: {[[0] * 4] * 4}", "both given; keep one"),
        ("objective: best", "expected one of similarity, distance"),
    ],
)
def test_bad_files(write, text, message):
    with pytest.raises(InputError, match=message):
        read_scoring(write(text))
