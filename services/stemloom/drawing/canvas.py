"""Figures with a title above and a legend below: charts, and canvases measured in bases."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import IdentityTransform

from stemloom.drawing.layout import Points, as_rows
from stemloom.drawing.palette import GREY, INK, Key, ink_on
from stemloom.drawing.picture import Picture, Spot

FONT_SIZE = 9
_LONGEST_NAME = 48
_PAGE_INCHES, _MOST_INCHES, _LARGEST_UNIT = 12, 40, 0.19
_SQUARE = Path([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)], closed=True)


def label(name: str) -> str:
    """A name that fits a picture.

    >>> label("a\\tb"), len(label("x" * 99))
    ('a b', 48)
    """
    plain = "".join(letter if letter.isprintable() else " " for letter in name).strip()
    if len(plain) <= _LONGEST_NAME:
        return plain or "unnamed"
    return f"{plain[: _LONGEST_NAME - 13]}…{plain[-12:]}"


def chart(width: float, height: float) -> Axes:
    """Axes of that many inches. What lies around them is added when the picture is rendered."""
    figure = Figure((width, height))
    FigureCanvasAgg(figure)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.tick_params(labelsize=FONT_SIZE - 1)
    return axes


def write(axes: Axes, x: float, y: float, text: str, **style: Any) -> None:
    """Text in which a `$` is a dollar."""
    style.setdefault("fontsize", FONT_SIZE)
    style.setdefault("va", "center")
    axes.text(x, y, text, parse_math=False, **style)


def finished(axes: Axes, title: str, keys: Iterable[Key], spots: Sequence[Spot] = ()) -> Picture:
    """The picture, with the title and legend clear of all that has been drawn."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    picture = Picture(figure, title, spots)
    drawn = picture.bounds()
    # A large sheet is seen from afar.
    size = FONT_SIZE * max(1, drawn.width / _PAGE_INCHES)
    middle, width, height = (drawn.x0 + drawn.x1) / 2, *figure.get_size_inches()
    figure.text(
        middle / width,
        drawn.y1 / height,
        title,
        size=size * 1.25,
        ha="center",
        va="bottom",
        parse_math=False,
    )
    if keys := list(keys):
        handles = [
            Line2D([], [], color=colour, linestyle=dashes, linewidth=1.8)  # type: ignore[arg-type]
            if dashes
            else Patch(facecolor=colour, edgecolor=GREY, linewidth=0.4)
            for _, colour, dashes in keys
        ]
        entry_inches = (max(len(key.label) for key in keys) * 0.55 + 5) * size / 72
        legend = axes.legend(
            handles,
            [key.label for key in keys],
            loc="upper center",
            bbox_to_anchor=(middle / width, drawn.y0 / height),
            ncols=max(1, int(max(drawn.width, 4) / entry_inches)),
            fontsize=size,
            frameon=False,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
    return picture


class Canvas:
    """A sheet that holds some points, where one unit is the room of a base."""

    def __init__(self, held: Points, margin: float = 2.5, least_unit: float = 0.065) -> None:
        corners = as_rows(held.ravel())
        self._low, high = corners.min(axis=0) - margin, corners.max(axis=0) + margin
        extent = high - self._low
        unit = np.clip(_PAGE_INCHES / extent[0], least_unit, _LARGEST_UNIT)
        self.unit = float(min(unit, _MOST_INCHES / extent[0], 4 * _MOST_INCHES / extent[1]))
        self.axes = chart(*extent * self.unit)
        self.axes.set(xlim=(self._low[0], high[0]), ylim=(self._low[1], high[1]))
        self.axes.set_axis_off()
        self._spots: list[Spot] = []

    def points(self, units: float) -> float:
        """A length as matplotlib measures type and lines."""
        return units * self.unit * 72

    def lines(
        self, paths: Any, colour: Any = INK, width: Any = 0.12, dashes: Any = "solid"
    ) -> None:
        """Each path is a run of points."""
        widths = np.maximum(self.points(width), 0.25)
        rows = [as_rows(np.asarray(path)) for path in paths]
        self.axes.add_collection(
            LineCollection(rows, colors=colour, linewidths=widths, linestyles=dashes, zorder=1)
        )

    def bases(self, at: Points, letters: Sequence[str], colours: Sequence[str]) -> None:
        """Lettered discs."""
        self._stamp(Path.unit_circle(), at, 0.45, colours, GREY)
        self.letters(at, letters, [ink_on(colour) for colour in colours])

    def cells(self, at: Points, colours: Sequence[str]) -> None:
        """Squares that tile the plane."""
        self._stamp(_SQUARE, at, 0.5, colours)

    def letters(
        self, at: Points, texts: Sequence[str], colours: Sequence[str], size: float = 0.68
    ) -> None:
        """Short texts as shapes, each made once and placed often. Two letters share a disc."""
        places = defaultdict(list)
        for point, text, colour in zip(at, texts, colours, strict=True):
            places[text, colour].append(point)
        for (text, colour), own in places.items():
            scale = 0.72 if len(text) == 2 and text.isalpha() else 1
            self._stamp(_shape_of(text), np.array(own), size * scale, [colour])

    def mark(self, row: int, positions: Iterable[int], at: Points) -> None:
        """Note where the bases of a row lie, for the report's pointer."""
        inches = ((as_rows(at) - self._low) * self.unit).tolist()
        self._spots += [
            Spot(row, int(position), x, y, self.unit / 2)
            for position, (x, y) in zip(positions, inches, strict=True)
        ]

    def picture(self, title: str, keys: Iterable[Key]) -> Picture:
        return finished(self.axes, title, keys, self._spots)

    def _stamp(
        self, shape: Path, at: Points, size: float, colours: Any, edge: str = "none"
    ) -> None:
        stamps = PathCollection(
            [shape],
            sizes=[self.points(size) ** 2],
            offsets=as_rows(at),
            offset_transform=self.axes.transData,
            facecolors=colours,
            edgecolors=edge,
            linewidths=self.points(0.04),
            zorder=2,
        )
        stamps.set_transform(IdentityTransform())
        self.axes.add_collection(stamps, autolim=False)


@cache
def _shape_of(text: str) -> Path:
    """At size 1, centred on its capitals."""
    shape = TextPath((0, 0), text, size=1)
    corners = np.asarray(shape.vertices)
    middle = shape.get_extents().intervalx.mean()
    return Path(corners - (middle, 0.365), shape.codes)
