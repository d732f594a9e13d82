"""2D diagrams of secondary structures, side by side, with numbered and coloured bases."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from stemloom.drawing.canvas import FONT_SIZE, Canvas, label, write
from stemloom.drawing.layout import Points, along_backbone, as_rows, lay_out
from stemloom.drawing.palette import GREY, INK, PURPLE, LegendEntry
from stemloom.rna.errors import InputError, LimitError
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import Pair, largest_nested

MAX_DRAWN_LENGTH = 12_000
PAIR, CROSSING_PAIR = (
    LegendEntry("base pair", INK, "solid"),
    LegendEntry("crossing pair", PURPLE, "dashed"),
)

_GAP_BETWEEN = 7
_DIRECTIONS = np.exp(2j * np.pi * np.arange(24) / 24)


class PairGroup(NamedTuple):
    """Base pairs that share one line style and legend entry."""

    pairs: Sequence[Pair]
    entry: LegendEntry


class StructureDiagram(NamedTuple):
    """One structure to draw. `layout_pairs` are nested; a base with the number 0 gets none."""

    letters: Sequence[str]
    colours: Sequence[str]
    layout_pairs: Sequence[Pair]
    pair_groups: Sequence[PairGroup]
    numbers: Sequence[int]
    caption: str = ""


def diagram_of(rna: Rna, colours: Sequence[str], caption: str = "") -> StructureDiagram:
    """The diagram of `pairs_of(rna)`, with pseudoknotted pairs in a style of their own."""
    pairs = pairs_of(rna)
    nested = largest_nested(pairs)
    pair_groups = (
        PairGroup(nested, PAIR),
        PairGroup(sorted(set(pairs) - set(nested)), CROSSING_PAIR),
    )
    return StructureDiagram(
        rna.sequence, colours, nested, pair_groups, range(1, len(rna) + 1), caption
    )


def pairs_of(rna: Rna) -> Sequence[Pair]:
    """The pairs of the structure, or else those of the ensemble with a probability over half."""
    if rna.structure is not None:
        return rna.pairs
    if rna.ensemble is None:
        raise InputError(f"record {rna.name!r} has no structure to draw; fold it first")
    # Rounded probabilities of a base may add up to 1.05, so two pairs could both pass 0.5.
    return sorted((p.i - 1, p.j - 1) for p in rna.ensemble.pairs if p.probability > 0.525)


def check_length(length: int) -> None:
    if length > MAX_DRAWN_LENGTH:
        raise LimitError(
            f"a picture of {length:,} bases or columns, but the limit is {MAX_DRAWN_LENGTH:,}; "
            "draw a part, with --region"
        )


def pair_legend(diagrams: Iterable[StructureDiagram]) -> list[LegendEntry]:
    """The legend of the kinds of pair that occur."""
    return list(
        dict.fromkeys(entry for each in diagrams for pairs, entry in each.pair_groups if pairs)
    )


def paint(diagrams: Sequence[StructureDiagram]) -> tuple[Canvas, list[Points]]:
    """A canvas with the diagrams from left to right, and where their bases lie."""
    places: list[Points] = []
    left = 0.0
    for diagram in diagrams:
        check_length(len(diagram.letters))
        points = lay_out(len(diagram.letters), diagram.layout_pairs)
        width = np.ptp(points.real)
        room = max(width, 0.4 * len(label(diagram.caption)))
        corner = points.real.min() + 1j * points.imag.min()
        places.append(points - corner + left + (room - width) / 2)
        left += room + _GAP_BETWEEN
    # The positions of a genome need more room than the usual margin has.
    digits = max(len(str(max(diagram.numbers, default=0))) for diagram in diagrams)
    canvas = Canvas(np.concatenate(places), 2.5 + 0.5 * max(digits - 3, 0))
    for diagram, points in zip(diagrams, places, strict=True):
        canvas.lines([points], GREY, 0.1)
        for pairs, (_, colour, _) in diagram.pair_groups:
            ends = points[np.array(pairs, int).reshape(-1, 2)]
            is_long = abs(ends[:, 0] - ends[:, 1]) > 2
            canvas.lines(ends[~is_long], colour, 0.2)
            canvas.lines(ends[is_long], colour, 0.1, "dashed")
        canvas.bases(points, diagram.letters, diagram.colours)
        _number_bases(canvas, points, diagram)
        if diagram.caption:
            middle = (points.real.min() + points.real.max()) / 2
            caption, size = label(diagram.caption), max(canvas.points(0.7), FONT_SIZE)
            write(canvas.axes, middle, -3.5, caption, ha="center", va="top", fontsize=size)
    return canvas, places


def _number_bases(canvas: Canvas, points: Points, diagram: StructureDiagram) -> None:
    """Number both ends and every tenth base, on the side with most room, if there is enough."""
    numbered = [at for at, number in enumerate(diagram.numbers) if number]
    texts = {at: str(diagram.numbers[at]) for at in numbered[-1:] + numbered[:1]}
    texts |= {at: str(diagram.numbers[at]) for at in numbered if diagram.numbers[at] % 10 == 0}
    pair_centres = points[np.array(diagram.layout_pairs, int).reshape(-1, 2)].mean(axis=1)
    taken = KDTree(as_rows(np.append(along_backbone(points)[0], pair_centres)))
    shown: dict[int, complex] = {}
    for at, text in texts.items():
        half = 0.2 * (len(text) - 1)
        candidates = points[at] + (1.3 + half * abs(_DIRECTIONS.real)) * _DIRECTIONS
        across = np.add.outer(candidates, [-half, 0, half])
        room = taken.query(as_rows(across))[0].min(axis=1)
        for other in list(shown.values())[-40:] + list(shown.values())[:2]:
            room = np.minimum(room, abs(across - other).min(axis=1) - half)
        if room.max() >= 0.85:
            shown[at] = candidates[room.argmax()]
    ticks = [
        points[at] + np.array([0.45, 0.8]) * np.sign(point - points[at])
        for at, point in shown.items()
    ]
    canvas.lines(ticks, INK, 0.05)
    canvas.letters(
        np.array([*shown.values()]), [texts[at] for at in shown], [INK] * len(shown), 0.62
    )
