"""Secondary structures in the plane, side by side, numbered and coloured as the caller likes."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from stemloom.drawing.canvas import FONT_SIZE, Canvas, label, write
from stemloom.drawing.layout import Points, along_backbone, as_rows, lay_out
from stemloom.drawing.palette import GREY, INK, PURPLE, Key
from stemloom.rna.errors import InputError, LimitError
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import Pair, largest_nested

MAX_DRAWN_LENGTH = 12_000
PAIR, CROSSING_PAIR = Key("base pair", INK, "solid"), Key("crossing pair", PURPLE, "dashed")

_GAP_BETWEEN = 7
_DIRECTIONS = np.exp(2j * np.pi * np.arange(24) / 24)


class Bonds(NamedTuple):
    """Pairs that are drawn alike."""

    pairs: Sequence[Pair]
    key: Key


class Molecule(NamedTuple):
    """`frame` has the nested pairs that give the shape. A base's number is 0 if it has none."""

    letters: Sequence[str]
    colours: Sequence[str]
    frame: Sequence[Pair]
    bonds: Sequence[Bonds]
    numbers: Sequence[int]
    caption: str = ""


def molecule_of(rna: Rna, colours: Sequence[str], caption: str = "") -> Molecule:
    """With its structure, or else with the pairs of its ensemble that are likelier than not."""
    pairs = pairs_of(rna)
    nested = largest_nested(pairs)
    bonds = Bonds(nested, PAIR), Bonds(sorted(set(pairs) - set(nested)), CROSSING_PAIR)
    return Molecule(rna.sequence, colours, nested, bonds, range(1, len(rna) + 1), caption)


def pairs_of(rna: Rna) -> Sequence[Pair]:
    if rna.structure is not None:
        return rna.pairs
    if rna.ensemble is None:
        raise InputError(f"record {rna.name!r} has no structure to draw; fold it first")
    # Rounding may give a base a little more than 1 in all.
    return sorted((i - 1, j - 1) for i, j, chance, _ in rna.ensemble.pairs if chance > 0.525)


def check_length(length: int) -> None:
    if length > MAX_DRAWN_LENGTH:
        raise LimitError(
            f"a picture of {length:,} bases or columns, but the limit is {MAX_DRAWN_LENGTH:,}; "
            "draw a part"
        )


def bond_keys(molecules: Iterable[Molecule]) -> list[Key]:
    """The legend of the kinds of pair that occur."""
    return list(dict.fromkeys(key for each in molecules for pairs, key in each.bonds if pairs))


def paint(molecules: Sequence[Molecule]) -> tuple[Canvas, list[Points]]:
    """A canvas with the molecules from left to right, and where their bases lie."""
    places: list[Points] = []
    left = 0.0
    for molecule in molecules:
        check_length(len(molecule.letters))
        points = lay_out(len(molecule.letters), molecule.frame)
        width = np.ptp(points.real)
        room = max(width, 0.4 * len(label(molecule.caption)))
        corner = points.real.min() + 1j * points.imag.min()
        places.append(points - corner + left + (room - width) / 2)
        left += room + _GAP_BETWEEN
    canvas = Canvas(np.concatenate(places))
    for molecule, points in zip(molecules, places, strict=True):
        canvas.lines([points], GREY, 0.1)
        for pairs, (_, colour, _) in molecule.bonds:
            ends = points[np.array(pairs, int).reshape(-1, 2)]
            is_long = abs(ends[:, 0] - ends[:, 1]) > 2
            canvas.lines(ends[~is_long], colour, 0.2)
            canvas.lines(ends[is_long], colour, 0.1, "dashed")
        canvas.bases(points, molecule.letters, molecule.colours)
        _number(canvas, points, molecule)
        if molecule.caption:
            middle, size = (points.real.min() + points.real.max()) / 2, canvas.points(0.7)
            caption = label(molecule.caption)
            write(
                canvas.axes,
                middle,
                -3.5,
                caption,
                ha="center",
                va="top",
                fontsize=max(size, FONT_SIZE),
            )
    return canvas, places


def _number(canvas: Canvas, points: Points, molecule: Molecule) -> None:
    """Both ends and every tenth base, each in the freest direction; not where there is no room."""
    numbered = [at for at, number in enumerate(molecule.numbers) if number]
    texts = {at: str(molecule.numbers[at]) for at in numbered[-1:] + numbered[:1]}
    texts |= {at: str(molecule.numbers[at]) for at in numbered if molecule.numbers[at] % 10 == 0}
    rungs = points[np.array(molecule.frame, int).reshape(-1, 2)].mean(axis=1)
    taken = KDTree(as_rows(np.append(along_backbone(points)[0], rungs)))
    shown: dict[int, complex] = {}
    for at, text in texts.items():
        half = 0.2 * (len(text) - 1)
        spots = points[at] + (1.3 + half * abs(_DIRECTIONS.real)) * _DIRECTIONS
        across = np.add.outer(spots, [-half, 0, half])
        room = taken.query(as_rows(across))[0].min(axis=1)
        for other in list(shown.values())[-40:] + list(shown.values())[:2]:
            room = np.minimum(room, abs(across - other).min(axis=1) - half)
        if room.max() >= 0.85:
            shown[at] = spots[room.argmax()]
    ticks = [
        points[at] + np.array([0.45, 0.8]) * np.sign(spot - points[at])
        for at, spot in shown.items()
    ]
    canvas.lines(ticks, INK, 0.05)
    canvas.letters(
        np.array([*shown.values()]), [texts[at] for at in shown], [INK] * len(shown), 0.62
    )
