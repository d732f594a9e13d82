"""Probing data as pseudo-energies, in the form of Deigan et al. (2009)."""

import math
from collections.abc import Sequence

from stemloom.folding.options import FoldOptions
from stemloom.rna.alignment import Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.molecule import DMS_BASES, Rna


def pseudo_energies(rna: Rna, options: FoldOptions) -> dict[int, float]:
    """By 1-based position, the kcal/mol that a base adds to each stack of pairs that it is in.

    Each is m ln(reactivity + 1) + b, summed over SHAPE and DMS. A negative reactivity is no data.

    >>> from stemloom import Reactivity
    >>> pseudo_energies(Rna("a", "GA", dms=(Reactivity(1, 0), Reactivity(2, 0))), FoldOptions())
    {2: -0.2}
    """
    dms = [each for each in rna.dms if rna.sequence[each.position - 1] in DMS_BASES]
    energies: dict[int, float] = {}
    for reactivities, slope, intercept in (
        (rna.reactivities, options.shape_slope, options.shape_intercept),
        (dms, options.dms_slope, options.dms_intercept),
    ):
        for position, value in dict(reactivities).items():
            if value >= 0:
                energy = slope * math.log(value + 1) + intercept
                energies[position] = energies.get(position, 0) + energy
    return energies


def column_energies(rows: Sequence[Row], options: FoldOptions) -> dict[int, float]:
    """By 1-based column, the mean over the rows that have data there; so one row can guide all."""
    by_column: dict[int, list[float]] = {}
    for row in rows:
        if row.reactivities or row.dms:
            columns = [column for column, letter in enumerate(row.sequence, 1) if letter != GAP]
            for position, energy in pseudo_energies(row.rna(), options).items():
                by_column.setdefault(columns[position - 1], []).append(energy)
    return {column: sum(each) / len(each) for column, each in by_column.items()}


def as_vector(energies: dict[int, float], length: int) -> tuple[float, ...]:
    """An energy for each position, or none at all without data."""
    return tuple(energies.get(k, 0.0) for k in range(1, length + 1)) if energies else ()
