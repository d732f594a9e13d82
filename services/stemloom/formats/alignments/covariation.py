"""The covariation of an alignment: a table for people, and a line of marks for Stockholm."""

from stemloom.formats.common.numbers import format_e_value
from stemloom.rna.alignment import Alignment
from stemloom.rna.consensus import SIGNIFICANT_E_VALUE, ConsensusPair
from stemloom.rna.errors import counted
from stemloom.rna.structure import UNPAIRED, parse_pairs

# The line and the symbol with which R-scape tells R2R of a significant pair.
STOCKHOLM_TAG, _SIGNIFICANT = "cov_SS_cons", "2"

_COLUMNS = "{:>6} {:>6}".format
_COUNTS = " {:>9} {:>5} {:>9} {:>10} {:>12} {:>10} {:>6}".format


def format_covariation(alignment: Alignment) -> str:
    """A line for each consensus pair and each other significant one, and what they add up to."""
    consensus = _consensus_pairs(alignment)
    counts = {
        (i, j): _COUNTS(f"{frequency:.2f}", *numbers)
        for i, j, frequency, *numbers in (alignment.consensus.pairs if alignment.consensus else ())
    }
    tests = {
        (pair.i, pair.j): f" {format_e_value(pair.e_value):>9}"
        + " *" * pair.is_significant
        + " not in the consensus" * ((pair.i, pair.j) not in consensus)
        for pair in alignment.covariation
    }
    heading = _COUNTS(*ConsensusPair._fields[2:]) * bool(counts)
    lines = [
        _COLUMNS(*pair) + counts.get(pair, " " * len(heading)) + tests.get(pair, "") + "\n"
        for pair in [*counts, *(pair for pair in tests if pair not in counts)]
    ]
    heading = _COLUMNS("i", "j") + heading + f" {'e_value':>9}" * bool(tests)
    return f"{heading}\n{''.join(lines)}\n" * bool(lines) + _summary(alignment, consensus)


def covariation_marks(alignment: Alignment) -> str:
    """A symbol a column, which marks both columns of each significant consensus pair."""
    marks, consensus = [UNPAIRED] * len(alignment.rows[0].sequence), _consensus_pairs(alignment)
    for pair in alignment.covariation:
        if pair.is_significant and (pair.i, pair.j) in consensus:
            marks[pair.i - 1] = marks[pair.j - 1] = _SIGNIFICANT
    return "".join(marks)


def _consensus_pairs(alignment: Alignment) -> set[tuple[int, int]]:
    return {(i + 1, j + 1) for i, j in parse_pairs(alignment.consensus_structure)}


def _summary(alignment: Alignment, consensus: set[tuple[int, int]]) -> str:
    if not alignment.covariation:
        return ""
    significant = {(pair.i, pair.j) for pair in alignment.covariation if pair.is_significant}
    text = (
        f"significant covariation (*, E-value <= {SIGNIFICANT_E_VALUE}): "
        f"{len(significant & consensus):,} of {counted(len(consensus), 'consensus pair')}"
    )
    if others := significant - consensus:
        text += f", and {counted(len(others), 'other pair')}"
    if (power := alignment.covariation_power) is not None and consensus:
        text += f"\npower: {power:.1f} expected if the structure is real"
        if power < 1 and not significant:
            text += "; the rows are too few or too alike to show covariation"
    return text + "\n\n"
