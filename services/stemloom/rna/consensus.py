"""What the rows of an alignment have in common. Columns are 1-based."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from stemloom.rna.alphabet import GAP, LETTERS
from stemloom.rna.errors import InputError

# R-scape's threshold: a pair of columns covaries significantly at this E-value or less.
SIGNIFICANT_E_VALUE = 0.05
# Of a whole alignment.
SIGNIFICANT_P_VALUE = 0.01


class ColumnFrequencies(NamedTuple):
    """The frequencies in one column of an alignment, which add up to 1.

    Attributes
    ----------
    a, c, g, u : float
        The fraction of rows with that base. An IUPAC letter is split among its bases.
    gap : float
        The fraction of rows with a gap.

    Examples
    --------
    >>> sum(ColumnFrequencies(a=0.5, c=0, g=0.25, u=0, gap=0.25))
    1.0
    """

    a: float
    c: float
    g: float
    u: float
    gap: float


class ConsensusPair(NamedTuple):
    """Two paired columns and their covariation. Each row is in one of the last five counts.

    Attributes
    ----------
    i, j : int
        The 5' and the 3' column, 1-based.
    frequency : float
        The fraction of rows whose own structure has the pair.
    kinds : int
        How many of the canonical pairs AU, CG, GC, GU, UA and UG occur.
    conserved : int
        Rows with the commonest canonical pair.
    consistent : int
        Rows with a canonical pair that differs from it in one base.
    compensatory : int
        Rows with a canonical pair that differs from it in both bases.
    mismatched : int
        Rows with any other two letters.
    gapped : int
        Rows with a gap in either column.

    Examples
    --------
    >>> pair = ConsensusPair(1, 5, 1.0, 2, 2, 0, 1, 0, 0)  # GC, GC and AU
    >>> pair.conserved, pair.compensatory
    (2, 1)
    """

    i: int
    j: int
    frequency: float
    kinds: int
    conserved: int
    consistent: int
    compensatory: int
    mismatched: int
    gapped: int


class Covariation(NamedTuple):
    """The evidence that two columns change together, beyond what descent alone explains.

    Attributes
    ----------
    i, j : int
        The 5' and the 3' column, 1-based.
    e_value : float
        How many of the pairs tested would covary as strongly if all columns evolved independently
        along the rows' tree. At 0.05 or less, the pair is significant.

    Examples
    --------
    >>> Covariation(1, 72, 0.003).is_significant
    True
    """

    i: int
    j: int
    e_value: float

    @property
    def is_significant(self) -> bool:
        """Whether the E-value is at most 0.05."""
        return self.e_value <= SIGNIFICANT_E_VALUE


def check_covariation(pairs: tuple[Covariation, ...], power: float | None, width: int) -> None:
    """Validate covariation that Stemloom did not compute, for an alignment of `width` columns."""
    for pair in pairs:
        if not (1 <= pair.i < pair.j <= width and 0 <= pair.e_value < math.inf):
            raise InputError(f"{pair} is impossible in an alignment of {width:,} columns")
    if not 0 <= (power or 0) <= width / 2:
        raise InputError(f"found the covariation power {power}; expected 0 to {width // 2:,} pairs")


@dataclass(frozen=True)
class Consensus:
    """The consensus sequence, base frequencies and covariation of an alignment.

    Attributes
    ----------
    sequence : str
        Each column's commonest base, or `-` where most rows have a gap.
    columns : tuple of ColumnFrequencies
        One for each column.
    pairs : tuple of ConsensusPair
        One for each base pair of the consensus structure.

    Examples
    --------
    >>> Consensus("G", (ColumnFrequencies(0.25, 0, 0.75, 0, 0),), ()).columns[0].g
    0.75
    """

    sequence: str
    columns: tuple[ColumnFrequencies, ...]
    pairs: tuple[ConsensusPair, ...]

    def check(self, width: int) -> None:
        """Validate a consensus that Stemloom did not compute.

        Parameters
        ----------
        width : int
            The number of columns of its alignment.

        Raises
        ------
        InputError
            If it has another width, or holds an impossible value.

        Examples
        --------
        >>> Consensus("G", (ColumnFrequencies(0, 0, 1, 0, 0),), ()).check(1)
        """
        if not len(self.sequence) == len(self.columns) == width:
            raise InputError(
                f"the consensus has {len(self.sequence):,} letters and frequencies for "
                f"{len(self.columns):,} columns, but the rows have {width:,} columns"
            )
        if stray := set(self.sequence) - set(LETTERS + GAP):
            raise InputError(f"the consensus has {min(stray)!r}; expected IUPAC letters or '-'")
        if not all(0 <= share <= 1 for column in self.columns for share in column):
            raise InputError("the consensus has a frequency that is not from 0 to 1")
        for pair in self.pairs:
            if not (1 <= pair.i < pair.j <= width and 0 <= pair.frequency <= 1):
                raise InputError(f"{pair} is impossible in an alignment of {width:,} columns")
