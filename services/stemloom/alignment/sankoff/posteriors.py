"""Match probabilities: for base i of RNA a and base k of RNA b, how probably they are aligned.

They are the posteriors of a pair HMM, as in ProbCons, but its emission odds are fitted and
depend on structure. They are computed in rounds (the shipped model has two), each with its own
fitted weights:

1. `support`: from the previous round's posteriors, sum for each (i, k) how probably the pairing
   partners of i and k are aligned with each other, and estimate the sequence identity.
   The first round skips this step.
2. `emissions`: a small network turns the two bases, their base-pair probabilities and that
   support into the odds of the match (i, k).
3. `pair_hmm`: the forward and backward algorithms sum over all alignments under those odds.

So the first round sees whether two bases pair alike, and the second also whether their helices
align. The result is the last round's posteriors. Positions are 0-based.
"""

from collections.abc import Sequence

import numpy as np

from stemloom.alignment.anchors import Cell
from stemloom.alignment.methods import Mode
from stemloom.alignment.sankoff import pair_hmm, support
from stemloom.alignment.sankoff.emissions import EmissionNetwork, fill_odds
from stemloom.alignment.sankoff.features import SPAN_BINS, RnaFeatures, padded
from stemloom.alignment.sankoff.model import GapLogWeights, RoundWeights
from stemloom.alignment.sankoff.pair_hmm import ForwardTable, RnaTransitions, Transitions
from stemloom.alignment.sankoff.support import SUPPORT_KINDS, Float32Cube
from stemloom.rna.arrays import Float32Matrix
from stemloom.rna.limits import Cost

_TYPICAL_IDENTITY = 0.6
# In log odds, for each base of a local alignment. The first round favours long alignments, to
# find all support; later ones must not be drawn into the flanks by stems that match by accident.
_FIRST_LOCAL_PENALTY, _LATER_LOCAL_PENALTY = -0.03, 0.04
_ANCHOR_ODDS = 1e12
_NOT_SAVED = np.empty((0, 0, 0), np.float32)
# For each term of an end's weight (see `RnaTransitions`): whether a, and b, overhang for free.
_FREE_OVERHANGS = {
    "global": [(False, False)],
    "local": [(True, True)],
    "motif": [(False, True)],
    "free-ends": [(False, True), (True, False)],
}


def posteriors_cost(n: int, m: int) -> Cost:
    """What `match_posteriors` takes for these lengths."""
    return Cost((4 * (SUPPORT_KINDS + 2) + 16) * (n + 2) * padded(m), 100 * n * m)


def match_posteriors(
    a: RnaFeatures,
    b: RnaFeatures,
    mode: Mode,
    anchors: Sequence[Cell],
    rounds: Sequence[RoundWeights],
) -> Float32Matrix:
    """By i and k: the probability that they are aligned, given that the ascending `anchors` are."""
    hmm = PairHmm(a, b, mode, anchors)
    for number, weights in enumerate(rounds):
        penalty = _LATER_LOCAL_PENALTY if number else _FIRST_LOCAL_PENALTY
        if number:
            hmm.update_support()
        hmm.run_round(weights, penalty if mode == "local" else 0.0)
    return hmm.posterior[:, : len(b.codes)]


