"""Forest and arc alignment, from RNAs to alignments."""

from stemloom.alignment.columns import (
    FIRST,
    SECOND,
    SYMBOL,
    consensus_of,
    marks_of,
    row_from,
    structure_within,
)
from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.aligner import ADVICE, ForestAligner
from stemloom.alignment.forest.hits import find_hits
from stemloom.alignment.forest.layout import SizedForest, Subforest, SubforestPair
from stemloom.alignment.forest.rescore import NO_PAIR, AlignedRna, ArcEditScript, rescore_forest
from stemloom.alignment.forest.tables import SCORE_RANGE
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.records import Records
from stemloom.alignment.weights import Scheme, scheme_of
from stemloom.rna.alignment import Alignment, Operation
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.rounding import rounded

_ARC_WEIGHTS_UNUSED = "the weights for arcs have no effect on method forest; use method arcs"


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
    # Nothing of a motif may be left out.
    f = a.forest(gains, "closed" if options.mode == "motif" else options.locality)
    aligner = ForestAligner(f, b.forest(gains, options.locality))
    with budget.reserve(aligner.cost, f"aligning {a.rna.name!r} with {b.rna.name!r}", ADVICE):
        aligner.fill(gains)
        hits = find_hits(aligner, options)
        return [_alignment(a, b, aligner, hit, scheme, options) for hit in hits]


def _alignment(
    a: EncodedRna,
    b: EncodedRna,
    aligner: ForestAligner,
    hit: SubforestPair,
    scheme: Scheme,
    options: AlignOptions,
) -> Alignment:
    columns = aligner.columns(hit)
    structure_a, aligned_a = _aligned_part(a, aligner.f, hit.f)
    structure_b, aligned_b = _aligned_part(b, aligner.g, hit.g)
    warnings = a.warnings + b.warnings
    operations: tuple[Operation, ...] = ()
    if scheme.scores.arcs:
        script = ArcEditScript(columns, scheme.scores, aligned_a, aligned_b)
        score, self_score, marks = script.score, script.self_score, script.marks
        operations = script.operations(scheme.sign)
    else:
        score, self_score = rescore_forest(columns, scheme.scores, aligned_a, aligned_b)
        marks = "" if options.locality == "closed" else marks_of(columns[:, SYMBOL])
        warnings += (_ARC_WEIGHTS_UNUSED,) * options.scoring.has_arc_weights
    return Alignment(
        rows=(
            row_from(a.rna, columns[:, FIRST], structure_a),
            row_from(b.rna, columns[:, SECOND], structure_b),
        ),
        consensus_structure=consensus_of(columns),
        score=rounded(scheme.sign * score),
        relative_score=scheme.relative_score(score, self_score),
        higher_is_better=scheme.sign > 0,
        method="arcs" if scheme.scores.arcs else "forest",
        mode=options.mode,
        warnings=warnings,
        marks=marks,
        operations=operations,
    )


def _aligned_part(rna: EncodedRna, sized: SizedForest, part: Subforest) -> tuple[str, AlignedRna]:
    """A closed subforest's structure: it may hold its parent's bases, but not their base pair."""
    parent_pair = NO_PAIR
    if part.loop < sized.pairs and sized.forest.rules.own_bases:
        parent_pair, _ = sized.span(sized.children(part.loop))
    structure = structure_within(rna.rna, *sized.span(part), parent_pair)
    return structure, AlignedRna(rna.codes, rna.partner, parent_pair)
