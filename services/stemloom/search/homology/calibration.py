"""From a score to how often random sequence reaches it.

Scores are log odds of a probabilistic model, so their tail is exponential with a slope near ln 2
(Eddy 2008). Its height depends on the query and on the target's composition. The whole cascade is
fast enough to measure both on random sequence, in a fraction of a second for each G+C content.
"""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stemloom.rna.arrays import Float64Array, UInt8Array

# Tails are measured at these G+C contents, as hits call for them, and interpolated between.
GC_CONTENTS = (0.2, 0.35, 0.5, 0.65, 0.8)

_TAIL_HITS = 100
# The slope is drawn towards what most queries show, as strongly as by so many hits.
_USUAL_SLOPE, _USUAL_SLOPE_HITS = 0.72, 200


class Tail(NamedTuple):
    """At `score` bits, a base of random sequence has exp(`log_rate`) hits as good."""

    score: float
    log_rate: float
    slope: float

    def log_rate_at(self, score: float) -> float:
        return self.log_rate - self.slope * (score - self.score)


def random_codes(length: int, gc_content: float) -> UInt8Array:
    """The same for every query, so that E-values are the same in every run."""
    bounds = np.cumsum([1 - gc_content, gc_content, gc_content]) / 2
    # Unlike its distributions, the raw stream of a generator is the same in every NumPy.
    uniform = np.random.PCG64(round(100 * gc_content)).random_raw(length) / 2.0**64
    return np.searchsorted(bounds, uniform).astype(np.uint8)


def tail_of(scores: Float64Array, length: int) -> Tail:
    """From the scores of all hits in so many random bases."""
    best = np.sort(scores)[-_TAIL_HITS - 1 :]
    if len(best) < 2:  # by Markov's inequality, no model has more
        return Tail(0, 0, math.log(2))
    hits, excess = len(best) - 1, float((best - best[0]).sum())
    slope = (hits + _USUAL_SLOPE_HITS) / (excess + _USUAL_SLOPE_HITS / _USUAL_SLOPE)
    return Tail(float(best[0]), math.log(hits / length), slope)


class Calibration:
    """`scores_in` gives the scores of the hits in random codes. Threads may share this."""

    def __init__(self, scores_in: Callable[[UInt8Array], Float64Array], length: int) -> None:
        self._scores_in, self._length = scores_in, length
        self._tails: dict[float, Tail] = {}
        self._lock = threading.Lock()

    def log_rate(self, score: float, gc_content: float) -> float:
        """The log of the hits as good that a base of random sequence has."""
        place = float(np.interp(gc_content, GC_CONTENTS, range(len(GC_CONTENTS))))
        shares = ((1 - abs(place - number), each) for number, each in enumerate(GC_CONTENTS))
        return sum(
            share * self._tail(each).log_rate_at(score) for share, each in shares if share > 0
        )

    def _tail(self, gc_content: float) -> Tail:
        with self._lock:
            if gc_content not in self._tails:
                scores = self._scores_in(random_codes(self._length, gc_content))
                self._tails[gc_content] = tail_of(scores, self._length)
            return self._tails[gc_content]
