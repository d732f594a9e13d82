"""Colours that colour-blind readers can tell apart: Okabe and Ito's, and one scale of lightness."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

INK, GREY, PALE, WHITE = "#1a1a1a", "#8c8c8c", "#e4e4e4", "#ffffff"
ORANGE, SKY, GREEN, YELLOW = "#e69f00", "#56b4e9", "#009e73", "#f0e442"
BLUE, VERMILION, PURPLE = "#0072b2", "#d55e00", "#cc79a7"
RED = "#e02810"  # for the convention of R2R; light enough to differ from black without its hue

CYCLE = ORANGE, SKY, GREEN, YELLOW, BLUE, VERMILION, PURPLE
BASE_COLOURS = {"A": ORANGE, "C": SKY, "G": GREEN, "U": YELLOW}
SCALE = "#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#253494"


class LegendEntry(NamedTuple):
    """A coloured patch, or a line if `dashes` names a line style."""

    label: str
    colour: str
    dashes: str = ""


def shades(fractions: Iterable[float]) -> list[str]:
    """The colour of each value from 0 to 1."""
    return [SCALE[int(np.clip(fraction * len(SCALE), 0, len(SCALE) - 1))] for fraction in fractions]


def shade_legend(what: str) -> list[LegendEntry]:
    step = 1 / len(SCALE)
    return [
        LegendEntry(f"{what} {n * step:.1f} to {(n + 1) * step:.1f}", colour)
        for n, colour in enumerate(SCALE)
    ]


def tint(colour: str) -> str:
    """The colour with much white.

    >>> tint("#000000")
    '#b3b3b3'
    """
    return "#" + bytes(255 - (255 - part) * 3 // 10 for part in bytes.fromhex(colour[1:])).hex()


def text_colour_on(colour: str) -> str:
    """Black or white, whichever reads better."""
    red, green, blue = bytes.fromhex(colour[1:])
    return INK if 0.3 * red + 0.59 * green + 0.11 * blue > 115 else WHITE
