"""Random alignments with awkward names, local rows and crossing pairs."""

from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.structure import format_pairs
from tests.strategies import random_sequence

NAMES = ["a", "a b", "a_b", "#=GC", "//", "", "é/1-9", "CLUSTAL", "\x1b[0m", '5\' "x"', "x" * 90]


def crossing_structure(rng, sequence):
    bases = [column for column, letter in enumerate(sequence) if letter != "-"]
    ends = rng.sample(bases, 2 * rng.randint(0, min(8, len(bases) // 2)))
    pairs = [tuple(sorted(ends[at : at + 2])) for at in range(0, len(ends), 2)]
    structure = format_pairs(len(sequence), pairs)
    return "".join("-" if x == "-" else y for x, y in zip(sequence, structure, strict=True))


def random_row(rng, width):
    sequence = random_sequence(rng, width, "ACGU" * 3 + "N-")
    bases = width - sequence.count("-")
    start = rng.choice([1, 17]) if bases else 0
    end = start + bases - 1 if bases else 0
    return Row(rng.choice(NAMES), sequence, crossing_structure(rng, sequence), start, end)


def random_alignment(rng, shortest=1):
    width = rng.randint(shortest, 130)
    return Alignment(
        tuple(random_row(rng, width) for _ in range(rng.randint(1, 5))),
        crossing_structure(rng, "N" * width),
        score=rng.uniform(-9, 9),
        relative_score=rng.choice([None, 0.0, 0.5]),
        higher_is_better=rng.random() < 0.5,
        method=rng.choice(["", "forest"]),
        mode=rng.choice(["", "local"]),
        name=rng.choice(NAMES),
    )
