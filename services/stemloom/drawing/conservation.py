"""What the figure of a consensus shows of each column, by the conventions of R2R.

Weinberg and Breaker 2011, BMC Bioinformatics 12:3. Columns here are 0-based.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import GAP
from stemloom.rna.arrays import Float64Array, UInt8Matrix
from stemloom.rna.row_weights import position_based_weights
from stemloom.rna.structure import Pair, parse_pairs
from stemloom.rna.summary import letters_of

IDENTITY_LEVELS, PRESENCE_LEVELS = (0.97, 0.9, 0.75), (0.97, 0.9, 0.75, 0.5, 0.0)

_CLASSES = ({"A": b"A", "C": b"C", "G": b"G", "U": b"U"}, {"R": b"AGR", "Y": b"CUY"})
# An insertion is shown if this share of the rows has so many bases in columns that most lack.
_LEAST_INSERTED_SHARE, _LEAST_INSERTED = 0.1, 3
_LONGEST_BULGE = 3


class Position(NamedTuple):
    """A column: `level` indexes IDENTITY_LEVELS if it has a letter, and else PRESENCE_LEVELS."""

    column: int
    letter: str
    level: int


class Insertion(NamedTuple):
    """The columns from `start` up to `stop`, and the range of the rows' lengths in them."""

    start: int
    stop: int
    shortest: int
    longest: int

    def label(self) -> str:
        return f"{self.shortest}–" * (self.shortest < self.longest) + f"{self.longest} nt"  # noqa: RUF001


class Conservation(NamedTuple):
    """`parts` are from 5' to 3', and `pairs` those of the consensus among their columns."""

    parts: list[Position | Insertion]
    pairs: list[Pair]
    covarying: list[Pair]  # significant, in the consensus or not; the lowest E-value first


def conservation_of(alignment: Alignment) -> Conservation:
    """Columns that most rows lack are collapsed or left out, unless they covary."""
    letters = np.unique(letters_of(alignment.rows), axis=0)
    has_base = letters != ord(GAP)
    is_common = has_base.mean(axis=0) >= 0.5
    weights = position_based_weights(letters[:, is_common] if is_common.any() else letters)
    presence = (weights @ has_base).round(6)
    positions = _positions(letters, weights, presence)
    ranked = sorted(alignment.covariation, key=lambda pair: pair.e_value)
    covarying = [(pair.i - 1, pair.j - 1) for pair in ranked if pair.is_significant]
    pairs = [
        pair
        for pair in parse_pairs(alignment.consensus_structure)
        if presence[list(pair)].min() >= 0.5 or pair in covarying
    ]
    is_fixed = presence >= 0.75
    is_fixed[[column for pair in pairs + covarying for column in pair]] = True
    parts: list[Position | Insertion] = []
    for fixed, run in groupby(positions, lambda position: is_fixed[position.column]):
        own = list(run)
        span = slice(own[0].column, own[-1].column + 1)
        inserted = has_base[:, span][:, presence[span] < 0.5].sum(axis=1) >= _LEAST_INSERTED
        is_inside = span.start > 0 and span.stop < len(positions)
        if not fixed and is_inside and weights @ inserted >= _LEAST_INSERTED_SHARE:
            lengths = has_base[:, span].sum(axis=1)
            parts.append(Insertion(span.start, span.stop, int(lengths.min()), int(lengths.max())))
        else:
            parts += [each for each in own if fixed or presence[each.column] >= 0.5]
    return Conservation(parts or list(positions), pairs, covarying)


def helices_of(pairs: Sequence[Pair], columns: Sequence[int]) -> list[list[Pair]]:
    """The pairs as helices, which go on across bulges of a few of the given columns.

    >>> helices_of([(0, 20), (1, 18), (7, 12)], range(21))
    [[(0, 20), (1, 18)], [(7, 12)]]
    """
    rank = {column: at for at, column in enumerate(columns)}
    order = {column: at for at, column in enumerate(sorted(x for pair in pairs for x in pair))}
    helices: list[list[Pair]] = []
    for i, j in pairs:
        k, l = helices[-1][-1] if helices else (i, j)
        is_next = order[i] - order[k] == order[l] - order[j] == 1
        if not is_next or max(rank[i] - rank[k], rank[l] - rank[j]) > _LONGEST_BULGE + 1:
            helices.append([])
        helices[-1].append((i, j))
    return helices


def _positions(
    letters: UInt8Matrix, weights: Float64Array, presence: Float64Array
) -> list[Position]:
    """A base comes before R or Y, and that before a dot."""
    found: dict[int, Position] = {}
    for classes in _CLASSES:
        for letter, members in classes.items():
            shares = (weights @ np.isin(letters, list(members))).round(6)
            for column in np.flatnonzero(shares >= IDENTITY_LEVELS[-1]).tolist():
                level = sum(bool(shares[column] < least) for least in IDENTITY_LEVELS)
                found.setdefault(column, Position(column, letter, level))
    return [
        found.get(column, Position(column, "", sum(share < least for least in PRESENCE_LEVELS)))
        for column, share in enumerate(presence.tolist())
    ]
