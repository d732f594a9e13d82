"""The consensus of aligned rows: frequencies, and the covariation of each pair."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from stemloom.rna.alignment import Row
from stemloom.rna.alphabet import BASES, GAP, IUPAC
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
    text = "".join(row.sequence for row in rows)
    letters = np.frombuffer(text.encode(), np.uint8).reshape(len(rows), -1)
    shares = _shares(letters)
    commonest = np.where(shares[:, -1] > 0.5, len(BASES), shares[:, :-1].argmax(axis=1))
    held: Counter[Pair] = Counter()
    for own, count in Counter(row.structure for row in rows).items():
        held.update(dict.fromkeys(parse_pairs(own.replace(GAP, UNPAIRED)), count))
    columns = [column.tobytes().decode() for column in letters.T]
    return Consensus(
        "".join((BASES + GAP)[base] for base in commonest),
        tuple(map(ColumnFrequencies._make, shares.tolist())),
        tuple(_pair(i, j, columns, held[i, j]) for i, j in parse_pairs(structure)),
    )


def _shares(letters: NDArray[np.uint8]) -> NDArray[np.float64]:
    """By column: the frequencies of A, C, G, U and the gap."""
    shares = np.zeros((letters.shape[1], len(BASES) + 1))
    for letter, meanings in (IUPAC | {GAP: GAP}).items():
        share = (letters == ord(letter)).mean(axis=0) / len(meanings)
        for meaning in meanings:
            shares[:, (BASES + GAP).index(meaning)] += share
    return shares.round(DECIMALS)


def _pair(i: int, j: int, columns: list[str], held: int) -> ConsensusPair:
    rows, seen = len(columns[i]), Counter(map(str.__add__, columns[i], columns[j]))
    commonest = max(CANONICAL_PAIRS, key=seen.__getitem__)
    by_changes = [0, 0, 0]
    for kind in CANONICAL_PAIRS:
        by_changes[(kind[0] != commonest[0]) + (kind[1] != commonest[1])] += seen[kind]
    conserved, consistent, compensatory = by_changes
    gapped = sum(count for kind, count in seen.items() if GAP in kind)
    return ConsensusPair(
        i + 1,
        j + 1,
        round(held / rows, DECIMALS),
        sum(kind in seen for kind in CANONICAL_PAIRS),
        conserved,
        consistent,
        compensatory,
        rows - sum(by_changes) - gapped,
        gapped,
    )
