"""Structure transfer, from RNAs to alignments."""

from dataclasses import replace

import numpy as np

from stemloom.alignment.columns import (
    GAP_COLUMN,
    Columns,
    consensus_of,
    marks_of,
    row_from,
    structure_within,
)
from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.grid import SCORE_RANGE
from stemloom.alignment.forest.hits import find_hits, span
from stemloom.alignment.forest.rescore import Side, list_edits
from stemloom.alignment.forest.trace import Region
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.records import Records
from stemloom.alignment.transfer.frame import TransferFrame
from stemloom.alignment.weights import Scheme, scheme_of
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import DECIMALS, rounded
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
    frame = TransferFrame(known, plain, gains, options.mode, known_first)
    warnings = known.warnings + _warnings(known_rna, plain_rna, frame.margin)
    job = f"transferring the structure of {known_rna.name!r} to {plain_rna.name!r}"
    with budget.reserve(frame.cost, job, _ADVICE):
        frame.fill()
        if options.mode == "global":
            regions = [frame.whole()]
        else:
            regions = find_hits(frame, options.mode == "local", options.suboptimal)
        hits = (_alignment(known, plain, frame, region, scheme, known_first) for region in regions)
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
    if plain.constraint or plain.reactivities or plain.ensemble:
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
    frame: TransferFrame,
    region: Region,
    scheme: Scheme,
    known_first: bool,
) -> Alignment:
    columns = frame.columns(region)
    in_known, in_plain = (0, 1) if known_first else (1, 0)
    part = span(frame.f, region[:3]) if known_first else span(frame.g, region[3:])
    known_row = row_from(known.rna, columns[:, in_known], structure_within(known.rna, *part))
    plain_row, plain_side = _inferred(plain, columns, in_plain)
    rows, sides = (known_row, plain_row), ((known.codes, known.partner, -1), plain_side)
    score, own_score, marks, _ = list_edits(
        columns, scheme.scores, sides[in_known], sides[in_plain]
    )
    has_ratio = scheme.sign > 0 and own_score > 0
    return Alignment(
        rows=(rows[in_known], rows[in_plain]),
        consensus_structure=consensus_of(columns),
        score=rounded(scheme.sign * score),
        relative_score=round(score / own_score, DECIMALS) if has_ratio else None,
        higher_is_better=scheme.sign > 0,
        method="transfer",
        marks=marks_of(marks),
    )


def _inferred(plain: EncodedRna, columns: Columns, number: int) -> tuple[Row, Side]:
    """The plain RNA, which is row `number`, with the matched pairs as its structure."""
    positions, symbols = columns[:, number], np.full(len(plain.rna), ord(UNPAIRED), np.uint8)
    has_base = positions != GAP_COLUMN
    symbols[positions[has_base]] = columns[has_base, 2]
    structure, partner = symbols.tobytes().decode(), plain.partner.copy()
    for i, j in parse_pairs(structure):
        partner[i], partner[j] = j, i
    return row_from(plain.rna, positions, structure), (plain.codes, partner, -1)
