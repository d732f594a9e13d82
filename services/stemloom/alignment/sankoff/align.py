"""The method `sankoff`, from RNAs to an alignment."""

from collections.abc import Sequence
from contextlib import AbstractContextManager

import numpy as np

from stemloom.alignment.anchors import Cell
from stemloom.alignment.columns import GAP_COLUMN, Columns, Span
from stemloom.alignment.matching import Matching
from stemloom.alignment.methods import Mode
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.records import Records
from stemloom.alignment.sankoff.consensus import consensus_structure
from stemloom.alignment.sankoff.folded import FoldedRna
from stemloom.alignment.sankoff.mea import (
    LOCAL_PARAMETERS,
    PARAMETERS,
    MatchProbabilities,
    mea_matches,
)
from stemloom.alignment.sankoff.model import RoundWeights, SankoffModel, fitted_model
from stemloom.alignment.sankoff.posteriors import match_posteriors, posteriors_cost
from stemloom.alignment.sankoff.trimming import best_segment
from stemloom.rna.alignment import Alignment
from stemloom.rna.arrays import Float32Matrix, Float64Array
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import FITTED_DECIMALS

ADVICE = "align shorter parts"


def check_memory(a: Rna, b: Rna, budget: MemoryBudget) -> None:
    """Raise `LimitError` if the match probabilities cannot fit. Call it before the slow folding."""
    budget.check(posteriors_cost(len(a), len(b)), f"aligning {a.name!r} with {b.name!r}", ADVICE)


def reserve_memory(a: Rna, b: Rna, budget: MemoryBudget) -> AbstractContextManager[None]:
    """Hold the memory for the match probabilities."""
    subject = f"aligning {a.name!r} with {b.name!r}"
    return budget.reserve(posteriors_cost(len(a), len(b)), subject, ADVICE)


def align_pair(records: Records, a: int, b: int, options: AlignOptions) -> list[Alignment]:
    """`align_sankoff` for two records."""
    check_memory(records.rnas[a], records.rnas[b], budget := records.budget)
    anchors = records.anchors(a, b, options.anchors)
    first, second = (records.prepared(FoldedRna, index, budget) for index in (a, b))
    return [align_sankoff(first, second, options.mode, anchors, budget)]


def align_sankoff(
    a: FoldedRna,
    b: FoldedRna,
    mode: Mode,
    anchors: Sequence[Cell],
    budget: MemoryBudget,
    model: SankoffModel | None = None,
) -> Alignment:
    """The alignment of highest expected accuracy, with its consensus and each RNA's structure."""
    model = model or fitted_model()
    score, columns, confidence = best_columns(a, b, mode, anchors, budget, model.rounds)
    rows = a.aligned(columns[:, 0]), b.aligned(columns[:, 1])
    consensus = consensus_structure(rows, confidence, model)
    return Alignment(
        rows=(a.row(columns[:, 0], consensus), b.row(columns[:, 1], consensus)),
        consensus_structure=consensus,
        score=round(score, FITTED_DECIMALS),
        relative_score=relative_score(score, a, b) if mode in ("global", "free-ends") else None,
        higher_is_better=True,
        method="sankoff",
        mode=mode,
        confidence=tuple(confidence.round(FITTED_DECIMALS).tolist()),
    )


def best_columns(
    a: FoldedRna,
    b: FoldedRna,
    mode: Mode,
    anchors: Sequence[Cell],
    budget: MemoryBudget,
    rounds: Sequence[RoundWeights] = (),
) -> tuple[float, Columns, Float64Array]:
    """The score, the columns, and the probability that each is right."""
    rounds = rounds or fitted_model().rounds
    with reserve_memory(a.rna, b.rna, budget):
        posterior = match_posteriors(a.features, b.features, mode, anchors, rounds)
        parameters = LOCAL_PARAMETERS if mode == "local" else PARAMETERS
        cells = MatchProbabilities.of_matrix(posterior, parameters.min_posterior)
        lengths = len(a.rna), len(b.rna)
        score, matches = mea_matches(cells, lengths, a.arcs, b.arcs, parameters, anchors)
        if mode == "local" and len(matches):
            core = matches[best_segment(matches, a.features.codes, b.features.codes), :2]
            boxed = _within(cells, [*core, *anchors])
            score, matches = mea_matches(boxed, lengths, a.arcs, b.arcs, parameters, anchors)
        span_a = _span(a, matches[:, 0], mode == "local")
        span_b = _span(b, matches[:, 1], mode in ("local", "motif"))
        columns = with_gaps(matches, span_a, span_b)
        return score, columns, _confidence(posterior, columns)


def relative_score(score: float, a: FoldedRna, b: FoldedRna) -> float:
    """The score over the mean of the two RNAs' scores against themselves."""
    return round(2 * score / (a.self_score + b.self_score), FITTED_DECIMALS)


def with_gaps(matches: Columns, a: Span, b: Span) -> Columns:
    """The columns of two spans, of which these are the matched ones."""
    matching = Matching(a[1], b[1])
    matching.match_bases(matches[:, 0], matches[:, 1])
    matching.symbols[0][matches[:, 0]] = matches[:, 2]
    return matching.columns(a, b)


def _within(matches: MatchProbabilities, cells: Sequence[Cell]) -> MatchProbabilities:
    """The matches in the smallest box around some cells."""
    (top, left), (bottom, right), (i, k, _) = np.min(cells, axis=0), np.max(cells, axis=0), matches
    return matches.where((top <= i) & (i <= bottom) & (left <= k) & (k <= right))


def _span(folded: FoldedRna, matched: Columns, is_trimmed: bool) -> Span:
    if not is_trimmed:
        return 0, len(folded.rna)
    return (int(matched[0]), int(matched[-1]) + 1) if len(matched) else (0, 0)


def _confidence(posterior: Float32Matrix, columns: Columns) -> Float64Array:
    """The probability of each column: that its bases are aligned, or its one base unaligned."""
    i, k = columns[:, 0], columns[:, 1]
    matched = np.where(k == GAP_COLUMN, posterior.sum(axis=1)[i], posterior.sum(axis=0)[k])
    confidence = np.where(np.minimum(i, k) == GAP_COLUMN, 1 - matched, posterior[i, k])
    return confidence.astype(float).clip(0, 1)
