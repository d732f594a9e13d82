"""Files as users have stored them, which every later version must still read whole.

They were made from docs/examples/trna.dbn: `alignment.json` by `align --mode local`,
`matches.json` by `epm`, and `record.json` by `convert` from RNAfold's dot plot. Never edit or
regenerate one; when a format grows, add a file. `multiple.json` is the first cluster of
`msa docs/examples/hairpins.dbn --cutoff 0`.
"""

import json
from pathlib import Path

import pytest

import stemloom
from tests.support import TRNA

STORED = Path(__file__).parent

pytestmark = pytest.mark.filterwarnings("error::stemloom.StemloomWarning")


def within(stored, written):
    """What is written today, cut down to the fields that were stored."""
    if isinstance(stored, dict):
        return {key: within(value, written[key]) for key, value in stored.items()}
    if isinstance(stored, list):
        return [within(old, new) for old, new in zip(stored, written, strict=True)]
    return written


@pytest.mark.parametrize(
    ("name", "read", "write"),
    [
        ("alignment.json", stemloom.read_alignments, stemloom.format_alignments),
        ("matches.json", stemloom.read_matches, stemloom.format_matches),
        ("multiple.json", stemloom.read_alignments, stemloom.format_alignments),
        ("record.json", stemloom.read_rnas, stemloom.format_rnas),
    ],
)
def test_every_stored_value_is_kept(name, read, write):
    stored = json.loads((STORED / name).read_text())
    [written] = write(read(STORED / name), "json")
    assert within(stored, json.loads(written)) == stored


def test_an_alignment_means_what_it_did():
    [alignment] = stemloom.read_alignments(STORED / "alignment.json")
    assert alignment.rnas() == stemloom.read_rnas(TRNA)
    assert (alignment.score, alignment.method, alignment.mode) == (111, "forest", "local")


def test_a_multiple_alignment_means_what_it_did():
    [cluster] = stemloom.read_alignments(STORED / "multiple.json")
    assert sorted(node.name for node in cluster.guide_tree.nodes if node.name) == list("abcd")
    assert cluster.consensus.columns[0] == (0.25, 0, 0, 0, 0.75)
    assert cluster.consensus.pairs[2] == (4, 14, 1, 3, 2, 1, 1, 0, 0)


def test_an_ensemble_means_what_it_did():
    [rna] = stemloom.read_rnas(STORED / "record.json")
    assert (rna.name, len(rna), rna.pairs[0]) == ("alanine", 76, (0, 71))
    assert rna.ensemble.pairs[0][:3] == (1, 72, pytest.approx(0.956, abs=1e-3))


def test_a_scoring_means_what_it_did():
    weights = stemloom.read_scoring(STORED / "scoring.yaml").weights
    assert (weights.objective, weights.base_indel, weights.pair_indel) == ("similarity", -7.5, -5)
    assert weights.base_table == (1, 0, 0.5, 0, 0, 1, 0, 0.5, 0.5, 0, 1, 0, 0, 0.5, 0, 1)
    assert weights.pair_table == tuple(10 if x == y else 8 for x in range(16) for y in range(16))
