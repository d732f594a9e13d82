"""Base-pair support: what one round's match probabilities tell the next round.

If i pairs with j in RNA a, k pairs with l in RNA b, and j is probably aligned with l, then i is
probably aligned with k. Let pa and pb be the probabilities of the two base pairs, and P the
posterior of the match (j, l). The support of (i, k) is a sum over all such j and l that lie both
upstream or both downstream, in four kinds:

    BOTH_PAIRS   sqrt(pa pb) P
    EQUAL_SPANS  (pa pb)^(1/4) sqrt(P) / (1 + the difference between the two spans)
    COVARIATION  (pa pb)^(1/4) P, where the bases j and l differ
    EITHER_PAIR  (sqrt(pa) + sqrt(pb)) P

The emission network reads all four, so the fit decides what each is worth.
"""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.sankoff.features import SPAN_BINS, RnaFeatures
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import pointer
from stemloom.rna.arrays import Float32Matrix

Float32Cube = Annotated[NDArray[np.float32], 3]

SUPPORT_KINDS = 4
BOTH_PAIRS, EQUAL_SPANS, COVARIATION, EITHER_PAIR = range(SUPPORT_KINDS)
# The network's inputs for one base: its features before SPAN_BINS, then these four.
BASE_INPUTS = SPAN_BINS + 4
MATCHED, SUPPORTED, IDENTITY, BIAS = range(SPAN_BINS, BASE_INPUTS)
# Less probable matches are skipped, which makes the sums sparse.
_MIN_POSTERIOR = 2e-3


@jit
def fill_support(
    a: RnaFeatures, b: RnaFeatures, posterior: Float32Matrix, support: Float32Cube
) -> None:
    """Fill support[i + 1, kind, k + 1]. Each probable match (j, l) adds to its partners' cells."""
    support[:] = 0.0
    stride, partner_b = support.shape[2], pointer(b.partner, 0)
    root_b, fourth_b = pointer(b.root, 0), pointer(b.fourth_root, 0)
    for j in range(len(a.codes)):
        row = pointer(posterior[j], 0)
        for l in range(len(b.codes)):
            if row[l] < _MIN_POSTERIOR:
                continue
            p, root_p = row[l], np.sqrt(row[l])
            p_mismatch = p * np.float32(a.codes[j] != b.codes[l])
            for side in range(2):  # upstream partners, then downstream ones
                for x in range(a.first[2 * j + side], a.first[2 * j + side + 1]):
                    i, root_a, fourth_a = a.partner[x], a.root[x], a.fourth_root[x]
                    of_i = pointer(support, (i + 1) * SUPPORT_KINDS * stride + 1)
                    for y in range(b.first[2 * l + side], b.first[2 * l + side + 1]):
                        k, root, fourth = partner_b[y], root_a * root_b[y], fourth_a * fourth_b[y]
                        span_divisor = np.float32(1) + np.float32(abs(i - j - k + l))
                        of_i[BOTH_PAIRS * stride + k] += root * p
                        of_i[EQUAL_SPANS * stride + k] += fourth * root_p / span_divisor
                        of_i[COVARIATION * stride + k] += fourth * p_mismatch
                        of_i[EITHER_PAIR * stride + k] += (root_a + root_b[y]) * p


@jit
def fill_marginals(
    a: RnaFeatures,
    b: RnaFeatures,
    posterior: Float32Matrix,
    support: Float32Cube,
    inputs_a: Float32Matrix,
    inputs_b: Float32Matrix,
) -> float:
    """Fill two rows of each RNA's inputs, and return the expected sequence identity.

    MATCHED is the probability that a base is aligned with any other. SUPPORTED is the same sum,
    with each match weighted by its support.
    """
    inputs_a[MATCHED] = inputs_a[SUPPORTED] = inputs_b[MATCHED] = inputs_b[SUPPORTED] = 0.0
    identical = total = 1e-9
    for i in range(len(a.codes)):
        row = pointer(posterior[i], 0)
        for k in range(len(b.codes)):
            if row[k] >= _MIN_POSTERIOR:
                supported = row[k] * support[i + 1, BOTH_PAIRS, k + 1]
                inputs_a[MATCHED, i + 1] += row[k]
                inputs_b[MATCHED, k + 1] += row[k]
                inputs_a[SUPPORTED, i + 1] += supported
                inputs_b[SUPPORTED, k + 1] += supported
                identical += row[k] * (a.codes[i] == b.codes[k])
                total += row[k]
    return identical / total
