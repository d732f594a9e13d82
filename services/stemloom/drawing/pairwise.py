"""Pictures of two aligned RNAs."""

from typing import NamedTuple

import numpy as np

from stemloom.drawing.canvas import Canvas, label, write
from stemloom.drawing.layout import Points
from stemloom.drawing.molecule import Bonds, Molecule, bond_keys, check_length, paint
from stemloom.drawing.palette import BLUE, INK, ORANGE, PALE, SKY, VERMILION, WHITE, YELLOW, Key
from stemloom.drawing.picture import Picture
from stemloom.drawing.rows import column_pairs, mark_rows, numbers_of, title_of
from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import GAP
from stemloom.rna.structure import Pair, largest_nested

_MOST_LETTERED_COLUMNS = 220
_ARC = np.exp(1j * np.linspace(0, np.pi, 33))


class _Differences(NamedTuple):
    """The colour of each column, with its legend; pairs of both, of the first, of the second."""

    colours: list[str]
    keys: list[Key]
    bonds: tuple[Bonds, Bonds, Bonds]


def overlay(alignment: Alignment) -> Picture:
    """The second RNA drawn on the first."""
    (a, b), (colours, keys, bonds) = alignment.rows, _differences(alignment)
    letters = [
        x if x == y else (x + y).replace(GAP, "")
        for x, y in zip(a.sequence, b.sequence, strict=True)
    ]
    frame = _with_what_fits(largest_nested(column_pairs(a)), largest_nested(list(bonds[2].pairs)))
    molecule = Molecule(letters, colours, frame, bonds, numbers_of(a))
    canvas, (points,) = paint([molecule])
    mark_rows(canvas, alignment, [points, points])
    title = f"{title_of(alignment)}\nnumbered as in the first"
    return canvas.picture(title, keys + bond_keys([molecule]))


def arcs(alignment: Alignment) -> Picture:
    """The first RNA's pairs above the columns, and the second's below."""
    colours, keys, bonds = _differences(alignment)
    width = len(colours)
    check_length(width)
    # Without letters, the rows are bands that must not shrink with the columns.
    is_lettered = width <= _MOST_LETTERED_COLUMNS
    band = 1 if is_lettered else width / 110
    curves = [
        (key, [_arc(pair, side, 2.4 * band) for pair in pairs])
        for (pairs, key), sides in zip(bonds, ((1, -1), (1,), (-1,)), strict=True)
        for side in sides
    ]
    rows = [np.arange(width, dtype=complex) + 0.5j * band * side for side in (1, -1)]
    held = np.concatenate([*rows, *(curve for _, own in curves for curve in own)])
    canvas = Canvas(held, margin=2 * band, least_unit=0.07 if is_lettered else 0)
    for key, own in curves:
        canvas.lines(own, key.colour, 0.1 if is_lettered else 0.45)
    for row, at, side in zip(alignment.rows, rows, (1, -1), strict=True):
        own_colours = [WHITE if x == GAP else y for x, y in zip(row.sequence, colours, strict=True)]
        if is_lettered:
            canvas.cells(at, own_colours)
            canvas.letters(at, row.sequence, [INK] * width)
        else:
            canvas.lines(np.add.outer(at, [-0.5j * band, 0.5j * band]), own_colours, 1)
        _label_row(canvas, label(row.name), numbers_of(row), side * band, width)
    mark_rows(canvas, alignment, rows)
    legend = [key for pairs, key in bonds if pairs]
    return canvas.picture(title_of(alignment), keys + legend)


def _label_row(canvas: Canvas, name: str, numbers: list[int], outward: float, width: int) -> None:
    band = abs(outward)
    size = canvas.points(0.75 * band)
    write(canvas.axes, -1.2 * band, outward / 2, name, ha="right", fontsize=size)
    step = 10 if band == 1 else 50 * round(width / 900 + 0.6)
    shown = [(at, number) for at, number in enumerate(numbers) if number and number % step == 0]
    at = np.array([column + 1.65j * outward for column, _ in shown])
    canvas.letters(at, [str(number) for _, number in shown], [INK] * len(shown), 0.7 * band)


def _arc(pair: Pair, side: int, foot: float) -> Points:
    middle, radius = sum(pair) / 2, (pair[1] - pair[0]) / 2
    return np.asarray(middle + radius * _ARC.real + 1j * side * (foot + 0.5 * radius * _ARC.imag))


def _differences(alignment: Alignment) -> _Differences:
    a, b = alignment.rows
    kinds = (
        Key("same base", PALE),
        Key("substitution", YELLOW),
        Key("deleted: in the first alone", ORANGE),
        Key("inserted: in the second alone", SKY),
    )
    used = [
        kinds[2 if y == GAP else 3 if x == GAP else x != y]
        for x, y in zip(a.sequence, b.sequence, strict=True)
    ]
    in_a, in_b = set(column_pairs(a)), set(column_pairs(b))
    bonds = (
        Bonds(sorted(in_a & in_b), Key("pair of both", INK, "solid")),
        Bonds(sorted(in_a - in_b), Key("broken: pair of the first alone", VERMILION, "solid")),
        Bonds(sorted(in_b - in_a), Key("pair of the second alone", BLUE, "solid")),
    )
    return _Differences([key.colour for key in used], [key for key in kinds if key in used], bonds)


def _with_what_fits(frame: tuple[Pair, ...], more: tuple[Pair, ...]) -> list[Pair]:
    """Nested pairs, and those of other nested ones that lie within one of their loops."""
    ends = np.array(frame, int).reshape(-1, 2)
    fitting = [
        (i, j)
        for i, j in more
        if not np.isin(ends, (i, j)).any() and not np.diff((i < ends) & (ends < j)).any()
    ]
    return sorted([*frame, *fitting])
