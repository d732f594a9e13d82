"""The regions of RNAs that are tested, and the p-values of their sequences."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stemloom.alignment.columns import structure_within
from stemloom.alignment.significance.combination import best_of
from stemloom.alignment.significance.forward import LANES
from stemloom.alignment.significance.masking import masked
from stemloom.alignment.significance.null import (
    SHORTEST,
    Compositions,
    Floats,
    covariates_of,
    fitted_null,
)
from stemloom.alignment.significance.sequence import Joined, batch_scores, letters_of
from stemloom.rna.alignment import Row
from stemloom.rna.alphabet import BASES, GAP
from stemloom.rna.arrays import UInt8Array
from stemloom.rna.molecule import Rna

# Longer rows are tested in windows of columns, so that time grows only with their length.
WINDOW = 600

# In long flanks the network's log odds come out far too low, so these are cut to a margin.
_MARGIN, _SLACK = 40, 200
# So many RNAs' covariates are held at once.
_BLOCK = 128


class Region(NamedTuple):
    """The 0-based positions [start, stop) of an RNA."""

    rna: Rna
    start: int
    stop: int

    @property
    def sequence(self) -> str:
        return self.rna.sequence[self.start : self.stop]

    @property
    def is_unchanged(self) -> bool:
        """Whether `plain` is folded just as the RNA itself."""
        rna = self.rna
        has_more = rna.constraint or rna.ensemble or rna.is_probed
        return not has_more and masked(self.sequence) == rna.sequence

    def plain(self) -> Rna:
        """As in the fit of the null: without repeats, and with no more than a known structure."""
        rna, start, stop = self
        is_known = rna.structure is not None and rna.ensemble is None
        structure = structure_within(rna, start, stop)[start:stop] if is_known else None
        return Rna(rna.name, masked(self.sequence), structure)

    @property
    def trials(self) -> float:
        """How many such regions the aligner could choose from."""
        return len(self.rna) / max(self.stop - self.start, 1)


def regions_of(rows: Sequence[Row], rnas: Sequence[Rna]) -> list[list[Region]]:
    """By window of columns, then by row. A row shows all of its RNA, or a part from `start` on."""
    width = len(rows[0].sequence)
    longest = max(width - row.sequence.count(GAP) for row in rows)
    count = 1 if longest <= WINDOW else math.ceil(width / WINDOW)
    bounds = [width * n // count for n in range(count + 1)]
    by_row = [_cut(row, rna, bounds) for row, rna in zip(rows, rnas, strict=True)]
    return [list(window) for window in zip(*by_row, strict=True)]


def _cut(row: Row, rna: Rna, bounds: list[int]) -> list[Region]:
    counts = [
        stop - start - row.sequence.count(GAP, start, stop) for start, stop in pairwise(bounds)
    ]
    first = 0 if sum(counts) == len(rna) else max(row.start - 1, 0)
    ends = np.cumsum([first, *counts]).tolist()
    is_short = len(rna) <= sum(counts) + _SLACK
    ends[0] = 0 if is_short else max(ends[0] - _MARGIN, 0)
    ends[-1] = len(rna) if is_short else min(ends[-1] + _MARGIN, len(rna))
    return [Region(rna, start, stop) for start, stop in pairwise(ends)]


def sequence_p_values(regions: Sequence[Region], references: Sequence[int]) -> Floats:
    """By reference and region, allowing for the choice of both regions."""
    letters = [letters_of(region.sequence) for region in regions]
    is_tested = np.array([np.count_nonzero(each < len(BASES)) >= SHORTEST for each in letters])
    p = np.ones((len(references), len(regions)))
    of_references, tested = np.flatnonzero(is_tested[references]), np.flatnonzero(is_tested)
    for batch in np.split(of_references, range(LANES, len(of_references), LANES)):
        for block in np.split(tested, range(_BLOCK, len(tested), _BLOCK)) if len(batch) else ():
            first, second = [letters[references[n]] for n in batch], [letters[x] for x in block]
            p[np.ix_(batch, block)] = _p_values(first, second)
    trials = np.array([region.trials for region in regions])
    return best_of(p, np.outer(trials[references], trials))


def _p_values(batch: Sequence[UInt8Array], others: Sequence[UInt8Array]) -> Floats:
    covariates = covariates_of(Compositions.of(batch), Compositions.of(others))
    return np.exp(fitted_null("sequence").log_p(batch_scores(batch, Joined.of(others)), covariates))
