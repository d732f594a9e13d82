"""Random RNAs and weights for property tests."""

import random

from hypothesis import strategies as st

from stemloom import Rna, Scoring

# Drawing from a seed gives evenly spread cases, where hypothesis's own favour tiny ones.
seeds = st.integers(0, 2**32).map(random.Random)


def random_structure(rng, length, pairing=0.5):
    """Nested dot-bracket. Pairs may enclose nothing."""
    if length < 2:
        return "." * length
    if rng.random() > pairing:
        return "." + random_structure(rng, length - 1, pairing)
    inside = length - 2 if rng.random() < 0.3 else rng.randint(0, length - 2)
    rest = length - 2 - inside
    return f"({random_structure(rng, inside, pairing)}){random_structure(rng, rest, pairing)}"


def random_sequence(rng, length, letters="ACGU"):
    return "".join(rng.choices(letters, k=length))


def random_rna(rng, longest, name="rna", letters="ACGU", shortest=1):
    length = rng.randint(shortest, longest)
    structure = random_structure(rng, length, rng.choice([0.15, 0.4, 0.7]))
    return Rna(name, random_sequence(rng, length, letters), structure)


def random_scoring(rng, objective="similarity"):
    """Asymmetric tables in quarter points; now and then a gap is even rewarded."""
    sign = 1 if objective == "similarity" else -1

    def weights(count, low, high):
        return [sign * rng.randint(4 * low, 4 * high) / 4 for _ in range(count)]

    base_indel, pair_indel = weights(2, -6, rng.choice([0, 0, 0, 1]))
    return Scoring(
        objective=objective,
        base_table=weights(16, -4, 4),
        pair_table=weights(256, -8, 12),
        base_indel=base_indel,
        pair_indel=pair_indel,
    )
