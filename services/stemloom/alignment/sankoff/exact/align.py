"""The method `sankoff-exact`, from RNAs to an alignment."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stemloom.alignment.columns import Columns, consensus_of, row_from
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.records import Records
from stemloom.alignment.sankoff.exact import recurrence
from stemloom.alignment.sankoff.exact.lattice import Lattice, lattice_of
from stemloom.alignment.sankoff.exact.recurrence import INFINITE, SankoffInput, SankoffTables
from stemloom.alignment.sankoff.exact.trace import SankoffTraceback
from stemloom.alignment.weights import scheme_of
from stemloom.folding.options import MAX_LOOP, FoldOptions
from stemloom.folding.vienna.fold_input import FoldInput, fold_input_of
from stemloom.folding.vienna.loop_energies import loop_energies_cost
from stemloom.folding.vienna.session import Vienna
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import encode
from stemloom.rna.errors import LimitError
from stemloom.rna.limits import Cost
from stemloom.rna.molecule import Rna
from stemloom.rna.scoring import Scoring

MAX_EXACT_LENGTH = 250
# A few minutes of one core.
MAX_EXACT_STEPS = 2 * 10**11

_HUNDREDTHS = 100
_ADVICE = "set a smaller --band, or use --method sankoff"


def align_pair(records: Records, a: int, b: int, options: AlignOptions) -> list[Alignment]:
    """`align_exactly` for two records."""
    rnas = records.rnas[a], records.rnas[b]
    _check_lengths(*rnas)
    found = align_exactly(*rnas, options, records.anchors(a, b, options.anchors), records.vienna)
    warnings = tuple(
        f"method sankoff-exact reads only the sequence of record {rna.name!r}"
        for rna in rnas
        if rna.structure or rna.ensemble or rna.constraint or rna.is_probed
    )
    return [replace(found, warnings=warnings)]


def align_exactly(
    a: Rna, b: Rna, options: AlignOptions, anchors: Sequence[tuple[int, int]], vienna: Vienna
) -> Alignment:
    """The alignment and equivalent structures of least cost plus free energy, in kcal/mol."""
    lattice = lattice_of(len(a), len(b), options.band, anchors)
    subject = f"aligning {a.name!r} with {b.name!r} exactly"
    cost = _cost(lattice, len(a), len(b))
    if cost.steps > MAX_EXACT_STEPS:
        raise LimitError(
            f"{subject} needs about {cost.steps:.0e} steps, but the limit is "
            f"{MAX_EXACT_STEPS:.0e}; {_ADVICE}"
        )
    vienna.budget.check(cost, subject, _ADVICE)
    costs = options.scoring if options.scoring.weights.objective == "distance" else None
    scores = scheme_of(costs or Scoring("distance")).scores
    codes = (np.frombuffer(encode(rna.sequence), np.uint8) for rna in (a, b))
    match = np.rint(-_HUNDREDTHS * scores.base[np.ix_(*codes)]).astype(np.int32)
    loops = vienna.loop_energies(_fold_input(a)), vienna.loop_energies(_fold_input(b))
    gap = round(-_HUNDREDTHS * scores.base_gap)
    with vienna.budget.reserve(cost, subject, _ADVICE):
        total, columns = _solve(SankoffInput(lattice, *loops, match, gap))
    return Alignment(
        rows=(_row(a, columns, 0, vienna), _row(b, columns, 1, vienna)),
        consensus_structure=consensus_of(columns),
        score=total / _HUNDREDTHS,
        method="sankoff-exact",
        mode=options.mode,
    )


def _check_lengths(*rnas: Rna) -> None:
    """Raise `LimitError` for an RNA that no band would help."""
    for rna in rnas:
        if len(rna) > MAX_EXACT_LENGTH:
            raise LimitError(
                f"record {rna.name!r} has {len(rna):,} nt, but method sankoff-exact takes at most "
                f"{MAX_EXACT_LENGTH}; use --method sankoff"
            )


def _cost(lattice: Lattice, n: int, m: int) -> Cost:
    """About a third of all i and j pair; splits are taken eight at a time."""
    points, width = len(lattice.i), int((lattice.stop - lattice.start).max())
    loops_a = min(n, 2 * MAX_LOOP) ** 2 // 20
    loops_b = min(width, MAX_LOOP) ** 2 // 2
    memory = 16 * points**2 + loop_energies_cost(n).memory + loop_energies_cost(m).memory
    return Cost(memory, points**2 * loops_a * loops_b // 20 + points**3 // 50)


def _fold_input(rna: Rna) -> FoldInput:
    return fold_input_of(Rna(rna.name, rna.sequence), FoldOptions())


def _solve(given: SankoffInput) -> tuple[int, Columns]:
    points = len(given.lattice.i)
    unpaired, closed, split, multi = np.full((4, points, points), INFINITE, np.int32)
    tables = SankoffTables(unpaired, closed, split, multi, np.empty(points, np.int32))
    for u in reversed(range(points)):  # in Python, so that an interrupt is heard
        recurrence.fill_from(given, tables, u)
    recurrence.fill_exterior(given, tables)
    return int(tables.exterior[-1]), SankoffTraceback(given, tables).columns()


def _row(rna: Rna, columns: Columns, side: int, vienna: Vienna) -> Row:
    structure = consensus_of(columns[columns[:, side] >= 0])
    energy = vienna.evaluate(_fold_input(rna), structure).energy
    return replace(row_from(rna, columns[:, side], structure), energy=energy)
