"""The method `sankoff`, from RNAs to an alignment."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from stemloom.alignment.anchors import Cell
from stemloom.alignment.columns import GAP_COLUMN, Columns, Span
from stemloom.alignment.matching import Matching
from stemloom.alignment.methods import Mode
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.records import Records
from stemloom.alignment.sankoff.band import banded_first_round, comparison_cost
from stemloom.alignment.sankoff.base_pairs import Ends
from stemloom.alignment.sankoff.consensus import consensus_pairs, consensus_structure
from stemloom.alignment.sankoff.folded import FoldedRna, fold_for_alignment
from stemloom.alignment.sankoff.mea import (
    LOCAL_PARAMETERS,
    PARAMETERS,
    MatchProbabilities,
    mea_matches,
    pruning_warnings,
)
from stemloom.alignment.sankoff.pair_network import index_of
from stemloom.alignment.sankoff.posteriors import (
    STRANGER_SHARE,
    MatchLayers,
    later_rounds,
    match_posteriors,
)
from stemloom.alignment.sankoff.sizes import margin_for, size_warnings
from stemloom.alignment.significance.p_values import pair_p_value
from stemloom.alignment.significance.structure import structure_log_p
from stemloom.epm.seed_chain import seed_chain
from stemloom.rna.alignment import Alignment
from stemloom.rna.arrays import Float64Array
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import FITTED_DECIMALS, rounded

# What each mode takes the two RNAs to be.
ENDS: dict[Mode, tuple[Ends, Ends]] = {
    "global": ("exact", "exact"),
    "local": ("flanked", "flanked"),
    "motif": ("exact", "flanked"),
    "free-ends": ("fragment", "fragment"),
}

# Below this evidence of a shared part, a local alignment is empty. Nine in ten random pairs are.
_MIN_LOG_ODDS = -4.8
# Chosen on families that the fit had left out. Below a half, one of two equal placements is taken.
_PENALTY_PER_F1, _HIGHEST_PENALTY = 0.55, 0.45
# The posteriors are calibrated on the fit's own families. On families that a fit had left out,
# columns with these posteriors were right so often.
_POSTERIORS = 0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.97, 0.995, 1
_RIGHT_IF_MATCHED = 0, 0.205, 0.376, 0.538, 0.713, 0.831, 0.904, 0.952, 0.993
_RIGHT_IF_UNALIGNED = 0.022, 0.246, 0.372, 0.46, 0.48, 0.585, 0.633, 0.772, 0.941
# The fit saw few longer RNAs. Past this, more places to match must be paid for.
_LONGEST_FITTED = 500
_ADVICE = "set a small --band, or align shorter parts"


class Comparison(NamedTuple):
    """What the match network says of two RNAs."""

    matches: MatchProbabilities  # given that they are related
    log_odds: float  # for two flanked RNAs: the log Bayes factor of related against unrelated


class BestColumns(NamedTuple):
    score: float
    columns: Columns
    confidence: Float64Array  # by column: the probability that it is right
    warnings: tuple[str, ...]
    log_odds: float


def check_memory(a: Rna, b: Rna, budget: MemoryBudget, band: int | None = None) -> None:
    """Raise `LimitError` if the match probabilities cannot fit. Call it before the slow folding."""
    cost = comparison_cost(len(a), len(b), band)
    budget.check(cost, f"aligning {a.name!r} with {b.name!r}", _ADVICE)


def align_pair(records: Records, a: int, b: int, options: AlignOptions) -> list[Alignment]:
    """The alignment of highest expected accuracy. A local one has a p-value."""
    check_memory(records.rnas[a], records.rnas[b], budget := records.budget, options.band)
    anchors = records.anchors(a, b, options.anchors)
    first, second = (
        records.prepared(fold_for_alignment, index, budget, ends, options.max_span)
        for index, ends in zip((a, b), ENDS[options.mode], strict=True)
    )
    best = best_columns(first, second, options.mode, anchors, budget, options.band)
    found = _alignment(first, second, options.mode, best)
    if options.mode == "local":
        # The null distribution is that of the default settings.
        is_default = not anchors and options.band is None and options.max_span is None
        of_whole = partial(structure_log_p, first, second, best.log_odds) if is_default else None
        p_value = pair_p_value(found.rows, (first.rna, second.rna), budget, of_whole)
        found = replace(found, p_value=p_value)
    by_size = tuple(size_warnings((first.rna, second.rna), options.band, options.max_span))
    return [replace(found, warnings=by_size + found.warnings) if by_size else found]


def _alignment(a: FoldedRna, b: FoldedRna, mode: Mode, best: BestColumns) -> Alignment:
    """The columns, with their consensus and each RNA's structure."""
    score, columns, confidence, warnings, _ = best
    in_a, in_b = columns[:, 0], columns[:, 1]
    pairs = consensus_pairs((a.aligned(in_a), b.aligned(in_b)), confidence, a.model.consensus)
    consensus = consensus_structure(pairs, len(columns))
    shown = confidence.round(FITTED_DECIMALS)
    return Alignment(
        rows=tuple(
            replace(rna.row(own, pairs, consensus), confidence=tuple(shown[own >= 0].tolist()))
            for rna, own in ((a, in_a), (b, in_b))
        ),
        consensus_structure=consensus,
        score=rounded(score, FITTED_DECIMALS),
        relative_score=relative_score(score, a, b) if mode in ("global", "free-ends") else None,
        higher_is_better=True,
        method="sankoff",
        mode=mode,
        warnings=warnings,
        confidence=tuple(shown.tolist()),
    )


