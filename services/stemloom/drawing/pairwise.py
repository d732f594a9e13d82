"""Pictures of two aligned RNAs."""

from typing import NamedTuple

import numpy as np

from stemloom.drawing import palette
from stemloom.drawing.canvas import Canvas, label, write
from stemloom.drawing.layout import Points
from stemloom.drawing.molecule import PairGroup, StructureDiagram, check_length, paint, pair_legend
from stemloom.drawing.palette import LegendEntry
from stemloom.drawing.picture import Picture
from stemloom.drawing.rows import column_pairs, mark_rows, numbers_of, title_of
from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import GAP
from stemloom.rna.structure import Pair, largest_nested

_MOST_LETTERED_COLUMNS = 220
_ARC = np.exp(1j * np.linspace(0, np.pi, 33))


class _Differences(NamedTuple):
    """Each column's colour and their legend; the pairs of both RNAs, the first, the second."""

    colours: list[str]
    legend: list[LegendEntry]
    pair_groups: tuple[PairGroup, PairGroup, PairGroup]


def overlay(alignment: Alignment) -> Picture:
    """The second RNA drawn on the first."""
    check_length(len(alignment.rows[0].sequence))
    (a, b), (colours, legend, pair_groups) = alignment.rows, _differences(alignment)
    letters = [
        x if x == y else (x + y).replace(GAP, "")
        for x, y in zip(a.sequence, b.sequence, strict=True)
    ]
    _, _, only_b = pair_groups
    layout_pairs = _with_compatible(largest_nested(column_pairs(a)), largest_nested(only_b.pairs))
    diagram = StructureDiagram(letters, colours, layout_pairs, pair_groups, numbers_of(a))
    canvas, (points,) = paint([diagram])
    mark_rows(canvas, alignment, [points, points])
    title = f"{title_of(alignment)}\nnumbered as in the first"
    return canvas.picture(title, legend + pair_legend([diagram]))


def arcs(alignment: Alignment) -> Picture:
    """The first RNA's pairs above the columns, and the second's below."""
    colours, legend, pair_groups = _differences(alignment)
    width = len(colours)
    check_length(width)
    # Without letters, the rows are bands that must not shrink with the columns.
    is_lettered = width <= _MOST_LETTERED_COLUMNS
    band = 1 if is_lettered else width / 110
    curves = [
        (entry, [_arc(pair, side, 2.4 * band) for pair in pairs])
        for (pairs, entry), sides in zip(pair_groups, ((1, -1), (1,), (-1,)), strict=True)
        for side in sides
    ]
    rows = [np.arange(width, dtype=complex) + 0.5j * band * side for side in (1, -1)]
    extent = np.concatenate([*rows, *(curve for _, own in curves for curve in own)])
    canvas = Canvas(extent, margin=2 * band, least_unit=0.07 if is_lettered else 0)
    for entry, own in curves:
        canvas.lines(own, entry.colour, 0.1 if is_lettered else 0.45)
    for row, at, side in zip(alignment.rows, rows, (1, -1), strict=True):
        own_colours = [
            palette.WHITE if x == GAP else y for x, y in zip(row.sequence, colours, strict=True)
        ]
        if is_lettered:
            canvas.cells(at, own_colours)
            canvas.letters(at, row.sequence, [palette.INK] * width)
        else:
            canvas.lines(np.add.outer(at, [-0.5j * band, 0.5j * band]), own_colours, 1)
        _label_row(canvas, label(row.name), numbers_of(row), side * band, width)
    mark_rows(canvas, alignment, rows)
    return canvas.picture(
        title_of(alignment), legend + [entry for pairs, entry in pair_groups if pairs]
    )


def _label_row(canvas: Canvas, name: str, numbers: list[int], outward: float, width: int) -> None:
    band = abs(outward)
    size = canvas.points(0.75 * band)
    write(canvas.axes, -1.2 * band, outward / 2, name, ha="right", fontsize=size)
    step = 10 if band == 1 else 50 * round(width / 900 + 0.6)
    shown = [(at, number) for at, number in enumerate(numbers) if number and number % step == 0]
    at = np.array([column + 1.65j * outward for column, _ in shown])
    canvas.letters(at, [str(number) for _, number in shown], [palette.INK] * len(shown), 0.7 * band)


def _arc(pair: Pair, side: int, foot: float) -> Points:
    middle, radius = sum(pair) / 2, (pair[1] - pair[0]) / 2
    return np.asarray(middle + radius * _ARC.real + 1j * side * (foot + 0.5 * radius * _ARC.imag))


def _differences(alignment: Alignment) -> _Differences:
    a, b = alignment.rows
    kinds = (
        LegendEntry("same base", palette.PALE),
        LegendEntry("substitution", palette.YELLOW),
        LegendEntry("deleted: in the first alone", palette.ORANGE),
        LegendEntry("inserted: in the second alone", palette.SKY),
    )
    used = [
        kinds[2 if y == GAP else 3 if x == GAP else x != y]
        for x, y in zip(a.sequence, b.sequence, strict=True)
    ]
    in_a, in_b = set(column_pairs(a)), set(column_pairs(b))
    pair_groups = (
        PairGroup(sorted(in_a & in_b), LegendEntry("pair of both", palette.INK, "solid")),
        PairGroup(
            sorted(in_a - in_b),
            LegendEntry("broken: pair of the first alone", palette.VERMILION, "solid"),
        ),
        PairGroup(
            sorted(in_b - in_a), LegendEntry("pair of the second alone", palette.BLUE, "solid")
        ),
    )
    return _Differences(
        [entry.colour for entry in used], [entry for entry in kinds if entry in used], pair_groups
    )


def _with_compatible(nested: tuple[Pair, ...], more: tuple[Pair, ...]) -> list[Pair]:
    """`nested`, and the pairs of `more` that neither cross nor share a base with any of them."""
    ends = np.array(nested, int).reshape(-1, 2)
    fitting = [
        (i, j)
        for i, j in more
        if not np.isin(ends, (i, j)).any() and not np.diff((i < ends) & (ends < j)).any()
    ]
    return sorted([*nested, *fitting])
