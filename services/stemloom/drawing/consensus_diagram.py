"""The consensus structure as Rfam shows it: conserved bases, dots, and shaded covarying pairs."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from string import ascii_lowercase

import numpy as np

from stemloom.drawing.conservation import (
    IDENTITY_LEVELS,
    PRESENCE_LEVELS,
    Conservation,
    Insertion,
    Position,
    helices_of,
)
from stemloom.drawing.labels import Labels
from stemloom.drawing.layout import PAIR_WIDTH, Points, along_backbone, lay_out
from stemloom.drawing.page import ONE_COLUMN, SMALLEST_TYPE, TWO_COLUMNS, Key, Page, text_width
from stemloom.drawing.palette import BLUE, GREY, INK, PALE, RED, WHITE
from stemloom.drawing.upright import lay_out_upright
from stemloom.rna.structure import Pair, largest_nested

COVARYING = "#8fdcaa"

_KNOT, _KNOT_LABEL = "#ffe2a8", "#8a5a00"
_LEVEL_COLOURS = RED, INK, GREY, WHITE, PALE
_LETTER = 0.9  # the size of type, in steps of the backbone
_LEAST_STEP, _LARGEST_STEP, _MOST_HEIGHT = SMALLEST_TYPE / _LETTER, 9.0, 330
_MOST_OTHER_PAIRS = 8


class ConsensusDiagram:
    """Laid out when it is made, so that the page can take its `width`.

    The first two points are the mark of the 5' end, and an insertion takes two.
    """

    def __init__(self, conservation: Conservation) -> None:
        parts, self._pairs, self._covarying = conservation
        slots = [None, None, *(x for x in parts for _ in range(1 + isinstance(x, Insertion)))]
        self._positions = {at: x for at, x in enumerate(slots) if isinstance(x, Position)}
        self._index = {position.column: at for at, position in self._positions.items()}
        self._insertions = {x: slots.index(x) for x in parts if isinstance(x, Insertion)}
        self._nested = largest_nested(self._pairs)
        self._knots = helices_of(sorted({*self._pairs} - {*self._nested}), [*self._index])
        self._others = [pair for pair in self._covarying if pair not in self._pairs]
        nested = [(self._index[i], self._index[j]) for i, j in self._nested]
        self._points = lay_out_upright(len(slots), nested)
        if np.ptp(self._points.real) * _LEAST_STEP > TWO_COLUMNS:
            round_loops = lay_out(len(slots), nested)
            self._points = min(self._points, round_loops, key=lambda points: np.ptp(points.real))
        elif _is_cloverleaf(nested, len(slots)):
            self._points = self._points.conj()
        self._labels = self._place_labels()
        taken = self._labels.taken
        self._corner = taken.real.min() - 0.9 + 1j * (taken.imag.max() + 0.9)
        self._size = np.ptp(taken.real) + 1.8, np.ptp(taken.imag) + 1.8
        least = self._size[0] * _LEAST_STEP
        self.width = float(next(x for x in (ONE_COLUMN, TWO_COLUMNS, least) if x >= least))

    def paint(self, page: Page) -> None:
        width, height = self._size
        step = max(_LEAST_STEP, min(page.width / width, _MOST_HEIGHT / height, _LARGEST_STEP))
        shift = (page.width - width * step) / 2 + 1j * page.top - self._corner * step
        points = self._points * step + shift
        places = {column: points[at] for column, at in self._index.items()}
        self._paint_backbone(page, points, step)
        page.bands([points[strand] for strand in self._knot_strands()], _KNOT, 1.15 * step, 0.3)
        self._paint_pairs(page, self._nested, places, step)
        for column in {column for pair in self._others[:_MOST_OTHER_PAIRS] for column in pair}:
            _ring(page, places[column], step)
        _paint_positions(page, points[[*self._positions]], [*self._positions.values()], step)
        page.lines([line * step + shift for line in self._labels.leaders], GREY, 0.35)
        for text, at, colour in [("5′", self._points[0], INK), *self._labels.places]:  # noqa: RUF001
            page.text(at * step + shift, text, _label_size(step), ha="center", color=colour)
        page.top -= height * step + 2
        self._paint_knots(page, min(step, 7.5))

    def legend(self, page: Page) -> None:
        def keys(letter: str, levels: Sequence[float]) -> list[Key]:
            return [
                Key(
                    f"{least:.0%}" if least else "fewer",
                    partial(_paint_position, page, Position(0, letter, level)),
                    5,
                )
                for level, least in enumerate(levels)
                if least or any(each.level == level for each in self._positions.values())
            ]

        page.legend([Key("base in"), *keys("N", IDENTITY_LEVELS), Key("R = A or G, Y = C or U")])
        page.legend([Key("any base in"), *keys("", PRESENCE_LEVELS), Key("of rows, weighted")])
        others = "other covarying pair"
        if len(self._others) > _MOST_OTHER_PAIRS:
            others += f"s: the best {_MOST_OTHER_PAIRS} of {len(self._others)}"

        def band(colour: str, width: float, at: complex) -> None:
            page.bands([[at - 5 + width / 2, at + 5 - width / 2]], colour, width)

        marks = (
            (self._covarying, Key("covarying pair", partial(band, COVARYING, 5.5), 10)),
            (self._knots, Key("pseudoknot", partial(band, _KNOT, 5.5), 10)),
            (self._insertions, Key("variable length", partial(band, INK, 1.3), 10)),
            (self._others, Key(others, lambda at: _ring(page, at, 5), 6)),
        )
        page.legend([key for occurs, key in marks if occurs])

    def _knot_strands(self) -> list[list[int]]:
        """The points of both strands of each pseudoknot. A lone base stands twice, for a line."""
        ends = (
            sorted(self._index[x] for x in side)
            for k in self._knots
            for side in zip(*k, strict=True)
        )
        return [[own[0], *range(own[0], own[-1] + 1)] for own in ends]

    def _place_labels(self) -> Labels:
        points = self._points
        middles = [points[[self._index[i], self._index[j]]].mean() for i, j in self._nested]
        labels = Labels(np.append(along_backbone(points)[0], middles))

        def add(text: str, anchors: Points, colour: str) -> None:
            labels.add(text, text_width(text, 10) * _LETTER / 10, anchors, colour)

        for name, pair in zip(ascii_lowercase, self._others[:_MOST_OTHER_PAIRS], strict=False):
            for column in pair:
                add(name, points[[self._index[column]]], BLUE)
        for insertion, at in self._insertions.items():
            add(insertion.label(), points[at : at + 2], INK)
        for number, strand in enumerate(self._knot_strands()):
            from_middle = np.argsort(abs(np.array(strand) - np.mean(strand)), kind="stable")
            add(f"PK{number // 2 + 1}", points[strand][from_middle], _KNOT_LABEL)
        return labels

    def _paint_backbone(self, page: Page, points: Points, step: float) -> None:
        """Only where neighbours lie apart, at the 5' end, and boldly for insertions."""
        gaps = [
            _shortened(ends, 0.5 * step)
            for ends in pairwise(points[2:])
            if abs(ends[0] - ends[1]) > 1.45 * step
        ]
        page.lines([*gaps, _shortened(points[:3], 0.6 * step)], GREY, 0.07 * step)
        lines = [
            _shortened(points[at - 1 : at + 3], 0.65 * step) for at in self._insertions.values()
        ]
        page.bands(lines, INK, 0.18 * step, 1.5)

    def _paint_pairs(
        self, page: Page, pairs: Sequence[Pair], places: dict[int, complex], step: float
    ) -> None:
        ends = {pair: [places[pair[0]], places[pair[1]]] for pair in pairs}
        page.bands([ends[x] for x in pairs if x in self._covarying], COVARYING, 0.9 * step)
        page.lines([_shortened(each, 0.55 * step) for each in ends.values()], INK, 0.08 * step)

    def _paint_knots(self, page: Page, step: float) -> None:
        """Each pseudoknot again as a helix, with its 5' strand on top."""
        x, height = 0.0, (PAIR_WIDTH + 2) * step
        for number, knot in enumerate(self._knots, 1):
            offsets = self._along_helix(knot)
            length = max(offset.real for offset in offsets.values())
            own = min(step, page.width / (length + 7))
            if x and x + (length + 6) * own > page.width:
                x, page.top = 0, page.top - height
            start = x + 4.6 * own + 1j * (page.top - own)
            places = {column: start + offset * own for column, offset in offsets.items()}
            size, across = _label_size(own), -1j * PAIR_WIDTH * own
            page.text(start - 4.6 * own + across / 2, f"PK{number}", size, color=_KNOT_LABEL)
            for at, end in ((start, "5′"), (start + across, "3′")):  # noqa: RUF001
                page.text(at - 0.7 * own, end, size, ha="right")
            page.bands(
                [[at, at + length * own] for at in (start, start + across)], _KNOT, 1.15 * own, 0.3
            )
            self._paint_pairs(page, knot, places, own)
            positions = [self._positions[self._index[column]] for column in places]
            _paint_positions(page, np.array([*places.values()]), positions, own)
            x += (length + 7) * own
        page.top -= height * bool(self._knots)

    def _along_helix(self, helix: Sequence[Pair]) -> dict[int, complex]:
        """Where the columns of a level helix lie, those of its bulges too."""
        offsets, x = {helix[0][0]: 0j, helix[0][1]: -1j * PAIR_WIDTH}, 0
        for (i, j), (k, l) in pairwise(helix):
            upper = [column for column in range(i + 1, k) if column in self._index]
            lower = [column for column in range(j - 1, l, -1) if column in self._index]
            for bulge, y in ((upper, 0), (lower, -1j * PAIR_WIDTH)):
                offsets |= {column: x + at + y for at, column in enumerate(bulge, 1)}
            x += max(len(upper), len(lower)) + 1
            offsets |= {k: x, l: x - 1j * PAIR_WIDTH}
        return offsets


