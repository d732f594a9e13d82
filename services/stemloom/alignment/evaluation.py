"""The accuracy of an alignment and its structures, pooled over rows and pairs of rows."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from stemloom.rna.accuracy import Accuracy
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.arrays import Int64Array
from stemloom.rna.errors import InputError, counted
from stemloom.rna.rounding import DECIMALS
from stemloom.rna.structure import UNPAIRED, crossing_pairs, parse_pairs


def evaluate(reference: Alignment, test: Alignment) -> Accuracy:
    """Measure how well an alignment and its structures agree with a reference.

    Rows are matched by name, or else by sequence. The measures cover the rows that both have.

    Parameters
    ----------
    reference : Alignment
        The trusted alignment.
    test : Alignment
        The alignment to judge. A row may be a subsequence of its reference row, as in a local
        alignment.

    Returns
    -------
    Accuracy
        The sum-of-pairs score and the F1 of aligned positions; and, if both have structures, the
        F1 and the Matthews correlation of base pairs, and the F1 of those that cross another.

    Raises
    ------
    InputError
        If the two share too few rows, or rows of the same name have different bases.

    Examples
    --------
    >>> from stemloom.rna.alignment import whole_row
    >>> reference = Alignment((whole_row("a", "GAAC"), whole_row("b", "GA-C")))
    >>> evaluate(reference, Alignment((whole_row("a", "GAAC"), whole_row("b", "GAC-")))).sps
    0.666667
    """
    reference.check()
    test.check()
    rows = _matched_rows(reference.rows, test.rows)
    expected, found = (np.concatenate([_columns(pair[side]) for pair in rows]) for side in (0, 1))
    within = np.concatenate(
        [_columns(reference_row)[_covered(reference_row, row)] for reference_row, row in rows]
    )
    # Two bases are aligned in both if they share their reference column and their test column.
    shared = _count_equal_pairs(within * len(test.rows[0].sequence) + found)
    in_reference, in_test = _count_equal_pairs(expected), _count_equal_pairs(found)
    unmatched = len(reference.rows) + len(test.rows) - 2 * len(rows)
    warning = f"left out {counted(unmatched, 'row')} that only one alignment has"
    structure_f1, structure_mcc, crossing_f1 = _structure_measures(reference, test, rows)
    return Accuracy(
        reference.name or test.name,
        _ratio(shared, in_reference),
        _ratio(2 * shared, in_reference + in_test),
        structure_f1,
        structure_mcc,
        (warning,) if unmatched else (),
        crossing_f1,
    )


def _matched_rows(reference: Sequence[Row], test: Sequence[Row]) -> list[tuple[Row, Row]]:
    """Each reference row that the test has, with that test row."""
    by_name, by_sequence = defaultdict(list), defaultdict(list)
    ungapped = [row.sequence.replace(GAP, "") for row in reference]
    for index, row in enumerate(reference):
        by_name[row.name].append(index)
        by_sequence[ungapped[index]].append(index)
    taken: dict[int, Row] = {}
    for row in sorted(test, key=lambda row: row.name not in by_name):
        bases = row.sequence.replace(GAP, "")
        free = [
            index for index in by_name.get(row.name) or by_sequence[bases] if index not in taken
        ]
        fitting = (n for n in free if ungapped[n][_covered(reference[n], row)] == bases)
        if (place := next(fitting, None)) is not None:
            taken[place] = row
        elif free:
            raise InputError(
                f"row {row.name!r} has other bases than in the reference; give the same RNAs"
            )
    if len(taken) < min(2, len(reference), len(test)):
        raise InputError(
            f"the alignment of {test[0].name!r} shares {counted(len(taken), 'row')} with its "
            "reference; expected the same RNAs, by name or by sequence"
        )
    return [(reference[index], row) for index, row in taken.items()]


def _covered(whole: Row, part: Row) -> slice:
    """The bases of a reference row that a test row shows."""
    if part.end - part.start == whole.end - whole.start and part.start:
        return slice(0, None)
    return slice(max(part.start - whole.start, 0), max(part.end - whole.start + 1, 0))


def _columns(row: Row) -> Int64Array:
    """The column of each base."""
    return np.flatnonzero(np.frombuffer(row.sequence.encode(), np.uint8) != ord(GAP))


def _count_equal_pairs(groups: Int64Array) -> int:
    """How many pairs of entries are equal: for columns, the aligned pairs of bases."""
    sizes = np.unique(groups, return_counts=True)[1]
    return int((sizes * (sizes - 1) // 2).sum())


def _ratio(part: float, whole: float) -> float:
    return round(part / whole, DECIMALS) if whole else 1.0


def _projected_pairs(row: Row, structure: str, offset: int = 0) -> set[tuple[int, int]]:
    """A structure's pairs in which the row has two bases, as 0-based positions plus `offset`."""
    position = {column: n + offset for n, column in enumerate(_columns(row).tolist())}
    pairs = parse_pairs(structure.replace(GAP, UNPAIRED))
    return {(position[i], position[j]) for i, j in pairs if i in position and j in position}


def _structure_measures(
    reference: Alignment, test: Alignment, rows: list[tuple[Row, Row]]
) -> tuple[float | None, float | None, float | None]:
    """F1, the Matthews correlation over all pairs of positions, and the F1 of crossing pairs."""
    shared = expected = found = possible = shared_crossing = crossing = 0
    for reference_row, row in rows:
        true = reference_row.structure or reference.consensus_structure
        predicted = test.consensus_structure or row.structure
        if not true or not (predicted or not row.sequence):
            return None, None, None
        true_pairs = _projected_pairs(reference_row, true)
        test_pairs = _projected_pairs(row, predicted, _covered(reference_row, row).start)
        shared += len(true_pairs & test_pairs)
        expected += len(true_pairs)
        found += len(test_pairs)
        true_crossing, test_crossing = crossing_pairs(true_pairs), crossing_pairs(test_pairs)
        shared_crossing += len(true_crossing & test_crossing)
        crossing += len(true_crossing) + len(test_crossing)
        possible += math.comb(len(reference_row.sequence.replace(GAP, "")), 2)
    denominator = math.sqrt(expected * found * (possible - expected) * (possible - found))
    correlation = float(expected == found == shared)
    if denominator:
        correlation = _ratio(shared * possible - expected * found, denominator)
    crossing_f1 = _ratio(2 * shared_crossing, crossing) if crossing else None
    return _ratio(2 * shared, expected + found), correlation, crossing_f1
