"""Each round of match probabilities, fitted to the likelihood of the reference alignments."""

import numpy as np

from stemloom.alignment.sankoff.chances import OWN_INPUTS, Rounds
from stemloom.alignment.sankoff.evidence import EVIDENCE
from stemloom.alignment.sankoff.model import Round
from tests.fitting.adam import ascend
from tests.fitting.examples import prepared
from tests.strategies import random_sequence

ROUNDS, HIDDEN = 2, 16
DECAY, BATCH = 0.03, 4
LOCAL_SHARE = 0.1
FIRST_GAPS = [-4, -1, -6, -0.15, -2, -0.3, -0.5]
STEP, CLIP = 1e-4, 30


def first_round(generator):
    def noise(*shape):
        return generator.normal(0, 0.3, shape).astype(np.float32)

    own, out = noise(HIDDEN, OWN_INPUTS) / 2, np.resize(np.float32([0.3, -0.3]), HIDDEN)
    own[:, -1] += 0.5
    return Round(own, noise(HIDDEN, EVIDENCE), out, np.float32([FIRST_GAPS, np.zeros(7)]))


def log_weight_of_gaps(paths, cells):
    """The log weight of all but the matches of one alignment."""
    (i, k), (open_short, extend_short, open_long, extend_long), a, b = cells, *paths
    skipped = np.diff(cells) - 1
    gaps, after = skipped[skipped > 0] - 1, np.flatnonzero(skipped.any(axis=0))
    links = (
        a.link[i[after] + 1] * b.link[k[after] + 1] * a.link[i[after + 1]] * b.link[k[after + 1]]
    )
    ends = [
        a.overhang[:, x] @ b.overhang[:, y] for x, y in ((i[0], k[0]), (-1 - i[-1], -1 - k[-1]))
    ]
    lengths = open_short * extend_short**gaps + open_long * extend_long**gaps
    return np.log(np.r_[lengths, links, ends] + 1e-300).sum()


def gradient(rounds, weights, cells, generator):
    """Run a round, and return the gradient of its log likelihood as a `Round`."""
    evidence = np.empty((len(rounds.odds), EVIDENCE, rounds.odds.shape[1]), np.float32)
    log_total = rounds.advance(weights, evidence)
    error = -rounds.chance[:, : len(rounds.b.codes)]
    error[tuple(cells)] += 1
    i, k = np.nonzero(abs(error) > 3e-4)
    error, evidence = error[i, k], evidence[i, :, k]
    own = (rounds.inputs[0][:, i + 1] + rounds.inputs[1][:, k + 1]).T
    hidden = np.maximum(own @ weights.own.T + evidence @ weights.cell.T, 0)
    back = ((hidden > 0) * weights.out * error[:, None]).T

    # The gap weights are few, so two of them a time take a finite difference.
    logs, slopes = rounds.gap_logs(weights), np.zeros(7, np.float32)
    at_logs = log_weight_of_gaps(rounds.paths(logs), cells) - log_total
    for which in generator.choice(7, 2, replace=False):
        paths = rounds.paths(logs - STEP * np.eye(7)[which])
        slopes[which] = (
            at_logs - log_weight_of_gaps(paths, cells) + rounds.log_total(paths)
        ) / STEP
    return Round(
        back @ own, back @ evidence, error @ hidden, np.outer([1, rounds.identity], slopes)
    )


def problem(example, rng):
    """The rounds of an example and its reference cells. Some get random flanks, for local mode."""
    sequences, cells = example.sequences(), example.cells()
    if rng.random() > LOCAL_SHARE:
        return Rounds(*(prepared(sequence).profile for sequence in sequences), "global"), cells
    profiles = []
    for side, sequence in enumerate(sequences):
        before, after = (random_sequence(rng, rng.randint(0, 60)) for _ in range(2))
        cells[side] += len(before)
        profiles.append(prepared(before + sequence + after).profile)
    return Rounds(*profiles, "local"), cells


def fit_rounds(examples, rng):
    """The rounds after one pass over `examples`."""
    generator = np.random.default_rng(rng.getrandbits(32))
    model = tuple(first_round(generator) for _ in range(ROUNDS))

    def clipped(example):
        rounds, cells = problem(example, rng)
        found = [
            array for weights in model for array in gradient(rounds, weights, cells, generator)
        ]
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
            for array in weights[:3]:
                array *= 1 - rate * DECAY
            np.minimum(weights.gaps[0, :6], -0.01, out=weights.gaps[0, :6])
    return model


def averaged(models):
    """The rounds whose log odds are the mean of those of several fits."""
    return tuple(
        Round(np.vstack(own), np.vstack(cell), np.hstack(out) / len(out), np.mean(gaps, axis=0))
        for own, cell, out, gaps in (zip(*same, strict=True) for same in zip(*models, strict=True))
    )
