"""The consensus network, fitted to the reference pairs within our own alignments."""

import numpy as np

from stemloom.alignment.sankoff.align import best_columns
from stemloom.alignment.sankoff.consensus import candidate_inputs
from stemloom.alignment.sankoff.model import ConsensusWeights
from stemloom.rna.limits import MemoryBudget
from tests.fitting.adam import ascend
from tests.fitting.examples import prepared

HIDDEN, STEPS, BATCH, DECAY = 16, 3_000, 1_024, 0.1


def candidates(reference, positions, confidence):
    """A row for each candidate: its inputs, then the share of the RNAs that have the pair."""
    rnas = reference.rnas()
    members = [
        prepared(rna.sequence).aligned(own) for rna, own in zip(rnas, positions, strict=True)
    ]
    i, j, inputs = candidate_inputs(members, confidence)
    truth = np.zeros(len(i))
    for rna, own in zip(rnas, positions, strict=True):
        pairs = set(rna.pairs)
        truth += [pair in pairs for pair in zip(own[i].tolist(), own[j].tolist(), strict=True)]
    return np.vstack([inputs, truth / len(rnas)]).T.astype(np.float32)


def pairwise_candidates(example, rounds):
    folded = [prepared(sequence) for sequence in example.sequences()]
    _, columns, confidence = best_columns(*folded, "global", (), MemoryBudget(), rounds)
    return candidates(example.reference, columns[:, :2].T, confidence)


def fit_consensus(tables, rng):
    """The weights of least cross-entropy on tables of `candidates`."""
    table = np.vstack(tables)
    generator = np.random.default_rng(rng.getrandbits(32))
    weights = ConsensusWeights(
        generator.normal(0, 0.2, (HIDDEN, table.shape[1] - 1)).astype(np.float32),
        np.resize(np.float32([0.3, -0.3]), HIDDEN),
    )

    def of_batch(_):
        batch = table[generator.integers(len(table), size=BATCH)]
        hidden = np.maximum(batch[:, :-1] @ weights.hidden.T, 0)
        error = batch[:, -1] - 1 / (1 + np.exp(-hidden @ weights.output))
        return ((hidden > 0) * weights.output * error[:, None]).T @ batch[:, :-1], error @ hidden

    for rate in ascend(weights, of_batch, STEPS):
        for array in weights:
            array *= 1 - rate * DECAY
    return weights
