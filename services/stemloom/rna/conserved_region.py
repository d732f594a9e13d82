"""A conserved structured region, as `regions.conserved_regions` finds it."""

from dataclasses import dataclass
from typing import NamedTuple

MAX_WIDTH, MIN_PAIRS = 300, 4
SCORE_MEANING = (
    "A pair scores the share of rows that can form it, less the share that cannot, plus the mean "
    "number of its bases that differ between two rows that can; times the confidence of its "
    "columns. A region's score is the sum over its pairs: it ranks, but is no test of significance."
)


class RowSpan(NamedTuple):
    """Where a region lies in one row of its alignment.

    Attributes
    ----------
    name : str
        The row's name.
    start, end : int
        Positions in its RNA, 1-based and inclusive. Both are 0 if the row has only gaps there.

    Examples
    --------
    >>> RowSpan("genome", 7, 33).end
    33
    """

    name: str
    start: int
    end: int


@dataclass(frozen=True)
class ConservedRegion:
    """An outermost pair of a consensus structure with all that it encloses or crosses.

    Attributes
    ----------
    rank : int
        From 1, for the highest score in its alignment.
    score : float
        The sum over its pairs, as `conserved_regions` defines it. Higher is better.
    start, end : int
        Its first and last column, 1-based.
    pairs : int
        The number of its consensus pairs.
    covarying : int
        Those of them that two rows form with both bases different: a compensatory change.
    incompatible : int
        Those of them that some row cannot form, though it has both bases.
    identity : float
        The share of equal bases where two rows both have one.
    confidence : float or None
        The mean confidence of its columns; None if the alignment has none.
    structure : str
        Its consensus structure, in dot-bracket.
    rows : tuple of RowSpan
        Its place in each row.
    alignment : str
        The name of its alignment.

    Examples
    --------
    >>> from stemloom import Alignment, Row, conserved_regions
    >>> rows = Row("a", "AGAAAC", "", 1, 6), Row("b", "-AAAAU", "", 1, 5)
    >>> conserved_regions(Alignment(rows, ".(...)"), min_pairs=1)[0].rows
    (RowSpan(name='a', start=2, end=6), RowSpan(name='b', start=1, end=5))
    """

    rank: int
    score: float
    start: int
    end: int
    pairs: int
    covarying: int
    incompatible: int
    identity: float
    confidence: float | None
    structure: str
    rows: tuple[RowSpan, ...]
    alignment: str = ""