def _is_cloverleaf(pairs: Sequence[Pair], length: int) -> bool:
    """Whether it is shaped like a tRNA, which is always drawn with its stem on top."""
    arms = [k for (_, j), (k, _) in pairwise(pairs) if k > j]  # where all but the first start
    depths = {sum(i < start < j for i, j in pairs) for start in arms}
    return len(arms) in (2, 3) and len(depths) == 1 and min(depths) >= 5 and 60 < length < 100


def _label_size(step: float) -> float:
    return min(_LETTER * step, 6.5)


def _shortened(path: Sequence[complex] | Points, by: float) -> Points:
    points = np.array(path)
    inwards = points[[1, -2]] - points[[0, -1]]
    points[[0, -1]] += by * inwards / abs(inwards)
    return points


def _ring(page: Page, at: complex, step: float) -> None:
    page.discs(np.array([at]), 0.52 * step, "none", BLUE, 0.08 * step)


def _paint_position(page: Page, position: Position, at: complex) -> None:
    _paint_positions(page, np.array([at]), [position], 7)


def _paint_positions(page: Page, at: Points, positions: Sequence[Position], step: float) -> None:
    """The most conserved letters are bold as well as red, for readers who see no red."""
    levels = np.array([position.level for position in positions])
    letters = np.array([position.letter for position in positions])
    for level, colour in enumerate(_LEVEL_COLOURS):
        if (own := (levels == level) & (letters != "")).any():
            face, colours = (
                "" if level else "bold",
                [colour if level < 2 else "#777777"] * own.sum(),
            )
            page.letters(at[own], letters[own].tolist(), colours, _LETTER * step, face)
        if (own := (levels == level) & (letters == "")).any():
            radius = (0.28 if PRESENCE_LEVELS[level] else 0.14) * step
            page.discs(at[own], radius, colour, INK, 0.05 * step)
