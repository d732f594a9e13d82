"""The consensus of aligned rows: frequencies, and the covariation of each pair."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from stemloom.rna.alignment import Row
from stemloom.rna.alphabet import BASES, GAP, IUPAC
from stemloom.rna.arrays import Float64Matrix, UInt8Matrix
from stemloom.rna.consensus import ColumnFrequencies, Consensus, ConsensusPair
from stemloom.rna.rounding import DECIMALS
from stemloom.rna.structure import UNPAIRED, Pair, parse_pairs

CANONICAL_PAIRS = ("AU", "CG", "GC", "GU", "UA", "UG")


def consensus_of(rows: Sequence[Row], structure: str) -> Consensus:
    """The consensus of rows under a consensus structure.

    >>> rows = [Row("", sequence, "(...)", 1, 5) for sequence in ("GAAAC", "GAAAC", "AACAU")]
    >>> found = consensus_of(rows, "(...)")
    >>> found.sequence, found.pairs[0].conserved, found.pairs[0].compensatory
    ('GAAAC', 2, 1)
    """
    letters = letters_of(rows)
    frequencies = _frequencies(letters)
    commonest = np.where(frequencies[:, -1] > 0.5, len(BASES), frequencies[:, :-1].argmax(axis=1))
    support: Counter[Pair] = Counter()
    for own, count in Counter(row.structure for row in rows).items():
        support.update(dict.fromkeys(parse_pairs(own.replace(GAP, UNPAIRED)), count))
    columns = [column.tobytes().decode() for column in letters.T]
    return Consensus(
        "".join((BASES + GAP)[base] for base in commonest),
        tuple(map(ColumnFrequencies._make, frequencies.tolist())),
        tuple(_consensus_pair(i, j, columns, support[i, j]) for i, j in parse_pairs(structure)),
    )


def letters_of(rows: Sequence[Row]) -> UInt8Matrix:
    """The rows' letters and gaps as ASCII codes, by row and column."""
    text = "".join(row.sequence for row in rows)
    return np.frombuffer(text.encode(), np.uint8).reshape(len(rows), -1)


def _frequencies(letters: UInt8Matrix) -> Float64Matrix:
    """By column: the frequencies of A, C, G, U and the gap."""
    frequencies = np.zeros((letters.shape[1], len(BASES) + 1))
    text = letters.tobytes()
    for letter, bases in (IUPAC | {GAP: GAP}).items():
        if ord(letter) not in text:
            continue
        frequency = (letters == ord(letter)).mean(axis=0) / len(bases)
        for base in bases:
            frequencies[:, (BASES + GAP).index(base)] += frequency
    return frequencies.round(DECIMALS)


def _consensus_pair(i: int, j: int, columns: list[str], support: int) -> ConsensusPair:
    rows, counts = len(columns[i]), Counter(map(str.__add__, columns[i], columns[j]))
    commonest = max(CANONICAL_PAIRS, key=counts.__getitem__)
    by_changes = [0, 0, 0]
    for kind in CANONICAL_PAIRS:
        by_changes[(kind[0] != commonest[0]) + (kind[1] != commonest[1])] += counts[kind]
    conserved, consistent, compensatory = by_changes
    gapped = sum(count for kind, count in counts.items() if GAP in kind)
    return ConsensusPair(
        i + 1,
        j + 1,
        round(support / rows, DECIMALS),
        sum(kind in counts for kind in CANONICAL_PAIRS),
        conserved,
        consistent,
        compensatory,
        rows - sum(by_changes) - gapped,
        gapped,
    )
