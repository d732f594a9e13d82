"""The method `sankoff`, from RNAs to an alignment."""

from collections.abc import Sequence

import numpy as np

from stemloom.alignment.columns import GAP_COLUMN, Columns
from stemloom.alignment.matching import Matching, Span
from stemloom.alignment.methods import Mode
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.records import Records
from stemloom.alignment.sankoff.chances import Cell, chances_cost, match_chances
from stemloom.alignment.sankoff.consensus import consensus_from, consensus_pairs
from stemloom.alignment.sankoff.folded import FoldedRna
from stemloom.alignment.sankoff.matching import LOCAL_OBJECTIVE, OBJECTIVE, match_columns
from stemloom.alignment.sankoff.model import Model, Round, fitted_model
from stemloom.alignment.sankoff.profile import Reals, Singles
from stemloom.alignment.sankoff.trimming import core_of
from stemloom.rna.alignment import Alignment
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.rounding import FITTED_DECIMALS

ADVICE = "align shorter parts"


def align_pair(records: Records, a: int, b: int, options: AlignOptions) -> list[Alignment]:
    """`align_sankoff` for two records."""
    rna_a, rna_b, budget = records.rnas[a], records.rnas[b], records.budget
    # Refuse before folding, which takes longest.
    job = f"aligning {rna_a.name!r} with {rna_b.name!r}"
    budget.check(chances_cost(len(rna_a), len(rna_b)), job, ADVICE)
    anchors = records.anchors(a, b, options.anchors)
    first, second = (records.prepared(FoldedRna, index, budget) for index in (a, b))
    return [align_sankoff(first, second, options.mode, anchors, budget)]


def align_sankoff(
    a: FoldedRna,
    b: FoldedRna,
    mode: Mode,
    anchors: Sequence[Cell],
    budget: MemoryBudget,
    model: Model | None = None,
) -> Alignment:
    """The alignment of highest expected accuracy, with its consensus and each RNA's structure."""
    model = model or fitted_model()
    score, columns, confidence = best_columns(a, b, mode, anchors, budget, model.rounds)
    members = a.member(columns[:, 0]), b.member(columns[:, 1])
    consensus = consensus_from(consensus_pairs(members, confidence, model.consensus), len(columns))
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
    rounds: Sequence[Round] = (),
) -> tuple[float, Columns, Reals]:
    """The score, the columns, and the probability that each is right."""
    job = f"aligning {a.rna.name!r} with {b.rna.name!r}"
    with budget.reserve(chances_cost(len(a.rna), len(b.rna)), job, ADVICE):
        chance = match_chances(a.profile, b.profile, mode, anchors, rounds)
        objective = LOCAL_OBJECTIVE if mode == "local" else OBJECTIVE
        score, matches = match_columns(chance, a.candidates, b.candidates, objective, anchors)
        if mode == "local" and len(matches):
            core = matches[core_of(matches, a.profile.codes, b.profile.codes), :2]
            score, matches = match_columns(
                _within(chance, [*core, *anchors]), a.candidates, b.candidates, objective, anchors
            )
        spans = (
            _span(a, matches[:, 0], mode == "local"),
            _span(b, matches[:, 1], mode in ("local", "motif")),
        )
        columns = with_gaps(matches, *spans)
        return score, columns, _confidence(chance, columns)


def relative_score(score: float, a: FoldedRna, b: FoldedRna) -> float:
    return round(2 * score / (a.own_score + b.own_score), FITTED_DECIMALS)


def with_gaps(matches: Columns, a: Span, b: Span) -> Columns:
    """The columns of two spans, of which these are the matched ones."""
    matching = Matching(a[1], b[1])
    matching.match_bases(matches[:, 0], matches[:, 1])
    matching.symbols[0][matches[:, 0]] = matches[:, 2]
    return matching.columns(a, b)


def _within(chance: Singles, cells: Sequence[Cell]) -> Singles:
    """The probabilities in the smallest box around some cells, and 0 elsewhere."""
    box = tuple(map(slice, np.min(cells, axis=0), np.max(cells, axis=0) + 1))
    boxed = np.zeros_like(chance)
    boxed[box] = chance[box]
    return boxed


def _span(side: FoldedRna, matched: Columns, is_trimmed: bool) -> Span:
    if not is_trimmed:
        return 0, len(side.rna)
    return (int(matched[0]), int(matched[-1]) + 1) if len(matched) else (0, 0)


def _confidence(chance: Singles, columns: Columns) -> Reals:
    """The probability of each column: that its bases meet, or that its one base meets none."""
    i, k = columns[:, 0], columns[:, 1]
    alone = np.where(k == GAP_COLUMN, chance.sum(axis=1)[i], chance.sum(axis=0)[k])
    confidence = np.where(np.minimum(i, k) == GAP_COLUMN, 1 - alone, chance[i, k])
    return confidence.astype(float).clip(0, 1)
