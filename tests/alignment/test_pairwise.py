import random

import pytest

import stemloom
from stemloom import AlignOptions, Client, InputError, OptionError, align_many
from tests.reference.forest import score_of_rows
from tests.strategies import random_rna
from tests.support import expected_pairs

RNAS = [random_rna(random.Random(seed), 400, f"r{seed}") for seed in range(12)]


@pytest.mark.parametrize(
    ("column", "options"),
    [
        ("forest_global", AlignOptions()),
        ("forest_distance", AlignOptions(scoring="distance")),
        ("forest_local", AlignOptions(mode="local")),
        ("forest_small_in_large", AlignOptions(mode="motif")),
    ],
)
def test_rnaforester_is_reproduced_in_process_and_by_a_server(data, server, column, options):
    cases = list(expected_pairs(data, column))
    assert len(cases) > 90
    with Client(server) as client:
        for a, b, expected in cases:
            found = stemloom.align(a, b, options)
            assert found.score == score_of_rows(found, options.scoring.weights) == expected
            assert client.align(a, b, options) == found


@pytest.mark.parametrize(
    ("pairs", "expected"),
    [("all", "01 02 03 12 13 23"), ("consecutive", "01 23"), ("first", "01 02 03")],
)
def test_pairings(pairs, expected):
    results = align_many(RNAS[:4], pairs=pairs)
    assert ["".join(row.name[1] for row in hits[0].rows) for hits in results] == expected.split()


def test_results_do_not_depend_on_threads():
    assert list(align_many(RNAS, threads=1)) == list(align_many(RNAS, threads=5))


def test_a_record_without_a_partner_is_not_dropped():
    with pytest.raises(InputError, match="found 3 records, but consecutive pairs need an even"):
        align_many(RNAS[:3], pairs="consecutive")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"mode": "glocal"}, "mode is 'glocal'; expected one of global, local, motif"),
        ({"suboptimal": 10}, "a global alignment has no suboptimal hits"),
        ({"mode": "local", "suboptimal": float("nan")}, "expected a number from 0 to 100"),
        ({"mode": "local", "scoring": "distance"}, "a local alignment needs a similarity"),
        ({"scoring": "blosum"}, "the scoring preset is 'blosum'"),
    ],
)
def test_bad_options(settings, message):
    with pytest.raises(OptionError, match=message):
        AlignOptions(**settings)
