"""Which bases would be in their columns by sequence alone?

An aligner that uses structure puts pair on pair, even where the two are not homologous, and that
looks like a compensatory change. So each row is compared with its nearest relative by a pair HMM
that knows no structure.
"""

from collections.abc import Sequence

import numpy as np

from stemloom.alignment.sankoff.cells import Cells
from stemloom.alignment.sankoff.pair_hmm import BEGIN, END, WEIGHTS, CellWeights, forward_backward
from stemloom.rna.arrays import (
    BoolMatrix,
    Float32Array,
    Float32Matrix,
    Float64Matrix,
    UInt8Array,
    UInt8Matrix,
)

# The codes that follow those of A, C, G and U.
UNKNOWN_CODE, GAP_CODE = 4, 5
# A base may move this far from where the alignment has it.
BAND = 25
# The share of equal bases that the HMM expects.
_IDENTITY = 0.65
# The weight of each base left out at an end.
_OVERHANG = 0.7
_LEAST_POSTERIOR = 0.02
_ODDS = np.ones((GAP_CODE, GAP_CODE), np.float32)
_ODDS[:4, :4] = np.where(np.eye(4), 4 * _IDENTITY, 4 * (1 - _IDENTITY) / 3)


def misplaced(codes: UInt8Matrix, order: Sequence[int], distances: Float64Matrix) -> BoolMatrix:
    """By row and column: whether sequence speaks against the match with the nearest earlier row."""
    found = np.zeros(codes.shape, bool)
    for earlier, row in enumerate(order[1:], 1):
        relative = order[int(distances[row, order[:earlier]].argmin())]
        # Relatives that were shifted alike agree with each other, and are no better placed for it.
        inherited = found[relative] & (codes[row] == codes[relative])
        found[row] = inherited | (_posteriors(codes[row], codes[relative]) < _LEAST_POSTERIOR)
    return found


def _posteriors(row: UInt8Array, relative: UInt8Array) -> Float32Array:
    """By column: the probability that `row` has its base where it is: on a base, or on a gap."""
    found, has_a, has_b = np.ones(len(row), np.float32), row != GAP_CODE, relative != GAP_CODE
    has_both = has_a & has_b
    if not has_both.any():
        return found
    a, b, facing = row[has_a], relative[has_b], (has_b.cumsum() - has_b)[has_a]
    start, stop = (facing - BAND).clip(0), (facing + BAND + 1).clip(None, len(b))
    cells = Cells.between(start, stop, len(b))
    weights = CellWeights(_ODDS[a[cells.i], b[cells.k]][:, None], _ends(len(a)), _ends(len(b)))
    given = cells.first[:-1] + facing - start
    matches = forward_backward(cells, weights)[0]
    found[has_a] = 1 - np.bincount(cells.i, matches, len(a))
    found[has_both] = matches[given[has_both[has_a]]]
    return found


def _ends(length: int) -> Float32Matrix:
    weights = np.ones((length, WEIGHTS), np.float32)
    weights[:, BEGIN] = _OVERHANG ** np.arange(length).clip(0, BAND)
    weights[:, END] = weights[::-1, BEGIN]
    return weights
