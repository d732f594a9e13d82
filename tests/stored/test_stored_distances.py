"""Matrices and shards as users have stored them. Never edit or regenerate one.

All were made by `distance docs/examples/hairpins.dbn`: `matrix.tsv` at the defaults, `matrix.json`
with `--metric relative`, and `part1.json` and `part2.json` with `--shard 1/2` and `2/2`.
"""

import json

import pytest

import stemloom
from tests.stored.test_stored import STORED, within

pytestmark = pytest.mark.filterwarnings("error::stemloom.StemloomWarning")

FOREST_DISTANCES = [0, 64, 6, 2, 62, 64, 6, 2, 62, 59, 64, 3, 8, 57, 62]


@pytest.mark.parametrize(
    ("read", "names"),
    [(stemloom.read_matrix, ["matrix.tsv"]), (stemloom.merge_parts, ["part2.json", "part1.json"])],
)
def test_a_table_and_its_shards_mean_what_they_did(read, names):
    matrix = read(*(STORED / name for name in names))
    assert list(matrix.names) == list("abxcdy")
    assert (matrix.metric, matrix.higher_is_better) == ("forest", False)
    assert matrix.condensed.tolist() == FOREST_DISTANCES


def test_every_value_of_a_json_matrix_is_kept():
    path = STORED / "matrix.json"
    written = "".join(stemloom.format_matrix(stemloom.read_matrix(path), "json"))
    old, new = (list(map(json.loads, text.splitlines())) for text in (path.read_text(), written))
    assert within(old, new) == old
