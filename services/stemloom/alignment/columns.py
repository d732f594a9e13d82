"""What every traceback returns, and the rows it stands for.

Columns are an int32 array of shape (length, 3): the 0-based position in the first RNA, that in
the second, and the column's symbol in the consensus structure.
"""

import numpy as np

from stemloom.rna.alignment import Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.arrays import Int32Array, Int32Matrix
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import UNPAIRED

Columns = Int32Matrix
Span = tuple[int, int]  # positions [start, stop)

COLUMN_FIELDS = 3
FIRST, SECOND, SYMBOL = range(COLUMN_FIELDS)

GAP_COLUMN = -1
UNMATCHED, MATCHED_OPEN, MATCHED_CLOSE = b".()"
# A base that a locality leaves out; and such a base whose base pair still counts as deleted.
LEFT_OUT, CUT = b"~x"

_AS_CONSENSUS = bytes.maketrans(b"~x", b"..")
_AS_MARKS = bytes.maketrans(b"()", b"..")


def consensus_of(columns: Columns) -> str:
    """The matched pairs in dot-bracket."""
    return columns[:, SYMBOL].astype(np.uint8).tobytes().translate(_AS_CONSENSUS).decode()


def marks_of(symbols: Int32Array) -> str:
    """The `marks` of an alignment whose columns have these symbols."""
    return symbols.astype(np.uint8).tobytes().translate(_AS_MARKS).decode()


def row_from(rna: Rna, positions: Int32Array, structure: str) -> Row:
    """The row that has these positions of `rna`, which `structure` describes in full."""
    sequence = _picked(rna.sequence, positions)
    first = len(sequence) - len(sequence.lstrip(GAP))
    if first == len(sequence):
        return Row(rna.name, sequence, sequence, 0, 0)
    last = len(sequence.rstrip(GAP)) - 1
    start, end = int(positions[first]) + 1, int(positions[last]) + 1
    return Row(rna.name, sequence, _picked(structure, positions), start, end)


def structure_within(rna: Rna, start: int, stop: int, unpair: int = -1) -> str:
    """The structure without the pairs that leave [start, stop), or that open at `unpair`."""
    symbols = rna.structure or UNPAIRED * len(rna)
    if unpair < 0 and stop - start == len(rna):
        return symbols
    kept = list(symbols)
    for i, j in rna.pairs:
        if i < start or j >= stop or i == unpair:
            kept[i] = kept[j] = UNPAIRED
    return "".join(kept)


def _picked(text: str, positions: Int32Array) -> str:
    # GAP_COLUMN indexes the gap appended at the end.
    return np.frombuffer((text + GAP).encode(), np.uint8).take(positions).tobytes().decode()
