"""Forest alignment from RNAs to alignments."""

from stemloom.alignment.columns import consensus_of, row_from, structure_within
from stemloom.alignment.forest.frame import Frame, Shape
from stemloom.alignment.forest.grid import SCORE_RANGE
from stemloom.alignment.forest.hits import Interval, find_hits, span
from stemloom.alignment.forest.rescore import Side, rescore
from stemloom.alignment.forest.trace import Region
from stemloom.alignment.operand import Operand
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.weights import Scheme, scheme_of
from stemloom.rna.alignment import Alignment
from stemloom.rna.limits import MemoryBudget

_ADVICE = "align shorter parts; loops with many children cost most"
_DECIMALS = 6


def align_forests(
    a: Operand, b: Operand, options: AlignOptions, budget: MemoryBudget
) -> list[Alignment]:
    """The optimal alignment, then any suboptimal hits that `options` ask for."""
    scheme = scheme_of(options.scoring)
    gains = scheme.gains(len(a.rna) + len(b.rna), SCORE_RANGE)
    frame = Frame(a.shape(gains), b.shape(gains))
    with budget.reserve(frame.cost, f"aligning {a.rna.name!r} with {b.rna.name!r}", _ADVICE):
        frame.fill(gains.base, gains.pair)
        if options.mode == "global":
            regions = [frame.whole()]
        else:
            regions = find_hits(frame, options.mode == "local", options.suboptimal)
        return [_alignment(a, b, frame, region, scheme, options) for region in regions]


def _alignment(
    a: Operand, b: Operand, frame: Frame, region: Region, scheme: Scheme, options: AlignOptions
) -> Alignment:
    columns = frame.columns(region)
    structure_a, side_a = _part(a, frame.f, region[:3])
    structure_b, side_b = _part(b, frame.g, region[3:])
    score, own_score = rescore(columns, scheme.scores, side_a, side_b)
    is_similarity = scheme.sign > 0
    return Alignment(
        rows=(
            row_from(a.rna, columns[:, 0], structure_a),
            row_from(b.rna, columns[:, 1], structure_b),
        ),
        consensus_structure=consensus_of(columns),
        score=round(scheme.sign * score, _DECIMALS) + 0.0,
        relative_score=round(score / own_score, _DECIMALS)
        if is_similarity and own_score > 0
        else None,
        higher_is_better=is_similarity,
        method="forest",
        mode=options.mode,
        warnings=a.warnings + b.warnings,
    )


def _part(operand: Operand, shape: Shape, interval: Interval) -> tuple[str, Side]:
    """The structure of a sibling interval: the bond that closes its loop is no part of it."""
    loop = interval[0]
    is_outermost = loop == shape.pairs
    outer_bond = -1 if is_outermost else span(shape, (loop, 0, 0))[0]
    structure = structure_within(operand.rna, *span(shape, interval), outer_bond)
    return structure, (operand.codes, operand.partner, outer_bond)
