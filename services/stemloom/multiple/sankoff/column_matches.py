"""The match probabilities of the columns of two profiles.

With A and B the profiles' summed consistency scores, and `both` the share of pairs of rows that
have a base in column i and in column k,

    P(i, k) = (A B^T)(i, k) / (rows of A * rows of B * pivots)

In a large family, DIRECT_SHARE of P is replaced by `both` times the match probability of two
close rows, since all pivots may lack what those two share. A match is listed if P is at least
`both` times the minimum. Only rows that have the bases pay its penalty, so the rest is added to P.
"""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.mea import MatchProbabilities, MeaParameters
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer
from stemloom.multiple.sankoff.matrices import SparseMatrix
from stemloom.multiple.sankoff.profiles import ConsistencyProfile
from stemloom.rna.arrays import Float32Array

DIRECT_SHARE = 0.1

_USUAL_MATCHES = 32  # of a column


class _Weights(NamedTuple):
    product: float
    direct: float
    min_posterior: float
    match_penalty: float


def column_matches(
    a: ConsistencyProfile,
    b: ConsistencyProfile,
    pivots: int,
    direct: MatchProbabilities | None,
    parameters: MeaParameters,
) -> MatchProbabilities:
    """`direct` has the match probabilities of two close rows, by column."""
    share = 0.0 if direct is None else DIRECT_SHARE
    product = (1 - share) / (a.size * b.size * pivots)
    weights = _Weights(product, share, parameters.min_posterior, parameters.match_penalty)
    scores = a.consistency, b.consistency.transposed(b.pivot_bases)
    zeros, room = np.zeros(b.width, np.float32), _USUAL_MATCHES * (a.width + b.width)
    direct = direct or MatchProbabilities.empty(0)
    while True:
        found = MatchProbabilities.empty(room)
        count = _list_matches(*scores, a.occupancy(), b.occupancy(), direct, weights, zeros, found)
        if count <= room:
            return MatchProbabilities(found.i[:count], found.k[:count], found.probability[:count])
        room = count


@jit
def _list_matches(
    a: SparseMatrix,
    b_transposed: SparseMatrix,
    occupancy_a: Float32Array,
    occupancy_b: Float32Array,
    direct: MatchProbabilities,
    weights: _Weights,
    zeros: Float32Array,
    out: MatchProbabilities,
) -> int:
    """Count the cells, and list those that fit. Each row of P is added up in `zeros`.

    A row gets entries only from `start` to `stop`. The columns of `b_transposed` ascend.
    """
    first, column = pointer(b_transposed.first, 0), pointer(b_transposed.column, 0)
    value, row = pointer(b_transposed.value, 0), pointer(zeros, 0)
    count = cell = 0
    for i in range(len(occupancy_a)):
        start, stop = len(zeros), 0
        for x in range(a.first[i], a.first[i + 1]):
            base, score = a.column[x], np.float32(a.value[x] * weights.product)
            if first[base] < first[base + 1]:
                start = min(start, column[first[base]])
                stop = max(stop, column[first[base + 1] - 1] + 1)
            for y in range(first[base], first[base + 1]):
                row[column[y]] += score * value[y]
        while cell < len(direct.i) and direct.i[cell] == i:
            both = occupancy_a[i] * occupancy_b[direct.k[cell]]
            row[direct.k[cell]] += np.float32(weights.direct * both * direct.probability[cell])
            start, stop = min(start, direct.k[cell]), max(stop, direct.k[cell] + 1)
            cell += 1
        for k in range(start, stop):
            both = occupancy_a[i] * occupancy_b[k]
            if row[k] >= weights.min_posterior * both:
                if count < len(out.i):
                    out.i[count], out.k[count] = i, k
                    out.probability[count] = row[k] + weights.match_penalty * (1 - both)
                count += 1
            row[k] = 0
    return count
