"""Each representative against its likeliest relatives, by the match network of `sankoff`."""

from collections.abc import Sequence

import numpy as np

from stemloom.alignment.sankoff.align import compare
from stemloom.alignment.sankoff.folded import FoldedRna, fold_for_alignment
from stemloom.alignment.significance.masking import without_repeats
from stemloom.alignment.significance.sequence import BASE_ODDS, letters_of
from stemloom.alignment.significance.structure import can_judge
from stemloom.distance.families.joining import CERTAIN
from stemloom.distance.families.sequence_filter import (
    ADVICE,
    Representatives,
    Scores,
    all_scores,
)
from stemloom.multiple.groups import Progress
from stemloom.multiple.sankoff.records import IndexPair, each_with_progress
from stemloom.rna.arrays import UInt8Array
from stemloom.rna.distances import Shard
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import FITTED_DECIMALS

# Longer RNAs take too long to fold, and have enough sequence to be told by.
LONGEST_VERIFIED = 600

# Each RNA gets so many candidates, or in a small input its share of so many in all.
_CANDIDATES, _CANDIDATES_IN_ALL = 4, 1_000
_BYTES_A_BASE, _BYTES_A_PAIR = 600, 6
_MAY_PAIR, _PAIRS = 0.3, 0.7
# Counted as BASE_ODDS were. By state: unpaired, may open, may close, opens, closes, and unpaired
# between two bases that open.
_STATE_ODDS = np.array(
    [
        [1.48, 0.49, 0.69, 0.19, 0.30, 0.58],
        [0.49, 3.44, 0.25, 2.17, 0.08, 1.57],
        [0.69, 0.25, 3.51, 0.12, 2.26, 0.13],
        [0.19, 2.17, 0.12, 7.24, 0.04, 0.72],
        [0.30, 0.08, 2.26, 0.04, 7.21, 0.03],
        [0.58, 1.57, 0.13, 0.72, 0.03, 5.25],
    ]
)
# Neighbouring bases mostly share their state, so each counts for little.
_STATE_WEIGHT = 0.13
_ODDS = np.kron(_STATE_ODDS**_STATE_WEIGHT, BASE_ODDS).astype(np.float32)


def verified(
    rnas: Sequence[Rna],
    representatives: Representatives,
    shard: Shard,
    budget: MemoryBudget,
    threads: int,
    progress: Progress,
) -> dict[IndexPair, float]:
    """The log odds of a shard's pairs, by their indices in `rnas`."""
    chosen = [
        n
        for n, x in enumerate(representatives.indices)
        if can_judge(rnas[x].sequence, LONGEST_VERIFIED)
    ]
    indices = [representatives.indices[n] for n in chosen]
    if len(indices) < 2:
        return {}
    bases, job = sum(len(rnas[x]) for x in indices), f"folding {len(indices):,} records"
    kept = _BYTES_A_BASE * bases + _BYTES_A_PAIR * len(representatives.indices) ** 2
    budget.check(Cost(kept), job, ADVICE)

    def fold(index: int) -> FoldedRna:
        return fold_for_alignment(without_repeats(rnas[index]), budget, "flanked")

    def log_odds(pair: IndexPair) -> float:
        found = compare(folded[pair[0]], folded[pair[1]], (), budget)
        return round(found.log_odds, FITTED_DECIMALS)

    folded = list(each_with_progress("records folded", fold, indices, threads, progress))
    by_structure = all_scores(list(map(_letters_of, folded)), _ODDS, budget, threads, progress)
    # By its records and not its place in the list, so that shards agree on whose a pair is.
    pairs = [
        (x, y)
        for x, y in _candidates(representatives.scores[np.ix_(chosen, chosen)], by_structure)
        if (indices[x] + indices[y]) % shard.count == shard.index - 1
    ]
    scores = each_with_progress("pairs verified", log_odds, pairs, threads, progress)
    return {(indices[x], indices[y]): score for (x, y), score in zip(pairs, scores, strict=True)}


def _letters_of(rna: FoldedRna) -> UInt8Array:
    """Rows of _ODDS: each base with its place in the structure."""
    context = rna.features.context
    paired = np.maximum(context.opens, context.closes)
    in_pair = 1 + (context.closes > context.opens) + 2 * (paired > _PAIRS)
    between_opening = (context.side_5 > 0) & (context.side_5 * context.side_3 > _MAY_PAIR)
    state = np.where(paired > _MAY_PAIR, in_pair, 5 * between_opening)
    return np.asarray(len(BASE_ODDS) * state + letters_of(rna.rna.sequence), np.uint8)


def _candidates(by_sequence: Scores, by_structure: Scores) -> list[IndexPair]:
    """Each RNA with its best by both filters, unless their sequences leave no doubt."""
    count = len(by_structure)
    most = min(max(_CANDIDATES, _CANDIDATES_IN_ALL // count), count - 1)
    # An RNA with long helices scores well against any other.
    usual = np.array([np.sort(row.astype(np.float32))[count // 2] for row in by_structure])
    pairs = set()
    for x in range(count):
        scores = by_structure[x] - usual / 2 + by_sequence[x]
        scores[x] = -np.inf
        best = np.argsort(-scores, kind="stable")[:most].tolist()
        pairs |= {(min(x, y), max(x, y)) for y in best if by_sequence[x, y] < CERTAIN}
    return sorted(pairs)
