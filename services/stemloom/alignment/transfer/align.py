"""Structure transfer, from RNAs to alignments."""

from dataclasses import replace

import numpy as np

from stemloom.alignment.columns import (
    FIRST,
    GAP_COLUMN,
    SECOND,
    SYMBOL,
    Columns,
    consensus_of,
    row_from,
    structure_within,
)
from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.hits import find_hits
from stemloom.alignment.forest.layout import SubforestPair
from stemloom.alignment.forest.rescore import NO_PAIR, AlignedRna, ArcEditScript
from stemloom.alignment.forest.tables import SCORE_RANGE
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.records import Records
from stemloom.alignment.transfer.aligner import TransferAligner
from stemloom.alignment.weights import Scheme, scheme_of
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import rounded
from stemloom.rna.structure import UNPAIRED, parse_pairs

_ADVICE = (
    "use mode global for whole homologues, mode motif for a short structure in a long sequence, "
    "or method forest, which folds the plain RNA alone"
)


def align_pair(records: Records, first: int, second: int, options: AlignOptions) -> list[Alignment]:
    """The optimal alignment, then any suboptimal hits, of one known structure and one plain RNA.

    The plain row gets the structure that makes the alignment best.
    """
    a, b, budget = records.rnas[first], records.rnas[second], records.budget
    _check_one_structure(a, b)
    known_first = a.structure is not None
    known_rna, plain_rna = (a, b) if known_first else (b, a)
    known = EncodedRna(known_rna, records.vienna)
    plain = EncodedRna(replace(plain_rna, structure=UNPAIRED * len(plain_rna)), records.vienna)
    scheme = scheme_of(options.scoring, True)
    gains = scheme.gains(len(a) + len(b), SCORE_RANGE)
    aligner = TransferAligner(known, plain, gains, options.mode, known_first)
    warnings = known.warnings + _warnings(known_rna, plain_rna, aligner.margin)
    job = f"transferring the structure of {known_rna.name!r} to {plain_rna.name!r}"
    with budget.reserve(aligner.cost, job, _ADVICE):
        aligner.fill()
        found = find_hits(aligner, options)
        hits = (_alignment(known, plain, aligner, parts, scheme, known_first) for parts in found)
        return [replace(hit, mode=options.mode, warnings=warnings) for hit in hits]


def _check_one_structure(a: Rna, b: Rna) -> None:
    if (a.structure is None) == (b.structure is None):
        found = (
            f"neither {a.name!r} nor {b.name!r} has"
            if a.structure is None
            else f"both {a.name!r} and {b.name!r} have"
        )
        raise InputError(
            f"{found} a structure, but method transfer needs exactly one; use method auto, or put "
            "the known structure first and use pairs first"
        )


def _warnings(known: Rna, plain: Rna, margin: int | None) -> tuple[str, ...]:
    warnings = []
    if plain.constraint or plain.is_probed or plain.ensemble:
        warnings.append(
            f"record {plain.name!r}: method transfer uses no constraint, reactivities or "
            "ensemble; method forest folds with them"
        )
    if margin is not None:
        warnings.append(
            f"{known.name!r} and {plain.name!r} are too long for an exact transfer, so it searched "
            f"a band: alignments that shift by at most {margin} bases beyond the difference in "
            "length"
        )
    return tuple(warnings)


def _alignment(
    known: EncodedRna,
    plain: EncodedRna,
    aligner: TransferAligner,
    parts: SubforestPair,
    scheme: Scheme,
    known_first: bool,
) -> Alignment:
    columns = aligner.columns(parts)
    in_known, in_plain = (FIRST, SECOND) if known_first else (SECOND, FIRST)
    span = aligner.f.span(parts.f) if known_first else aligner.g.span(parts.g)
    known_row = row_from(known.rna, columns[:, in_known], structure_within(known.rna, *span))
    plain_row, inferred = _inferred(plain, columns, in_plain)
    rows = known_row, plain_row
    rnas = AlignedRna(known.codes, known.partner, NO_PAIR), inferred
    script = ArcEditScript(columns, scheme.scores, rnas[in_known], rnas[in_plain])
    return Alignment(
        rows=(rows[in_known], rows[in_plain]),
        consensus_structure=consensus_of(columns),
        score=rounded(scheme.sign * script.score),
        relative_score=scheme.relative_score(script.score, script.self_score),
        higher_is_better=scheme.sign > 0,
        method="transfer",
        marks=script.marks,
    )


def _inferred(plain: EncodedRna, columns: Columns, number: int) -> tuple[Row, AlignedRna]:
    """The plain RNA, which is row `number`, with the matched pairs as its structure."""
    positions, symbols = columns[:, number], np.full(len(plain.rna), ord(UNPAIRED), np.uint8)
    has_base = positions != GAP_COLUMN
    symbols[positions[has_base]] = columns[has_base, SYMBOL]
    structure, partner = symbols.tobytes().decode(), plain.partner.copy()
    for i, j in parse_pairs(structure):
        partner[i], partner[j] = j, i
    return row_from(plain.rna, positions, structure), AlignedRna(plain.codes, partner, NO_PAIR)
