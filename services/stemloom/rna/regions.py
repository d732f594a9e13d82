"""The conserved structured regions of an alignment, ranked. Positions are 1-based and inclusive."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from stemloom.rna.alignment import Alignment, majority_structure, without_unaligned
from stemloom.rna.alphabet import GAP
from stemloom.rna.arrays import Float64Array, UInt8Matrix
from stemloom.rna.conserved_region import MAX_WIDTH, MIN_PAIRS, ConservedRegion, RowSpan
from stemloom.rna.cutting import is_reversed, positions_of
from stemloom.rna.errors import InputError, check_range
from stemloom.rna.limits import MAX_LENGTH
from stemloom.rna.rounding import FITTED_DECIMALS, rounded
from stemloom.rna.structure import Pair, parse_pairs
from stemloom.rna.summary import CANONICAL_PAIRS, letters_of


class PairEvidence(NamedTuple):
    """What the rows say of one consensus pair. `score` is before the columns' confidence."""

    score: float
    is_covarying: bool
    is_incompatible: bool


def conserved_regions(
    alignment: Alignment, *, max_width: int = MAX_WIDTH, min_pairs: int = MIN_PAIRS
) -> list[ConservedRegion]:
    """Split the consensus structure of an alignment into regions, and rank them.

    A pair scores the share of rows that can form it, less the share that cannot, plus the mean
    number of its bases that differ between two rows that can; times the mean confidence of its two
    columns. So a pair that is the same in all rows scores 1, and one that covaries up to 3. A
    region's score is the sum over its pairs. It ranks regions, but is no test of significance.

    Parameters
    ----------
    alignment : Alignment
        Without a consensus structure, the pairs that most of its rows have are taken.
    max_width : int
        Pairs that span more columns are left out, so that what they enclose falls into regions.
    min_pairs : int
        The fewest pairs in a region.

    Returns
    -------
    list of ConservedRegion
        Those with a positive score, the best first. They do not overlap.

    Raises
    ------
    InputError
        If the alignment is malformed, or has no structure.
    OptionError
        If `max_width` or `min_pairs` is out of range.

    Examples
    --------
    >>> from stemloom import Row
    >>> rows = Row("a", "GGAAACCGGAAACC", "", 1, 14), Row("b", "GGAAACCGAAAAUC", "", 1, 14)
    >>> found = conserved_regions(Alignment(rows, "((...))((...))"), min_pairs=2)
    >>> [(region.start, region.end, region.score, region.covarying) for region in found]
    [(8, 14, 4.0, 1), (1, 7, 2.0, 0)]
    """
    check_range("max_width", max_width, 2, MAX_LENGTH)
    check_range("min_pairs", min_pairs, 1, MAX_LENGTH)
    alignment.check()
    if not alignment.rows[0].sequence:
        return []
    if not (alignment.consensus_structure or any(row.structure for row in alignment.rows)):
        raise InputError(
            "the alignment has no structure to find regions in; "
            "run `stemloom fold --consensus` first"
        )
    structure = alignment.consensus_structure or majority_structure(alignment.rows)
    pairs = [(i, j) for i, j in parse_pairs(structure) if j - i < max_width]
    columns = _Columns(alignment, structure)
    found = [columns.region(own) for own in _overlapping(pairs) if len(own) >= min_pairs]
    ranked = sorted((each for each in found if each.score > 0), key=lambda each: -each.score)
    return [replace(each, rank=rank) for rank, each in enumerate(ranked, 1)]


def pair_evidence(letters: UInt8Matrix, i: int, j: int) -> PairEvidence:
    """For two 0-based columns. As in RNAalifold, a row with two gaps is neither for nor against."""
    counts = Counter(map(str.__add__, *(letters[:, at].tobytes().decode() for at in (i, j))))
    rows, kinds = len(letters), [kind for kind in CANONICAL_PAIRS if kind in counts]
    pairing = sum(counts[kind] for kind in kinds)
    changes = [
        ((x[0] != y[0]) + (x[1] != y[1]), counts[x] * counts[y]) for x, y in combinations(kinds, 2)
    ]
    covariation = sum(bases * count for bases, count in changes) / max(rows * (rows - 1) / 2, 1)
    return PairEvidence(
        (pairing - (rows - pairing - counts[GAP + GAP])) / rows + covariation,
        any(bases == 2 for bases, _ in changes),
        any(GAP not in kind and kind not in kinds for kind in counts),
    )


def column_identity(letters: UInt8Matrix) -> tuple[Float64Array, Float64Array]:
    """By column: the pairs of rows with the same letter, and those with any two letters."""
    counts = [(letters == code).sum(axis=0) for code in np.unique(letters) if code != ord(GAP)]
    by_letter = np.array(counts, float).reshape(len(counts), letters.shape[1])
    total = by_letter.sum(axis=0)
    return (by_letter * (by_letter - 1) / 2).sum(axis=0), total * (total - 1) / 2


def _overlapping(pairs: Sequence[Pair]) -> Iterator[list[Pair]]:
    """The pairs, which are in order, in groups that share no column's range with another."""
    group: list[Pair] = []
    reach = -1
    for i, j in pairs:
        if group and i > reach:
            yield group
            group = []
        group.append((i, j))
        reach = max(reach, j)
    if group:
        yield group


class _Columns:
    """What regions need of an alignment's columns, worked out once."""

    def __init__(self, alignment: Alignment, structure: str) -> None:
        self.alignment, self.structure = alignment, structure
        self.letters = letters_of(without_unaligned(alignment).rows)
        self.same, self.compared = column_identity(self.letters)
        self.confidence = np.array(alignment.confidence or [1.0] * len(structure))
        has_base = letters_of(alignment.rows) != ord(GAP)
        self.bases_before = np.pad(has_base.cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0)))

    def region(self, pairs: Sequence[Pair]) -> ConservedRegion:
        own = slice(pairs[0][0], max(j for _, j in pairs) + 1)
        evidence = [pair_evidence(self.letters, i, j) for i, j in pairs]
        weights = self.confidence[np.array(pairs)].mean(axis=1)
        symbols = {at: self.structure[at] for pair in pairs for at in pair}
        confidence = rounded(self.confidence[own].mean(), FITTED_DECIMALS)
        return ConservedRegion(
            rank=0,
            score=rounded((weights * [each.score for each in evidence]).sum(), FITTED_DECIMALS),
            start=own.start + 1,
            end=own.stop,
            pairs=len(pairs),
            covarying=sum(each.is_covarying for each in evidence),
            incompatible=sum(each.is_incompatible for each in evidence),
            identity=rounded(
                self.same[own].sum() / (self.compared[own].sum() or 1), FITTED_DECIMALS
            ),
            confidence=confidence if self.alignment.confidence else None,
            structure="".join(symbols.get(at, ".") for at in range(own.start, own.stop)),
            rows=tuple(self._spans(own)),
            alignment=self.alignment.name,
        )

    def _spans(self, own: slice) -> Iterator[RowSpan]:
        for index, row in enumerate(self.alignment.rows):
            before, through = self.bases_before[index, [own.start, own.stop]].tolist()
            is_falling = is_reversed(self.alignment, index)
            yield RowSpan(row.name, *positions_of(row, before, through - before, is_falling))
