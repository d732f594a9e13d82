from itertools import combinations

import pytest
from hypothesis import given

from stemloom import InputError, Rna
from stemloom.rna.structure import format_pairs, largest_nested, parse_pairs
from tests.strategies import seeds


def random_pairs(rng, count):
    ends = rng.sample(range(2 * count), 2 * count)
    return sorted((min(two), max(two)) for two in zip(ends[::2], ends[1::2], strict=True))


def is_nested(pairs):
    return not any(i < k < j < l for (i, j), (k, l) in combinations(sorted(pairs), 2))


@given(seeds)
def test_the_nested_subset_is_a_largest_one(rng):
    pairs = random_pairs(rng, rng.randint(0, 9))
    kept = largest_nested(pairs)
    assert set(kept) <= set(pairs)
    assert is_nested(kept)
    assert not any(map(is_nested, combinations(pairs, len(kept) + 1)))


@given(seeds)
def test_any_pairs_survive_dot_bracket(rng):
    pairs = random_pairs(rng, rng.randint(0, 20))
    assert list(parse_pairs(format_pairs(40, pairs))) == pairs


@pytest.mark.parametrize(
    ("sequence", "structure", "message"),
    [
        ("GAC", "(..", "unbalanced brackets: '(' at position 1 is never closed"),
        ("GAC", "(.]", "unbalanced brackets: ']' at position 3 closes nothing"),
        ("GAC", "(?)", "the structure has '?' at position 2"),
        ("GAC", "()", "the sequence has 3 bases, but the structure has 2 symbols"),
        ("GEC", None, "the sequence has 'E' at position 2"),
        ("", None, "the sequence is empty"),
    ],
)
def test_a_bad_rna_cannot_be_made(sequence, structure, message):
    with pytest.raises(InputError, match="record 'x'") as error:
        Rna("x", sequence, structure)
    assert message in str(error.value)
