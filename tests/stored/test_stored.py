"""Files as users have stored them, which every later version must still read whole.

Release 0d0d47d wrote them, one for each kind of result, from docs/examples or from two made-up
RNAs of 27 nt. Never edit or regenerate one; when a format grows, add a file.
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


ALIGNMENTS = "alignment arcs gapped hit multiple multiple-sankoff sankoff sankoff-exact"
KINDS = {
    ALIGNMENTS: (stemloom.read_alignments, stemloom.format_alignments),
    "matches match-clusters ensemble-matches": (stemloom.read_matches, stemloom.format_matches),
    "record ensemble probed anchors": (stemloom.read_rnas, stemloom.format_rnas),
}


@pytest.mark.parametrize(
    ("name", "read", "write"),
    [(name, *how) for names, how in KINDS.items() for name in names.split()],
)
def test_every_stored_value_is_kept(name, read, write):
    path = STORED / f"{name}.json"
    stored = list(map(json.loads, path.read_text().splitlines()))
    assert within(stored, list(map(json.loads, write(read(path), "json")))) == stored


def test_anchors_hold_the_same_bases_in_both_formats():
    for name in ("anchors.json", "anchors.locarna", "matches.json"):
        a, b = stemloom.read_anchors(STORED / name, stemloom.read_rnas(TRNA))
        held = [(i, dict(b.anchors)[label]) for label, i in a.anchors]
        [chain] = stemloom.read_matches(STORED / "matches.json")
        matched = (zip(m.positions_a, m.positions_b, strict=True) for m in chain.matches)
        assert sorted(held) == sorted(cell for cells in matched for cell in cells)


def test_an_ensemble_is_the_same_in_both_formats():
    [text], [whole] = (stemloom.read_rnas(STORED / f"ensemble.{end}") for end in ("pp", "json"))
    for part in ("pairs", "pairs_in_loops", "bases_in_loops"):
        found, expected = (sorted(getattr(rna.ensemble, part)) for rna in (text, whole))
        assert found
        assert found == [pytest.approx(entry, abs=1e-3) for entry in expected]


def test_stockholm_and_newick_agree_with_the_json_of_their_run():
    [text] = stemloom.read_alignments(STORED / "multiple.sto")
    [whole] = stemloom.read_alignments(STORED / "multiple-sankoff.json")
    assert (text.rows, text.consensus_structure) == (whole.rows, whole.consensus_structure)
    assert stemloom.read_tree(STORED / "guide.nwk") == whole.guide_tree


def test_an_accuracy_is_still_drawn(cli):
    status, picture, _ = cli("draw", STORED / "accuracy.json")
    assert (status, "<svg" in picture) == (0, True)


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