def compare(
    a: FoldedRna,
    b: FoldedRna,
    anchors: Sequence[Cell],
    budget: MemoryBudget,
    band: int | None = None,
) -> Comparison:
    """The match probabilities, for the ends that each RNA was folded with."""
    n, m = len(a.rna), len(b.rna)
    layers, weights, embeddings = MatchLayers(anchors), a.model.matches, (a.embedding, b.embedding)
    job = f"aligning {a.rna.name!r} with {b.rna.name!r}"
    with budget.reserve(comparison_cost(n, m, band), job, _ADVICE):
        if (margin := margin_for(n, m, band)) is None:
            found = match_posteriors(layers, weights, a.features, b.features, *embeddings)
        else:
            chain = seed_chain(a.features.codes, b.features.codes, anchors)
            first = banded_first_round(layers, weights, *embeddings, chain, margin)
            found = later_rounds(layers, weights, a.features, b.features, *embeddings, first)
    cells, probability, log_total = found
    prior = (
        (1 - STRANGER_SHARE)
        / STRANGER_SHARE
        * max(1, n / _LONGEST_FITTED)
        * max(1, m / _LONGEST_FITTED)
    )
    return Comparison(
        MatchProbabilities(cells.i, cells.k, probability), log_total - math.log(prior)
    )


def best_columns(
    a: FoldedRna,
    b: FoldedRna,
    mode: Mode,
    anchors: Sequence[Cell],
    budget: MemoryBudget,
    band: int | None = None,
) -> BestColumns:
    matches, log_odds = compare(a, b, anchors, budget, band)
    lengths, parameters = (
        (len(a.rna), len(b.rna)),
        LOCAL_PARAMETERS if mode == "local" else PARAMETERS,
    )
    parameters = parameters._replace(match_penalty=_match_penalty(matches))
    if mode == "local" and log_odds < _MIN_LOG_ODDS and not anchors:
        matches = MatchProbabilities.empty(0)
    score, matched, threshold = mea_matches(matches, lengths, a.arcs, b.arcs, parameters, anchors)
    # Scores are compared with each other, so all are given at one penalty.
    score = max(score + (parameters.match_penalty - PARAMETERS.match_penalty) * len(matched), 0)
    span_a = _span(a, matched[:, 0], mode == "local")
    span_b = _span(b, matched[:, 1], mode in ("local", "motif"))
    columns = with_gaps(matched, span_a, span_b)
    subject = f"{a.rna.name!r} and {b.rna.name!r}"
    warnings = pruning_warnings(subject, threshold, parameters)
    return BestColumns(score, columns, _confidence(matches, lengths, columns), warnings, log_odds)


def _match_penalty(matches: MatchProbabilities) -> float:
    """A match raises the expected F1 if its probability passes about half of that F1."""
    probability = matches.probability.astype(float)
    expected_f1 = float((probability * probability).sum() / probability.sum())
    return min(_PENALTY_PER_F1 * expected_f1, _HIGHEST_PENALTY)


def relative_score(score: float, a: FoldedRna, b: FoldedRna) -> float:
    """The score over the mean of the two RNAs' scores against themselves."""
    return round(2 * score / (a.self_score + b.self_score), FITTED_DECIMALS)


def with_gaps(matches: Columns, a: Span, b: Span) -> Columns:
    """The columns of two spans, of which these are the matched ones."""
    matching = Matching(a[1], b[1])
    matching.match_bases(matches[:, 0], matches[:, 1])
    matching.symbols[0][matches[:, 0]] = matches[:, 2]
    return matching.columns(a, b)


def _span(folded: FoldedRna, matched: Columns, is_trimmed: bool) -> Span:
    if not is_trimmed:
        return 0, len(folded.rna)
    return (int(matched[0]), int(matched[-1]) + 1) if len(matched) else (0, 0)


def _confidence(
    matches: MatchProbabilities, lengths: tuple[int, int], columns: Columns
) -> Float64Array:
    """The probability of each column: that its bases are aligned, or its one base unaligned."""
    (n, m), i, k = lengths, columns[:, 0], columns[:, 1]
    of_a, of_b = (
        np.bincount(matches.i, matches.probability, n),
        np.bincount(matches.k, matches.probability, m),
    )
    cell = index_of(matches.i.astype(np.int64) * m + matches.k, i.astype(np.int64) * m + k)
    # An anchor that is not listed holds all the same.
    matched = np.append(matches.probability, 1)[cell]
    unaligned = 1 - np.where(k == GAP_COLUMN, of_a[i], of_b[k])
    of_gaps = np.interp(unaligned, _POSTERIORS, _RIGHT_IF_UNALIGNED)
    of_matches = np.interp(matched, _POSTERIORS, _RIGHT_IF_MATCHED)
    return np.asarray(np.where(np.minimum(i, k) == GAP_COLUMN, of_gaps, of_matches))
