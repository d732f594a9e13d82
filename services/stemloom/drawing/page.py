"""A canvas as wide as a journal's column, measured in points and filled from the top down."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.textpath import text_to_path

from stemloom.drawing.canvas import Canvas, font, write
from stemloom.drawing.layout import as_rows
from stemloom.drawing.palette import INK
from stemloom.drawing.picture import MARGIN, Picture, rendering

# 85 and 175 mm, less the margins of a saved picture.
ONE_COLUMN, TWO_COLUMNS = (72 * (mm / 25.4 - 2 * MARGIN) for mm in (85, 175))
SMALLEST_TYPE, TYPE, LINE_HEIGHT = 5.0, 5.5, 8.5

_DPI, _MOST_PIXELS = 400, 2e7


class Key(NamedTuple):
    """An entry of a legend: `paint` draws its symbol, `width` points wide, around a point."""

    text: str
    paint: Callable[[complex], object] | None = None
    width: float = 0


class Page(Canvas):
    """x runs from 0 to `width`. `top`, where the free space starts, falls from 0."""

    def __init__(self, width: float) -> None:
        super().__init__(np.array([0, 72 + 72j]), margin=0)
        self.unit, self.width, self.top = 1 / 72, width, 0.0

    def text(self, at: complex, text: str, size: float = TYPE, **style: Any) -> None:
        """Write from a point at half the height of a capital."""
        style = {"color": INK, "va": "baseline", "fontsize": size} | style
        write(self.axes, at.real, at.imag - 0.365 * size, text, **style)

    def heading(self, text: str) -> None:
        size = min(7, 7 * self.width / text_width(text, 7, "bold") / 1.02)
        self.text(1j * (self.top - 4), text, size, fontweight="bold")
        self.top -= 12

    def bands(self, paths: Any, colour: str, width: float, zorder: float = 0.5) -> None:
        """Draw broad lines with round ends, by default behind all else."""
        rows = [as_rows(np.asarray(path)) for path in paths]
        style: Any = {"capstyle": "round", "joinstyle": "round", "zorder": zorder}
        self.axes.add_collection(LineCollection(rows, colors=colour, linewidths=width, **style))

    def legend(self, keys: Sequence[Key]) -> None:
        """Set the keys in a line, or in as many as it takes."""
        x = 0.0
        for text, paint, width in keys:
            indent = width + 2 * bool(width)
            if x and x + indent + text_width(text) > self.width:
                x, self.top = 0, self.top - LINE_HEIGHT
            at = x + 1j * (self.top - LINE_HEIGHT / 2)
            if paint:
                paint(at + width / 2)
            self.text(at + indent, text)
            x += indent + text_width(text) + 6
        self.top -= LINE_HEIGHT * bool(keys)

    def finished(self, title: str) -> Picture:
        figure = self.axes.get_figure(root=True)
        assert figure is not None
        width, height = self.width / 72, -self.top / 72
        self.axes.set(xlim=(0, self.width), ylim=(self.top, 0))
        figure.set_size_inches(width, height)
        figure.set_dpi(min(_DPI, (_MOST_PIXELS / width / height) ** 0.5))
        return Picture(figure, title, [spot._replace(y=spot.y + height) for spot in self._spots])


def text_width(text: str, size: float = TYPE, face: str = "") -> float:
    """In points."""
    with rendering():
        extent = text_to_path.get_text_width_height_descent(text, font(face, size), ismath=False)
    return extent[0]
