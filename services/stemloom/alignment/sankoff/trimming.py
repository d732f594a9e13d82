"""The ends of a local hit.

Match probabilities fade slowly along the diagonal of a strong hit, even through random flanks.
So the hit is cut to its maximal-scoring segment, under scores whose mean is negative in flanks.
"""

import numpy as np

from stemloom.alignment.columns import Columns, consensus_of
from stemloom.rna.arrays import UInt8Array
from stemloom.rna.structure import parse_pairs

_MATCH, _MISMATCH, _GAP, _PAIRED = 1.0, -0.85, -0.4, 1.25


def best_segment(matches: Columns, a: UInt8Array, b: UInt8Array) -> slice:
    """The maximal-scoring run of matched columns. `a` and `b` are letter codes."""
    of_sequence = np.where(a[matches[:, 0]] == b[matches[:, 1]], _MATCH, _MISMATCH)
    gaps = _GAP * np.r_[0, np.diff(matches[:, :2].sum(axis=1)) - 2]
    pairs = np.array(parse_pairs(consensus_of(matches)), int).reshape(-1, 2)
    start, stop = 0, len(matches)
    while True:  # a pair that has lost one end earns no bonus at the other
        score = of_sequence.copy()
        score[pairs[(pairs[:, 0] >= start) & (pairs[:, 1] < stop)]] += _PAIRED
        through = np.cumsum((score + gaps)[start:stop])
        before = through - score[start:stop]
        last = int(np.argmax(through - np.minimum.accumulate(before)))
        first = int(np.argmin(before[: last + 1]))
        if last + 1 - first == stop - start:
            return slice(start, stop)
        start, stop = start + first, start + last + 1
