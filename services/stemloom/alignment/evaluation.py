"""The accuracy of an alignment and its structures, pooled over rows and pairs of rows."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from stemloom.rna.accuracy import Accuracy
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import InputError, counted
from stemloom.rna.rounding import DECIMALS
from stemloom.rna.structure import UNPAIRED, parse_pairs

Indices = NDArray[np.int64]


def evaluate(reference: Alignment, test: Alignment) -> Accuracy:
    """How well `test` agrees with `reference`. Rows are matched by name, or else by sequence.

    A test row may be a stretch of its reference row, as in a local alignment. The comparison
    covers the rows that both have.

    >>> from stemloom.rna.alignment import whole_row
    >>> reference = Alignment((whole_row("a", "GAAC"), whole_row("b", "GA-C")))
    >>> evaluate(reference, Alignment((whole_row("a", "GAAC"), whole_row("b", "GAC-")))).sps
    0.666667
    """
    reference.check()
    test.check()
    rows = _counterparts(reference.rows, test.rows)
    expected, found = (np.concatenate([_columns(pair[side]) for pair in rows]) for side in (0, 1))
    within = np.concatenate([_columns(own)[_stretch(own, row)] for own, row in rows])
    shared = _pairs_among(within * len(test.rows[0].sequence) + found)
    in_reference, in_test = _pairs_among(expected), _pairs_among(found)
    unmatched = len(reference.rows) + len(test.rows) - 2 * len(rows)
    return Accuracy(
        reference.name or test.name,
        _share(shared, in_reference),
        _share(2 * shared, in_reference + in_test),
        *_structure_measures(reference, test, rows),
        warnings=(f"left out {counted(unmatched, 'row')} that only one alignment has",)
        * bool(unmatched),
    )


def _counterparts(reference: Sequence[Row], test: Sequence[Row]) -> list[tuple[Row, Row]]:
    named, spelled = defaultdict(list), defaultdict(list)
    for index, row in enumerate(reference):
        named[row.name].append(index)
        spelled[row.sequence.replace(GAP, "")].append(index)
    taken: dict[int, Row] = {}
    for row in sorted(test, key=lambda row: row.name not in named):
        bases = row.sequence.replace(GAP, "")
        free = [index for index in named.get(row.name) or spelled[bases] if index not in taken]
        fitting = (
            n
            for n in free
            if reference[n].sequence.replace(GAP, "")[_stretch(reference[n], row)] == bases
        )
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


def _stretch(whole: Row, part: Row) -> slice:
    """The bases of a reference row that a test row shows."""
    if part.end - part.start == whole.end - whole.start and part.start:
        return slice(0, None)
    return slice(max(part.start - whole.start, 0), max(part.end - whole.start + 1, 0))


def _columns(row: Row) -> Indices:
    """The column of each base."""
    return np.flatnonzero(np.frombuffer(row.sequence.encode(), np.uint8) != ord(GAP))


def _pairs_among(groups: Indices) -> int:
    """How many two entries are equal."""
    sizes = np.unique(groups, return_counts=True)[1]
    return int((sizes * (sizes - 1) // 2).sum())


def _share(part: float, whole: float) -> float:
    return round(part / whole, DECIMALS) if whole else 1.0


def _pairs_in(row: Row, structure: str, offset: int = 0) -> set[tuple[int, int]]:
    """The pairs of columns in which the row has two bases, as positions."""
    position = {column: n + offset for n, column in enumerate(_columns(row).tolist())}
    pairs = parse_pairs(structure.replace(GAP, UNPAIRED))
    return {(position[i], position[j]) for i, j in pairs if i in position and j in position}


def _structure_measures(
    reference: Alignment, test: Alignment, rows: list[tuple[Row, Row]]
) -> tuple[float | None, float | None]:
    """F1, and the Matthews correlation over all pairs of positions."""
    shared = expected = found = possible = 0
    for own, row in rows:
        true, predicted = (
            own.structure or reference.consensus_structure,
            test.consensus_structure or row.structure,
        )
        if not true or not (predicted or not row.sequence):
            return None, None
        wanted, got = _pairs_in(own, true), _pairs_in(row, predicted, _stretch(own, row).start)
        shared, expected, found = (
            shared + len(wanted & got),
            expected + len(wanted),
            found + len(got),
        )
        possible += math.comb(len(own.sequence.replace(GAP, "")), 2)
    spread = math.sqrt(expected * found * (possible - expected) * (possible - found))
    correlation = (
        _share(shared * possible - expected * found, spread)
        if spread
        else float(expected == found == shared)
    )
    return _share(2 * shared, expected + found), correlation