class PairHmm:
    """The pair HMM of two RNAs, with the tables that one round leaves to the next.

    `odds` and `posterior` are by i and k, with padding after the last k. `inputs` has for each
    RNA what the network reads of its bases. `excess_identity` is the expected sequence identity
    less the typical one; like `support`, it is 0 until `update_support` is called.
    """

    def __init__(
        self, a: RnaFeatures, b: RnaFeatures, mode: Mode, anchors: Sequence[Cell] = ()
    ) -> None:
        self.a, self.b, self._mode, self._anchors = a, b, mode, anchors
        n, m = len(a.codes), len(b.codes)
        self.odds, self.posterior = np.empty((2, n, padded(m)), np.float32)
        self.support = np.zeros((n + 2, SUPPORT_KINDS, padded(m)), np.float32)
        self._forward, self._backward = map(ForwardTable, np.empty((2, n, m)), np.empty((2, n)))
        self.inputs, self.excess_identity = (_base_inputs(a), _base_inputs(b)), 0.0

    def update_support(self) -> None:
        """Step 1: turn the last round's posteriors into inputs of the next."""
        a, b, (inputs_a, inputs_b) = self.a, self.b, self.inputs
        support.fill_support(a, b, self.posterior, self.support)
        identity = support.fill_marginals(a, b, self.posterior, self.support, inputs_a, inputs_b)
        self.excess_identity = identity - _TYPICAL_IDENTITY
        inputs_a[support.IDENTITY] = inputs_b[support.IDENTITY] = self.excess_identity

    def run_round(
        self, weights: RoundWeights, penalty: float = 0.0, saved_inputs: Float32Cube = _NOT_SAVED
    ) -> float:
        """Steps 2 and 3: fill `odds` and `posterior`. Returns log Z, the total of all alignments.

        Each base from the first match to the last costs `penalty`, in log odds.
        """
        from_a, from_b = (weights.base @ inputs for inputs in self.inputs)
        network = EmissionNetwork(from_a, from_b, weights.match, weights.output)
        fill_odds(self.a, self.b, network, self.support, self.odds, saved_inputs)
        if penalty:
            self.odds[:, : len(self.b.codes)] *= np.float32(np.exp(-2 * penalty))
        self._enforce_anchors()
        transitions = self.transitions(weights.gaps_at(self.excess_identity), penalty)
        log_z = self.forward(transitions)
        pair_hmm.run_pass(transitions, self.odds, pair_hmm.BACKWARD, self._backward)
        pair_hmm.fill_posterior(self._forward, self.odds, self._backward, log_z, self.posterior)
        return log_z

    def forward(self, transitions: Transitions) -> float:
        """Run the forward algorithm on the present odds, and return log Z."""
        return pair_hmm.run_pass(transitions, self.odds, pair_hmm.FORWARD, self._forward)

    def transitions(self, logs: GapLogWeights, penalty: float = 0.0) -> Transitions:
        """The transition weights for these two RNAs in this mode."""
        of_rnas = []
        for side, rna in enumerate((self.a, self.b)):
            lengths = np.arange(len(rna.codes))
            log_overhang = logs.open_overhang + min(logs.extend_overhang, 0) * lengths
            penalised = np.where(lengths, np.exp(np.maximum(log_overhang, -200)), 1)
            terms = np.zeros((2, len(lengths)))
            for term, is_free in enumerate(_FREE_OVERHANGS[self._mode]):
                terms[term] = 1 if is_free[side] else penalised
            of_rnas.append(RnaTransitions(np.exp(logs.edge_in_stack * rna.stacked), *terms))
        gaps = np.array([logs.open_short, logs.extend_short, logs.open_long, logs.extend_long])
        return Transitions._make(np.exp(np.minimum(gaps - penalty, 0)).tolist() + of_rnas)

    def _enforce_anchors(self) -> None:
        """Forbid the matches that cross an anchor, and give the anchors overwhelming odds."""
        next_i, next_k = 0, 0
        for i, k in self._anchors:
            self.odds[next_i : i + 1, :next_k] = self.odds[next_i : i + 1, k:] = self.odds[i] = 0
            self.odds[i, k] = _ANCHOR_ODDS
            next_i, next_k = i + 1, k + 1
        self.odds[next_i:, :next_k] = 0


def _base_inputs(rna: RnaFeatures) -> Float32Matrix:
    """By input, then position + 1. The two RNAs' inputs are added, so each has half the bias."""
    inputs = np.zeros((support.BASE_INPUTS, rna.table.shape[1]), np.float32)
    inputs[:SPAN_BINS], inputs[support.BIAS] = rna.table[:SPAN_BINS], 0.5
    return inputs
