"""Forest and arc alignment, from RNAs to alignments."""

from typing import Protocol

from stemloom.alignment.columns import Columns, consensus_of, marks_of, row_from, structure_within
from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.frame import ADVICE, Frame, Shape
from stemloom.alignment.forest.grid import SCORE_RANGE
from stemloom.alignment.forest.hits import Interval, Searchable, find_hits, span
from stemloom.alignment.forest.rescore import EDITS, Side, list_edits, rescore
from stemloom.alignment.forest.trace import Region
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.records import Records
from stemloom.alignment.weights import Gains, Scheme, scheme_of
from stemloom.rna.alignment import Alignment, Operation
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.rounding import DECIMALS, rounded

_ARC_WEIGHTS_UNUSED = "the weights for arcs have no effect on method forest; use method arcs"


class _Fillable(Searchable, Protocol):
    """What `Frame` and `GappedFrame` have in common."""

    cost: Cost

    def fill(self, gains: Gains) -> None: ...
    def columns(self, region: Region) -> Columns: ...


def align_pair(records: Records, a: int, b: int, options: AlignOptions) -> list[Alignment]:
    """`align_forests` for two records. One without a structure is folded first."""
    first, second = (records.prepared(EncodedRna, index, records.vienna) for index in (a, b))
    return align_forests(first, second, options, records.budget)


def align_forests(
    a: EncodedRna, b: EncodedRna, options: AlignOptions, budget: MemoryBudget
) -> list[Alignment]:
    """The optimal alignment, then any suboptimal hits that `options` ask for."""
    scheme = scheme_of(options.scoring, options.method == "arcs")
    gains = scheme.gains(len(a.rna) + len(b.rna), SCORE_RANGE)
    frame = _frame(a, b, gains, options)
    with budget.reserve(frame.cost, f"aligning {a.rna.name!r} with {b.rna.name!r}", ADVICE):
        frame.fill(gains)
        if options.mode == "global":
            regions = [frame.whole()]
        else:
            regions = find_hits(frame, options.mode == "local", options.suboptimal)
        return [_alignment(a, b, frame, region, scheme, options) for region in regions]


def _frame(a: EncodedRna, b: EncodedRna, gains: Gains, options: AlignOptions) -> _Fillable:
    first_is_free = options.mode != "motif"
    if options.locality == "gapped":
        from stemloom.alignment.gapped.frame import GappedFrame

        return GappedFrame(a.shape(gains), b.shape(gains), first_is_free)
    prefix = options.locality == "prefix"
    return Frame(a.shape(gains, prefix and first_is_free), b.shape(gains, prefix))


def _alignment(
    a: EncodedRna,
    b: EncodedRna,
    frame: _Fillable,
    region: Region,
    scheme: Scheme,
    options: AlignOptions,
) -> Alignment:
    columns = frame.columns(region)
    structure_a, side_a = _part(a, frame.f, region[:3])
    structure_b, side_b = _part(b, frame.g, region[3:])
    warnings = a.warnings + b.warnings
    operations: tuple[Operation, ...] = ()
    if scheme.scores.arcs:
        score, own_score, marks, operations = _with_edits(columns, scheme, side_a, side_b)
    else:
        score, own_score = rescore(columns, scheme.scores, side_a, side_b)
        marks = "" if options.locality == "closed" else marks_of(columns[:, 2])
        warnings += (_ARC_WEIGHTS_UNUSED,) * options.scoring.has_arc_weights
    is_similarity = scheme.sign > 0
    return Alignment(
        rows=(
            row_from(a.rna, columns[:, 0], structure_a),
            row_from(b.rna, columns[:, 1], structure_b),
        ),
        consensus_structure=consensus_of(columns),
        score=rounded(scheme.sign * score),
        relative_score=round(score / own_score, DECIMALS)
        if is_similarity and own_score > 0
        else None,
        higher_is_better=is_similarity,
        method="arcs" if scheme.scores.arcs else "forest",
        mode=options.mode,
        warnings=warnings,
        marks=marks,
        operations=operations,
    )


def _with_edits(
    columns: Columns, scheme: Scheme, a: Side, b: Side
) -> tuple[float, float, str, tuple[Operation, ...]]:
    score, own_score, marks, edits = list_edits(columns, scheme.scores, a, b)
    scores = (scheme.sign * edits[:, -1] + 0.0).round(DECIMALS).tolist()
    operations = [
        Operation(
            EDITS[edit],
            (i, j) if i and j else (i + j,) if i + j else (),
            (k, l) if k and l else (k + l,) if k + l else (),
            score,
        )
        for (edit, i, j, k, l), score in zip(
            edits[:, :-1].astype(int).tolist(), scores, strict=True
        )
    ]
    return score, own_score, marks_of(marks), tuple(operations)


def _part(operand: EncodedRna, shape: Shape, interval: Interval) -> tuple[str, Side]:
    """The structure of a sibling interval: the bond that closes its loop is no part of it."""
    loop = interval[0]
    holds_its_pair = loop < shape.pairs and shape.forest.own_bases
    outer_bond = span(shape, (loop, 0, 0))[0] if holds_its_pair else -1
    structure = structure_within(operand.rna, *span(shape, interval), outer_bond)
    return structure, (operand.codes, operand.partner, outer_bond)
