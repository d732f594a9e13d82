"""An alignment: gapped rows, a score, and the pairs that the rows share."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One RNA, or a stretch of it, with `-` in sequence and structure where it has a gap.

    `start` and `end` are 1-based and inclusive; a row without bases has 0 for both.
    """

    name: str
    sequence: str
    structure: str
    start: int
    end: int


@dataclass(frozen=True)
class Alignment:
    """Rows of equal length, and how they came to be.

    `consensus_structure` marks the columns whose pairs were matched as pairs. `relative_score`
    is 1 for identical rows, and `None` for a distance. `warnings` say what was left out of the
    comparison, or assumed for it.
    """

    rows: tuple[Row, ...]
    consensus_structure: str = ""
    score: float = 0.0
    relative_score: float | None = None
    higher_is_better: bool = True
    method: str = ""
    mode: str = ""
    warnings: tuple[str, ...] = ()
