"""Figures with a title above and a legend below: charts, and canvases for structures."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import IdentityTransform

from stemloom.drawing.layout import Points, as_rows
from stemloom.drawing.palette import GREY, INK, LegendEntry, text_colour_on
from stemloom.drawing.picture import BaseLocation, Picture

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
    """Write text literally: `$` does not start a formula."""
    style.setdefault("fontsize", FONT_SIZE)
    style.setdefault("va", "center")
    axes.text(x, y, text, parse_math=False, **style)


def finished(
    axes: Axes, title: str, legend: Iterable[LegendEntry], spots: Sequence[BaseLocation] = ()
) -> Picture:
    """The picture, with the title and legend clear of all that has been drawn."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    picture = Picture(figure, title, spots)
    drawn = picture.bounds()
    # A large figure is viewed zoomed out, so its title and legend grow with it.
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
    if legend := list(legend):
        handles = [
            Line2D([], [], color=colour, linestyle=dashes, linewidth=1.8)  # type: ignore[arg-type]
            if dashes
            else Patch(facecolor=colour, edgecolor=GREY, linewidth=0.4)
            for _, colour, dashes in legend
        ]
        entry_inches = (max(len(entry.label) for entry in legend) * 0.55 + 5) * size / 72
        box = axes.legend(
            handles,
            [entry.label for entry in legend],
            loc="upper center",
            bbox_to_anchor=(middle / width, drawn.y0 / height),
            ncols=max(1, int(max(drawn.width, 4) / entry_inches)),
            fontsize=size,
            frameon=False,
        )
        for text in box.get_texts():
            text.set_parse_math(False)
    return picture


class Canvas:
    """Axes that enclose the given points. One unit is the space that a base takes."""

    def __init__(self, enclosed: Points, margin: float = 2.5, least_unit: float = 0.065) -> None:
        corners = as_rows(enclosed.ravel())
        self._low, high = corners.min(axis=0) - margin, corners.max(axis=0) + margin
        extent = high - self._low
        unit = np.clip(_PAGE_INCHES / extent[0], least_unit, _LARGEST_UNIT)
        self.unit = float(min(unit, _MOST_INCHES / extent[0], 4 * _MOST_INCHES / extent[1]))
        self.axes = chart(*extent * self.unit)
        self.axes.set(xlim=(self._low[0], high[0]), ylim=(self._low[1], high[1]))
        self.axes.set_axis_off()
        self._spots: list[BaseLocation] = []

    def points(self, units: float) -> float:
        """A length in typographic points, matplotlib's unit for fonts and lines."""
        return units * self.unit * 72

    def lines(
        self, paths: Any, colour: Any = INK, width: Any = 0.12, dashes: Any = "solid"
    ) -> None:
        """Draw a line through the points of each path."""
        widths = np.maximum(self.points(width), 0.25)
        rows = [as_rows(np.asarray(path)) for path in paths]
        self.axes.add_collection(
            LineCollection(rows, colors=colour, linewidths=widths, linestyles=dashes, zorder=1)
        )

    def bases(self, at: Points, letters: Sequence[str], colours: Sequence[str]) -> None:
        """Draw each base as a disc with its letter."""
        self.discs(at, 0.45, colours, GREY)
        self.letters(at, letters, [text_colour_on(colour) for colour in colours])

    def discs(self, at: Points, radius: float, colours: Any, edge: str, rim: float = 0.04) -> None:
        """Draw discs with a rim of that width."""
        self._draw_markers(Path.unit_circle(), at, radius, colours, edge, rim)

    def cells(self, at: Points, colours: Sequence[str]) -> None:
        """Draw unit squares."""
        self._draw_markers(_SQUARE, at, 0.5, colours)

    def letters(
        self,
        at: Points,
        texts: Sequence[str],
        colours: Sequence[str],
        size: float = 0.68,
        face: str = "",
    ) -> None:
        """Draw short texts, as one reused outline each. Two letters shrink to fit a disc."""
        places = defaultdict(list)
        for point, text, colour in zip(at, texts, colours, strict=True):
            places[text, colour].append(point)
        for (text, colour), own in places.items():
            scale = 0.72 if len(text) == 2 and text.isalpha() else 1
            self._draw_markers(_text_outline(text, face), np.array(own), size * scale, [colour])

    def mark(self, row: int, positions: Iterable[int], at: Points, radius: float = 0.5) -> None:
        """Record where the bases of a row are drawn, for the report's mouse-over."""
        inches = ((as_rows(at) - self._low) * self.unit).tolist()
        self._spots += [
            BaseLocation(row, int(position), x, y, self.unit * radius)
            for position, (x, y) in zip(positions, inches, strict=True)
        ]

    def picture(self, title: str, legend: Iterable[LegendEntry]) -> Picture:
        return finished(self.axes, title, legend, self._spots)

    def _draw_markers(
        self,
        outline: Path,
        at: Points,
        size: float,
        colours: Any,
        edge: str = "none",
        rim: float = 0,
    ) -> None:
        markers = PathCollection(
            [outline],
            sizes=[self.points(size) ** 2],
            offsets=as_rows(at),
            offset_transform=self.axes.transData,
            facecolors=colours,
            edgecolors=edge,
            linewidths=self.points(rim),
            zorder=2,
        )
        markers.set_transform(IdentityTransform())
        self.axes.add_collection(markers, autolim=False)


def font(face: str, size: float) -> FontProperties:
    """`face` may hold the words `mono` and `bold`."""
    family = "DejaVu Sans Mono" if "mono" in face else "DejaVu Sans"
    return FontProperties(family=family, weight="bold" if "bold" in face else "normal", size=size)


@cache
def _text_outline(text: str, face: str) -> Path:
    """The outline of a text at size 1, centred at half the height of a capital."""
    outline = TextPath((0, 0), text, prop=font(face, 1))
    corners = np.asarray(outline.vertices)
    middle = outline.get_extents().intervalx.mean()
    return Path(corners - (middle, 0.365), outline.codes)
