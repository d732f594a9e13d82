"""The p-values of an alignment and of its rows: by sequence, and by structure where in doubt."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from stemloom.alignment.significance.combination import combined, reported, second_test
from stemloom.alignment.significance.null import Floats, fitted_null
from stemloom.alignment.significance.regions import Region, regions_of, sequence_p_values
from stemloom.alignment.significance.structure import IndexPair, StructureTest, can_judge
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import BASES, GAP
from stemloom.rna.consensus import SIGNIFICANT_P_VALUE
from stemloom.rna.errors import LimitError
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna

# At or below this p-value by sequence alone, structure is not consulted.
CONCLUSIVE = 0.001
# By sequence, each row is compared with so many.
_REFERENCES = 32
# By structure: the rows that stand for all, those that a row in doubt is compared with, and the
# most rows in doubt.
_SAMPLE, _PARTNERS, _MOST_IN_DOUBT = 8, 3, 64

_BY_SEQUENCE_ALONE = "the p-values are by sequence alone: structure needs more memory"


def with_p_values(
    alignment: Alignment,
    rnas: Sequence[Rna],
    budget: MemoryBudget,
    threads: int = 1,
    left_out: int = 0,
) -> Alignment:
    """A multiple alignment with its `p_value` and those of its rows.

    `rnas` are the whole records of the rows that are not all gaps. They were chosen from
    themselves and `left_out` others.
    """
    shown = [x for x, row in enumerate(alignment.rows) if row.sequence.strip(GAP)]
    tested = {x: rna for x, rna in zip(shown, rnas, strict=True) if _has_bases(rna)}
    p, of_rows, warnings = None, {}, alignment.warnings
    if len(tested) > 1:
        windows = regions_of([alignment.rows[x] for x in tested], list(tested.values()))
        p, by_row = _by_sequence(windows, left_out)
        try:
            test = StructureTest(windows[0], budget, threads)
            p, by_row = _by_structure(p, by_row, _judged(windows), test.p_values, left_out)
        except LimitError:
            warnings += (_BY_SEQUENCE_ALONE,)
        p, of_rows = reported(p), dict(zip(tested, map(reported, by_row.tolist()), strict=True))
    rows = tuple(replace(row, p_value=of_rows.get(x)) for x, row in enumerate(alignment.rows))
    return replace(alignment, rows=rows, p_value=p, warnings=warnings)


def pair_p_value(
    rows: Sequence[Row],
    rnas: Sequence[Rna],
    budget: MemoryBudget,
    of_whole: Callable[[], float] | None = None,
) -> float | None:
    """Of a local alignment. `of_whole` gives the whole RNAs' log p-value by structure."""
    if not all(map(_has_bases, rnas)):
        return None
    if not rows[0].sequence:
        return 1.0
    windows = regions_of(rows, rnas)
    p = float(_pairs_by_sequence(windows, [0])[0, 1])
    if p <= CONCLUSIVE or len(_judged(windows)) < 2:
        return reported(p)
    if of_whole and all(region.is_unchanged for region in windows[0]):
        by_structure = math.exp(of_whole())
    else:
        by_structure = StructureTest(windows[0], budget, 1).p_values([(0, 1)])[0]
    return reported(second_test(by_structure, CONCLUSIVE))


def _has_bases(rna: Rna) -> bool:
    """Or else it is a structure alone, of which the null distributions know nothing."""
    return any(base in rna.sequence for base in BASES)


def _judged(windows: list[list[Region]]) -> list[int]:
    """The rows that can be tested by structure. Long ones have enough sequence to be told by."""
    if len(windows) > 1:
        return []
    return [x for x, region in enumerate(windows[0]) if can_judge(region.sequence)]


def _spaced(items: Sequence[int], count: int) -> list[int]:
    count = min(count, len(items))
    return [items[(2 * n + 1) * len(items) // (2 * count)] for n in range(count)]


def _pairs_by_sequence(windows: list[list[Region]], references: list[int]) -> Floats:
    """By reference and row: the best window, whose p-value allows for the others."""
    return np.asarray(np.min([sequence_p_values(each, references) for each in windows], axis=0))


def _by_sequence(windows: list[list[Region]], left_out: int) -> tuple[float, Floats]:
    """The p-values of all rows together, and of each."""
    count, null = len(windows[0]), fitted_null("sequence")
    references = _spaced(range(count), _REFERENCES)
    p = _pairs_by_sequence(windows, references)
    is_reference = np.isin(np.arange(count), references)
    is_pair = ~is_reference | (np.arange(count) > np.array(references)[:, None])
    degrees = np.where(is_reference, count - 1, len(references)).tolist()
    of_rows = list(p.T)
    for x, own in zip(references, p, strict=True):
        of_rows[x] = np.delete(own, x)
    by_row = np.array([combined(own, [len(own)], null) for own in of_rows])
    return combined(p[is_pair], degrees, null, left_out), by_row


def _by_structure(
    p: float,
    by_row: Floats,
    judged: list[int],
    test: Callable[[list[IndexPair]], Floats],
    left_out: int,
) -> tuple[float, Floats]:
    """The p-values by sequence, with a second test in place of those that leave doubt."""
    if len(judged) < 2:
        return p, by_row
    null, by_row = fitted_null("structure"), by_row.copy()
    if p > CONCLUSIVE:
        sample = _spaced(judged, _SAMPLE)
        of_pairs, degrees = test(list(combinations(sample, 2))), [len(sample) - 1] * len(sample)
        p = second_test(combined(of_pairs, degrees, null, left_out), CONCLUSIVE)
        partners = sample
    else:
        certain = [x for x in judged if by_row[x] <= SIGNIFICANT_P_VALUE]
        partners = _spaced(certain if len(certain) > 1 else judged, _PARTNERS)
    # Among unrelated RNAs, it is of no interest which fits worst.
    candidates = judged if p <= SIGNIFICANT_P_VALUE else partners
    in_doubt = [x for x in candidates if by_row[x] > SIGNIFICANT_P_VALUE][:_MOST_IN_DOUBT]
    pairs = {x: [(min(x, y), max(x, y)) for y in partners if y != x] for x in in_doubt}
    test([pair for own in pairs.values() for pair in own])  # all at once, for the threads
    for x, own in pairs.items():
        by_row[x] = second_test(combined(test(own), [len(own)], null), SIGNIFICANT_P_VALUE)
    return p, by_row
