"""Each round of match probabilities, fitted to the likelihood of the reference alignments."""

import numpy as np

from stemloom.alignment.sankoff.emissions import MATCH_INPUTS
from stemloom.alignment.sankoff.model import GapLogWeights, RoundWeights
from stemloom.alignment.sankoff.posteriors import PairHmm
from stemloom.alignment.sankoff.support import BASE_INPUTS, BIAS
from tests.fitting.adam import ascend
from tests.fitting.examples import prepared
from tests.reference.sankoff import end_weight
from tests.strategies import random_sequence

ROUNDS, HIDDEN = 2, 16
DECAY, BATCH = 0.03, 4
LOCAL_SHARE = 0.1
FIRST_GAPS = [-4, -1, -6, -0.15, -2, -0.3, -0.5]
STEP, CLIP = 1e-4, 30


def first_round(generator):
    def noise(*shape):
        return generator.normal(0, 0.3, shape).astype(np.float32)

    base, output = noise(HIDDEN, BASE_INPUTS) / 2, np.resize(np.float32([0.3, -0.3]), HIDDEN)
    base[:, BIAS] += 0.5
    return RoundWeights(
        base, noise(HIDDEN, MATCH_INPUTS), output, np.float32([FIRST_GAPS, np.zeros(7)])
    )


def log_weight_of_gaps(transitions, cells):
    """The log weight of all but the matches of one alignment."""
    (i, k), open_short, extend_short, open_long, extend_long, a, b = cells, *transitions
    skipped = np.diff(cells) - 1
    gaps, after = skipped[skipped > 0] - 1, np.flatnonzero(skipped.any(axis=0))
    edges = (
        a.gap_edge[i[after] + 1]
        * b.gap_edge[k[after] + 1]
        * a.gap_edge[i[after + 1]]
        * b.gap_edge[k[after + 1]]
    )
    ends = end_weight(transitions, i[0], k[0]), end_weight(transitions, -1 - i[-1], -1 - k[-1])
    lengths = open_short * extend_short**gaps + open_long * extend_long**gaps
    return np.log(np.r_[lengths, edges, ends] + 1e-300).sum()


def gradient(hmm, weights, cells, generator):
    """Run a round, and return the gradient of its log likelihood as a `RoundWeights`."""
    match_inputs = np.empty((len(hmm.odds), MATCH_INPUTS, hmm.odds.shape[1]), np.float32)
    log_z = hmm.run_round(weights, saved_inputs=match_inputs)
    error = -hmm.posterior[:, : len(hmm.b.codes)]
    error[tuple(cells)] += 1
    i, k = np.nonzero(abs(error) > 3e-4)
    error, match_inputs = error[i, k], match_inputs[i, :, k]
    base = (hmm.inputs[0][:, i + 1] + hmm.inputs[1][:, k + 1]).T
    hidden = np.maximum(base @ weights.base.T + match_inputs @ weights.match.T, 0)
    back = ((hidden > 0) * weights.output * error[:, None]).T

    # The gap weights are few, so two of them a time take a finite difference.
    logs, slopes = weights.gaps_at(hmm.excess_identity), np.zeros(7, np.float32)
    at_logs = log_weight_of_gaps(hmm.transitions(logs), cells) - log_z
    for which in generator.choice(7, 2, replace=False):
        transitions = hmm.transitions(GapLogWeights(*(logs - STEP * np.eye(7)[which])))
        slopes[which] = (
            at_logs - log_weight_of_gaps(transitions, cells) + hmm.forward(transitions)
        ) / STEP
    return RoundWeights(
        back @ base, back @ match_inputs, error @ hidden, np.outer([1, hmm.excess_identity], slopes)
    )


def hmm_and_matches(example, rng):
    """An example's pair HMM and reference matches. Some get random flanks, for local mode."""
    sequences, cells = example.sequences(), example.cells()
    if rng.random() > LOCAL_SHARE:
        return PairHmm(*(prepared(sequence).features for sequence in sequences), "global"), cells
    features = []
    for side, sequence in enumerate(sequences):
        before, after = (random_sequence(rng, rng.randint(0, 60)) for _ in range(2))
        cells[side] += len(before)
        features.append(prepared(before + sequence + after).features)
    return PairHmm(*features, "local"), cells


def fit_rounds(examples, rng):
    """The rounds after one pass over `examples`."""
    generator = np.random.default_rng(rng.getrandbits(32))
    model = tuple(first_round(generator) for _ in range(ROUNDS))

    def clipped(example):
        hmm, cells = hmm_and_matches(example, rng)
        found = []
        for weights in model:
            if found:
                hmm.update_support()
            found += gradient(hmm, weights, cells, generator)
        # A reference that the model cannot explain at all must not outweigh the others.
        size = sum(np.square(array).sum() for array in found) ** 0.5
        return [array / (size + CLIP) for array in found]

    def of_batch(step):
        return map(
            sum, zip(*map(clipped, examples[step * BATCH : (step + 1) * BATCH]), strict=True)
        )

    for rate in ascend(
        [array for weights in model for array in weights], of_batch, len(examples) // BATCH
    ):
        for weights in model:
            for array in (weights.base, weights.match, weights.output):
                array *= 1 - rate * DECAY
            np.minimum(weights.gaps[0, :6], -0.01, out=weights.gaps[0, :6])
    return model


def averaged(models):
    """The rounds whose log odds are the mean of those of several fits."""
    return tuple(
        RoundWeights(
            np.vstack(base),
            np.vstack(match),
            np.hstack(output) / len(output),
            np.mean(gaps, axis=0),
        )
        for base, match, output, gaps in (
            zip(*same, strict=True) for same in zip(*models, strict=True)
        )
    )
