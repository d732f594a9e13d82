"""One model against one strand: the filter, Inside on what passes, and each hit's alignment."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stemloom.rna.arrays import BoolArray, Float32Matrix, Float64Array, Int32Matrix, UInt8Array
from stemloom.rna.limits import Cost
from stemloom.search.homology import background, inside
from stemloom.search.homology.bias import bias_bits
from stemloom.search.homology.calibration import Calibration, random_codes
from stemloom.search.homology.covariance_model import FORK, covariance_model_of
from stemloom.search.homology.profile import Profile
from stemloom.search.homology.sequence_filter import forward_totals, profile_hmm_of
from stemloom.search.homology.traceback import best_matches

# The filter passes this share of the stretches of random sequence that are as long as the model.
FILTER_SHARE = 0.3

_FILTER_SAMPLE = 100_000
# Each calibration takes about this many cells of Inside.
_CALIBRATION_CELLS, _CALIBRATION_LENGTHS = 1.3e9, (30_000, 1_000_000)
# Inside takes so many end positions at a time, so that its tables stay in the cache.
_WINDOW = 640
# A hit's score sums its end positions this far around the best.
_END_REACH = 8
_MIN_SCORE = 0.0
_FEWEST_MATCHES = 8
# Unknown bases cost the model nothing, so without this the ends of contigs would have many hits.
_CUT_OFF_BITS, _CUT_OFF_BITS_PER_COLUMN = 3.0, 0.3


class Peak(NamedTuple):
    end: int  # the position after the hit
    score: float  # in bits, before the correction for bias


class PartHit(NamedTuple):
    matches: Int32Matrix  # a row for each column of the model and 0-based position that are aligned
    score: float
    log_rate: float  # of hits as good, in one base of random sequence


class Strand:
    """A target's codes and odds. Positions before it and after it are unknown."""

    def __init__(self, codes: UInt8Array) -> None:
        self.codes, self.odds = codes, background.odds_of(codes)

    def window(self, start: int, stop: int) -> Float32Matrix:
        odds = np.ones((len(self.odds), stop - start), np.float32)
        first, last = np.clip([start, stop], 0, len(self.codes))
        odds[:, first - start : last - start] = self.odds[:, first:last]
        return odds


class Cascade:
    """A profile, ready to scan. Threads may share it."""

    def __init__(self, profile: Profile, filters: bool) -> None:
        self.model, self._hmm = covariance_model_of(profile), profile_hmm_of(profile)
        self._rows, self._longest = inside.shared_rows(self.model), int(self.model.longest.max())
        # How far from the filter's guess the RNA may end.
        self._slack = self._longest - self.model.columns
        self._threshold = self._filter_threshold() if filters else 0.0
        lengths = self.model.longest - self.model.shortest + 1
        cells = float((lengths * np.where(self.model.kind == FORK, lengths / 4, 1)).sum())
        self.steps_per_base = cells * (3 * FILTER_SHARE if filters else 1)
        self.traceback_cost = Cost(16 * int(lengths.sum()) * (self._longest + 4 * inside.LANES), 0)
        length = int(np.clip(_CALIBRATION_CELLS / self.steps_per_base, *_CALIBRATION_LENGTHS))
        self._calibration = Calibration(self._random_scores, length)

    def hits(self, strand: Strand, max_log_rate: float) -> Iterator[PartHit]:
        """Those that random sequence has at no more than that rate. They may overlap."""
        for end, score in self.peaks(strand):
            gc_content = background.gc_content(strand.codes, end - self.model.columns // 2)
            if self._calibration.log_rate(score, gc_content) > max_log_rate:
                continue
            start, stop = end - _END_REACH - self._longest, end + _END_REACH
            ends = slice(self._longest, stop - start + 1)
            matches = best_matches(self.model, strand.window(start, stop), ends) + np.array(
                [0, start], np.int32
            )
            whole = len(matches)
            matches = matches[(matches[:, 1] >= 0) & (matches[:, 1] < len(strand.codes))]
            (known,) = (strand.codes[matches[:, 1]] != background.UNKNOWN).nonzero()
            if len(known) < min(_FEWEST_MATCHES, self.model.columns):
                continue
            matches = matches[known[0] : known[-1] + 1]
            score -= min(_CUT_OFF_BITS_PER_COLUMN * (whole - len(matches)), _CUT_OFF_BITS)
            score -= bias_bits(
                strand.codes, strand.odds, int(matches[0, 1]), int(matches[-1, 1]) + 1
            )
            if (
                score > _MIN_SCORE
                and (log_rate := self._calibration.log_rate(score, gc_content)) <= max_log_rate
            ):
                yield PartHit(matches, score, log_rate)

    def peaks(self, strand: Strand) -> Iterator[Peak]:
        """The best end positions in each stretch that passes the filter."""
        for first, last in _runs(self.passing(strand), self._slack, self._longest):
            totals = []
            for start in range(first, last, _WINDOW):
                odds = strand.window(start - self._longest, min(start + _WINDOW, last) - 1)
                totals.append(inside.total_odds(self.model, odds, self._rows)[self._longest :])
            for end, score in _peaks(np.concatenate(totals), self.model.columns // 2):
                yield Peak(first + end, score)

    def passing(self, strand: Strand) -> BoolArray:
        """By end position: whether the filter passes it."""
        odds, is_unknown = strand.odds, strand.codes == background.UNKNOWN
        if is_unknown.any():  # or else a run of N, which has the odds 1, might pass whole
            odds = odds * ~is_unknown
        return np.asarray(~(forward_totals(self._hmm, odds) <= self._threshold))

    def _filter_threshold(self) -> float:
        columns = self.model.columns
        totals = forward_totals(self._hmm, Strand(random_codes(_FILTER_SAMPLE, 0.5)).odds)
        best = totals[: _FILTER_SAMPLE // columns * columns].reshape(-1, columns).max(axis=1)
        return float(np.sort(best)[-math.ceil(FILTER_SHARE * len(best))])

    def _random_scores(self, codes: UInt8Array) -> Float64Array:
        return np.array([peak.score for peak in self.peaks(Strand(codes))])


def _runs(is_passing: BoolArray, slack: int, gap: int) -> Iterator[tuple[int, int]]:
    """The passing positions with slack. Runs that a window would span anyway are one."""
    (at,) = is_passing.nonzero()
    if len(at):
        (breaks,) = (np.diff(at) > 2 * slack + gap).nonzero()
        firsts, lasts = at[np.append(0, breaks + 1)] - slack, at[np.append(breaks, -1)] + slack + 1
        yield from zip(firsts.tolist(), lasts.tolist(), strict=True)


def _peaks(totals: Float64Array, apart: int) -> Iterator[Peak]:
    """The positions that are the best within `apart` on each side."""
    width, floor = 2 * _END_REACH + 1, 2**_MIN_SCORE
    for end in sorted((totals > floor / width).nonzero()[0].tolist(), key=lambda end: -totals[end]):
        if totals[end] > 0:
            summed = totals[max(end - _END_REACH, 0) : end + _END_REACH + 1].sum()
            totals[max(end - apart, 0) : end + apart + 1] = 0
            if summed > floor:
                yield Peak(end, math.log2(summed))
