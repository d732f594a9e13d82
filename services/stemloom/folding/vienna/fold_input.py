"""What a worker is asked to fold, and what that will cost."""

import re
from typing import NamedTuple

from stemloom.folding.options import FoldOptions
from stemloom.folding.probing import as_vector, pseudo_energies
from stemloom.rna.alphabet import BASES, GAP
from stemloom.rna.limits import Cost
from stemloom.rna.molecule import Rna

# ViennaRNA indexes its square tables with 32 bits.
MAX_GLOBAL_LENGTH = 32_000
_AMBIGUOUS = re.compile(f"[^{BASES}{GAP}]")


class ScoredStructure(NamedTuple):
    """A structure and its free energy in kcal/mol. Sorts best first."""

    energy: float
    structure: str


class FoldInput(NamedTuple):
    """One sequence, or the rows of an alignment, in A, C, G, U, N and gaps.

    `subject` names it in messages. `pseudo_energies` and `pairing_weights` are empty, or one for
    each base or column. Only pair probabilities heed `pairing_weights`.
    """

    subject: str
    rows: tuple[str, ...]
    options: FoldOptions
    constraint: str | None = None
    pseudo_energies: tuple[float, ...] = ()
    is_alignment: bool = False
    pairing_weights: tuple[float, ...] = ()

    @property
    def length(self) -> int:
        return len(self.rows[0])

    @property
    def span(self) -> int:
        return min(self.options.max_span or self.length, self.length)

    def part(self, start: int, stop: int) -> "FoldInput":
        """The subsequence [start, stop), without its constraint."""
        rows, energies = (self.rows[0][start:stop],), self.pseudo_energies[start:stop]
        return FoldInput(self.subject, rows, self.options, pseudo_energies=energies)


def fold_input_of(rna: Rna, options: FoldOptions) -> FoldInput:
    """A record with its constraint and probing data."""
    energies = as_vector(pseudo_energies(rna, options), len(rna))
    rows, constraint = (unambiguous(rna.sequence),), effective_constraint(rna.constraint)
    return FoldInput(f"record {rna.name!r}", rows, options, constraint, energies)


def as_pairs_only(structure: str) -> str:
    """A structure with the Gs of quadruplexes, which ViennaRNA marks `+` or `~`, as unpaired."""
    return structure.replace("+", ".").replace("~", ".")


def unambiguous(sequence: str) -> str:
    """N for each letter that stands for several bases.

    >>> unambiguous("AR-K")
    'AN-N'
    """
    return _AMBIGUOUS.sub("N", sequence)


def effective_constraint(constraint: str | None) -> str | None:
    """The constraint, unless it leaves every base free."""
    return constraint if constraint and constraint.strip(".") else None


def mfe_cost(fold_input: FoldInput) -> Cost:
    """ViennaRNA's tables are square even under a span limit."""
    length, rows = fold_input.length, len(fold_input.rows)
    steps = length * (length * 400 + fold_input.span * (fold_input.span // 4 + 600 * rows))
    return Cost(length * (16 * length + 32 * rows + 1_000), steps)


def ensemble_cost(fold_input: FoldInput) -> Cost:
    """The minimum free energy, which sets the scaling factor, and then the partition function."""
    memory, steps = mfe_cost(fold_input)
    return Cost(memory + 40 * fold_input.length**2, 10 * steps)


def window_cost(fold_input: FoldInput) -> Cost:
    """The tables of one window, and the local structures of all."""
    length, span = fold_input.length, fold_input.span
    return Cost(16 * span**2 + length * (span + 1_000), length * span * (span // 2 + 2_500))


def structure_list_cost(fold_input: FoldInput, tables: Cost, structures: int) -> Cost:
    """The cost of `tables`, plus that many structures in both the worker and its caller."""
    memory = tables.memory + structures * (3 * fold_input.length + 1_000)
    return Cost(memory, tables.steps + structures * fold_input.length * 1_000)
