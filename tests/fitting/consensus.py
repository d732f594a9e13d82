"""The fit of the consensus network, to the reference pairs within our own alignments."""

import numpy as np

from stemloom.alignment.sankoff.align import best_columns
from stemloom.alignment.sankoff.consensus import candidates_of
from stemloom.rna.limits import MemoryBudget
from tests.fitting.base_pairs import fit_pair_network
from tests.fitting.examples import folded
from tests.fitting.matches import PairSampler
from tests.fitting.sets import aligned_set, draw_set

# How many pairs are aligned for each set, and how often a set is drawn for the fit.
PAIRS_PER_SET, SET_SHARE = 6, 0.45
MODES = {"exact": "global", "flanked": "local", "fragment": "free-ends"}


def labelled(examples, rnas, positions, confidence):
    """Candidates; how true each is among the rows that can form it; and the share of those."""
    rows = [rna.aligned(own) for rna, own in zip(rnas, positions, strict=True)]
    candidates, share = candidates_of(rows, confidence)
    have = np.zeros(len(share))
    for example, own in zip(examples, positions, strict=True):
        i, j = own[candidates.i].astype(np.int64), own[candidates.j]
        have += np.isin(
            i * len(example.sequence) + j, np.r_[example.true_pairs, example.non_canonical]
        ) * (j >= 0)
    return candidates, (have / len(rows) / share).clip(max=1), share


def aligned_pair(sampler, model, rng):
    examples, ends, known, _ = sampler.draw(with_strangers=False)
    rnas = [folded(*each, model, rng) for each in zip(examples, ends, known, strict=True)]
    mode = MODES[ends[0]] if ends[0] == ends[1] else "motif"
    _, columns, confidence, *_ = best_columns(*rnas, mode, (), MemoryBudget())
    return examples, rnas, columns[:, :2].T, confidence


def consensus_examples(pool, model, sets, rng):
    """Labelled candidates of pairs, and of sets."""
    sampler = PairSampler(pool, rng)
    pairs = [labelled(*aligned_pair(sampler, model, rng)) for _ in range(PAIRS_PER_SET * sets)]
    return pairs, [labelled(*aligned_set(*draw_set(sampler, model, rng))) for _ in range(sets)]


def fit_consensus(pairs, sets, steps, rng):
    return fit_pair_network(
        lambda: rng.choice(sets if rng.random() < SET_SHARE else pairs), steps, rng
    )
