import json

import pytest
from hypothesis import given

from stemloom import Anchor, BaseInLoop, Ensemble, PairProbability, Reactivity, Rna, align
from stemloom.formats.json_lines import format_json, parse
from tests.formats.support import damaged, parsed, refusal, survives
from tests.strategies import random_rna, seeds

ANNOTATED = Rna(
    "a\n\x1b=",
    "GAAAC",
    "(...)",
    0.0,
    "(x..)",
    (Reactivity(2, 0.5),),
    (Anchor("A", 1),),
    Ensemble((PairProbability(1, 5, 0.5, 0.0),), (BaseInLoop(0, 6, 2, 0.5),), engine="x"),
)
TEXT = (
    format_json(ANNOTATED)
    + format_json(Rna("b", "A"))
    + '{"rows": [{"name": "r", "sequence": "G-C", "structure": "(-)", "start": 1, "end": 2}]}'
)


@given(seeds)
def test_round_trip(rng):
    a, b = random_rna(rng, 30), random_rna(rng, 30)
    items = [a, ANNOTATED, align(a, b), Rna("no pairs", "A", ensemble=Ensemble(engine="x"))]
    assert parsed(parse, "".join(map(format_json, items))) == (items, [])


def test_json_that_other_tools_have_reshaped():
    text = json.dumps(
        [{"name": "a", "sequence": "AC", "ensembleEnergy": -1, "colour": 1}], indent=2
    )
    assert parsed(parse, text) == (
        [Rna("a", "AC", ensemble=Ensemble(ensemble_energy=-1))],
        ["in, line 2: the unknown field 'colour' was left out"],
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"sequence": "A"', "not valid JSON"),
        ('{"sequence": "A", "sequence": "C"}', "a field is given twice"),
        ('{"name": "\\ud800", "sequence": "A"}', "half of a surrogate pair"),
        ('{"score": 1}', "not a Stemloom result"),
        ("5", "expected a result in braces"),
        ('{"sequence": 5}', "sequence is 5; expected text"),
        ('{"sequence": "A", "energy": NaN}', "not a finite number"),
        ('{"sequence": "AC", "pairs": [{"i": 1, "j": 3}]}', "the pair (1, 3)"),
        ('{"sequence": "AC", "pairs": [{"i": 1, "j": 2, "probability": 2}]}', "not from 0 to 1"),
        ('{"sequence": "AC", "anchors": [{"position": 3}]}', "an anchor is at position 3"),
        ('{"rows": []}', "has no rows"),
        ('{"rows": [{"sequence": "-"}, {"sequence": "--"}]}', "the first row has 1"),
        ('{"rows": [{"sequence": "A", "start": 1, "end": 9}]}', "runs from 1 to 9"),
    ],
)
def test_malformed(line, message):
    said = refusal(parse, '{"sequence": "A"}\n' + line)
    assert said.startswith("in, line 2: ")
    assert message in said


@given(seeds)
def test_fuzzing(rng):
    assert survives(parse, damaged(rng, TEXT))
