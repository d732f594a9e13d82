"""Match probabilities of two RNAs, in rounds: each learns from the one before which pairs agree."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stemloom.alignment.methods import Mode
from stemloom.alignment.sankoff.evidence import (
    SUPPORTS,
    Network,
    fill_odds,
    gather_support,
    summarise,
)
from stemloom.alignment.sankoff.model import Round, fitted_model
from stemloom.alignment.sankoff.paths import Edge, Paths, combine, reversed_paths, sweep
from stemloom.alignment.sankoff.profile import PARTNER_ROLES, Profile, Reals, Singles, padded
from stemloom.rna.limits import Cost

Cell = tuple[int, int]

# The inputs after a profile's traits: two from `summarise`, then identity and a constant.
OWN_INPUTS = PARTNER_ROLES + 4
_USUAL_IDENTITY = 0.6
# In log odds, for each base of a local hit. The first round looks widely; after it, chance
# stems would make a hit run on.
_FIRST_PRICE, _LATER_PRICE = -0.03, 0.04
_ANCHOR_ODDS = 1e12
_NO_EVIDENCE = np.empty((0, 0, 0), np.float32)
# For each term of an end's weight, whether the overhang is free in the first and second RNA.
_FREE_OVERHANGS = {
    "global": [(False, False)],
    "local": [(True, True)],
    "motif": [(False, True)],
    "free-ends": [(False, True), (True, False)],
}


def chances_cost(n: int, m: int) -> Cost:
    """What `match_chances` takes for these lengths."""
    return Cost((4 * (SUPPORTS + 2) + 16) * (n + 2) * padded(m), 100 * n * m)


def match_chances(
    a: Profile,
    b: Profile,
    mode: Mode = "global",
    anchors: Sequence[Cell] = (),
    model: Sequence[Round] = (),
) -> Singles:
    """By i and k: the probability that they are aligned. `anchors` are ascending cells that are."""
    rounds = Rounds(a, b, mode, anchors)
    for weights in model or fitted_model().rounds:
        rounds.advance(weights, is_priced=mode == "local")
    return rounds.chance[:, : len(b.codes)]


class Rounds:
    """The tables that one round leaves to the next."""

    def __init__(self, a: Profile, b: Profile, mode: Mode, anchors: Sequence[Cell] = ()) -> None:
        self.a, self.b, self.mode, self._anchors = a, b, mode, anchors
        n, m = len(a.codes), len(b.codes)
        self.odds, self.chance = np.empty((2, n, padded(m)), np.float32)
        self.support = np.zeros((n + 2, SUPPORTS, padded(m)), np.float32)
        self._sweeps, self._log_scales, self._rows = (
            np.empty((2, n, m)),
            np.empty((2, n)),
            np.empty((4, m)),
        )
        self.inputs = [_own_inputs(profile) for profile in (a, b)]
        self.identity, self._is_first = 0.0, True

    def advance(
        self, weights: Round, kept: Singles = _NO_EVIDENCE, is_priced: bool = False
    ) -> float:
        """Run one round, and return the log of the total weight of all alignments.

        If it `is_priced`, each base between the first and the last match pays a little.
        """
        if not self._is_first:
            self._learn()
        price = is_priced * (_FIRST_PRICE if self._is_first else _LATER_PRICE)
        self._is_first = False
        own_a, own_b = (weights.own @ inputs for inputs in self.inputs)
        network = Network(own_a, own_b, weights.cell, weights.out)
        fill_odds(self.a, self.b, network, self.support, self.odds, kept)
        if price:
            self.odds[:, : len(self.b.codes)] *= np.float32(np.exp(-2 * price))
        self._hold_anchors()
        paths = self.paths(self.gap_logs(weights) - price * (np.arange(7) < 4))
        log_total = self.log_total(paths)
        sweep(
            reversed_paths(paths), self.odds, -1, self._sweeps[1], self._log_scales[1], self._rows
        )
        combine(self.odds, self._sweeps, self._log_scales, log_total, self.chance)
        return log_total

    def gap_logs(self, weights: Round) -> Reals:
        """Gaps are rarer between RNAs that are more alike."""
        return np.array(weights.gaps[0] + self.identity * weights.gaps[1], float)

    def paths(self, logs: Reals) -> Paths:
        """From logs: open and extend of short gaps, long gaps and overhangs; a stack's link."""
        terms = _FREE_OVERHANGS[self.mode]
        edges = []
        for side, profile in enumerate((self.a, self.b)):
            paid = np.exp(
                np.maximum(logs[4] + min(logs[5], 0) * np.arange(len(profile.codes)), -200)
            )
            paid[0] = 1
            overhang = np.zeros((2, len(paid)))
            for term, is_free in enumerate(terms):
                overhang[term] = 1 if is_free[side] else paid
            edges.append(Edge(np.exp(logs[6] * profile.stacked), overhang))
        gaps: Any = tuple(np.exp(np.minimum(logs[:4], 0)).tolist())
        return Paths(gaps, *edges)

    def log_total(self, paths: Paths) -> float:
        """Sweep from the 5' end."""
        return sweep(paths, self.odds, 1, self._sweeps[0], self._log_scales[0], self._rows)

    def _learn(self) -> None:
        gather_support(self.a, self.b, self.chance, self.support)
        summaries = [inputs[PARTNER_ROLES : PARTNER_ROLES + 2] for inputs in self.inputs]
        self.identity = (
            summarise(self.a, self.b, self.chance, self.support, *summaries) - _USUAL_IDENTITY
        )
        for inputs in self.inputs:
            inputs[-2] = self.identity

    def _hold_anchors(self) -> None:
        """Rule out the matches that cross an anchor, and reward the anchors past all doubt."""
        start, first = 0, 0
        for i, k in self._anchors:
            self.odds[start : i + 1, :first] = self.odds[start : i + 1, k:] = self.odds[i] = 0
            self.odds[i, k] = _ANCHOR_ODDS
            start, first = i + 1, k + 1
        self.odds[start:, :first] = 0


def _own_inputs(profile: Profile) -> Singles:
    """By input, then position + 1: what the network reads of one RNA."""
    inputs = np.zeros((OWN_INPUTS, profile.traits.shape[1]), np.float32)
    inputs[:PARTNER_ROLES], inputs[-1] = profile.traits[:PARTNER_ROLES], 0.5
    return inputs
