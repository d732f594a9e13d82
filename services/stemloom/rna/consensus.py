"""What the rows of an alignment have in common. Columns are 1-based."""

from dataclasses import dataclass
from typing import NamedTuple

from stemloom.rna.alphabet import GAP, LETTERS
from stemloom.rna.errors import InputError


class ColumnFrequencies(NamedTuple):
    """Shares of the rows, which add up to 1. An IUPAC letter is split among its bases."""

    a: float
    c: float
    g: float
    u: float
    gap: float


class ConsensusPair(NamedTuple):
    """Two paired columns. `frequency` is the share of rows whose structure has the pair.

    Of AU, CG, GC, GU, UA and UG, the rows show `kinds`. Each row is counted once: it has the
    commonest of those (`conserved`), another that differs from it in one base (`consistent`) or
    in both (`compensatory`), any other two letters (`mismatched`), or a gap (`gapped`).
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


@dataclass(frozen=True)
class Consensus:
    """`sequence` has each column's commonest base, or `-` where most rows have a gap."""

    sequence: str
    columns: tuple[ColumnFrequencies, ...]
    pairs: tuple[ConsensusPair, ...]

    def check(self, width: int) -> None:
        """Raise `InputError` unless this can be the consensus of that many columns."""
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
