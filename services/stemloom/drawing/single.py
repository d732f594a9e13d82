"""Pictures of one RNA."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from stemloom.drawing.canvas import FONT_SIZE, chart, finished, label
from stemloom.drawing.molecule import bond_keys, molecule_of, paint, pairs_of
from stemloom.drawing.palette import (
    BASE_COLOURS,
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    Key,
    shade_keys,
    shades,
)
from stemloom.drawing.picture import Picture
from stemloom.rna.molecule import Rna

Reals = NDArray[np.float64]

_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2


def structure(rna: Rna) -> Picture:
    """Coloured by how likely each base is as drawn, if that is known; else by letter."""
    if rna.ensemble is None:
        colours = [BASE_COLOURS.get(letter, PALE) for letter in rna.sequence]
        keys = [Key(*entry) for entry in BASE_COLOURS.items()]
        keys += [Key("uncertain", PALE)] * (PALE in colours)
    else:
        colours, keys = shades(_chances_as_drawn(rna)), shade_keys("probability")
    molecule = molecule_of(rna, colours)
    canvas, (points,) = paint([molecule])
    canvas.mark(0, range(len(rna)), points)
    return canvas.picture(_title(rna), keys + bond_keys([molecule]))


def dot_plot(rna: Rna) -> Picture:
    """Probabilities above the diagonal, and the structure below."""
    axes, keys = square_chart(len(rna), len(rna)), [Key("pair of the structure", INK)]
    axes.axline((1, 1), slope=1, color=GREY, linewidth=0.5)
    i, j = np.array(pairs_of(rna), int).reshape(-1, 2).T + 1
    add_squares(axes, i, j, np.ones(len(i)), [INK])
    if rna.ensemble is not None:
        i, j, chance = _ensemble_columns(rna)
        add_squares(axes, j + 1, i + 1, np.sqrt(chance), [BLUE])
        keys.insert(0, Key("pair of the ensemble; the area is its probability", BLUE))
    axes.set_xlabel("position", fontsize=FONT_SIZE)
    axes.set_ylabel("position", fontsize=FONT_SIZE)
    return finished(axes, _title(rna), keys)


def mountain(rna: Rna) -> Picture:
    """The number of pairs around each base."""
    i, j = np.array(pairs_of(rna), int).reshape(-1, 2).T
    curves = {Key("structure", ORANGE, "solid"): (i, j, np.ones(len(i)))}
    if rna.ensemble is not None:
        curves[Key("mean of the ensemble", BLUE, "dashed")] = _ensemble_columns(rna)
    axes, room = chart(7, 2.6), len(rna) + 1
    for (_, colour, dashes), (i, j, weight) in curves.items():
        height = (np.bincount(i + 1, weight, room) - np.bincount(j + 1, weight, room)).cumsum()
        axes.plot(np.arange(room) + 0.5, height, color=colour, linestyle=dashes, linewidth=1.3)
    axes.set(xlim=(0.5, len(rna) + 0.5), ylim=(0, max(axes.get_ylim()[1], 1)))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("position", fontsize=FONT_SIZE)
    axes.set_ylabel("enclosing pairs", fontsize=FONT_SIZE)
    axes.spines[["top", "right"]].set_visible(False)
    return finished(axes, _title(rna), curves)


def square_chart(across: int, down: int) -> Axes:
    """Axes for positions against positions, from the top left."""
    longer = max(across, down)
    inches = float(np.clip(longer / 60, 5, 10))
    axes = chart(*(inches * max(length / longer, 0.3) for length in (across, down)))
    axes.set(xlim=(0.5, across + 0.5), ylim=(down + 0.5, 0.5))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.grid(color=PALE, linewidth=0.5)
    axes.set_axisbelow(True)
    return axes


def add_squares(
    axes: Axes, x: NDArray[np.int64], y: NDArray[np.int64], sides: Reals, colours: list[str]
) -> None:
    """In a long RNA they are larger than a base, or none would show."""
    sides = sides * max(1, axes.get_xlim()[1] / 220)
    squares = np.stack([x, y], axis=1)[:, None] + sides[:, None, None] * _CORNERS
    axes.add_collection(PolyCollection(list(squares), facecolors=colours), autolim=False)


def _ensemble_columns(rna: Rna) -> tuple[NDArray[np.int64], NDArray[np.int64], Reals]:
    table = np.array([pair[:3] for pair in rna.ensemble.pairs] if rna.ensemble else []).reshape(
        -1, 3
    )
    return table[:, 0].astype(int) - 1, table[:, 1].astype(int) - 1, table[:, 2]


def _chances_as_drawn(rna: Rna) -> Reals:
    """Of its pair for a paired base, and else that it is unpaired."""
    i, j, chance = _ensemble_columns(rna)
    drawn = 1.0 - np.bincount(np.r_[i, j], np.r_[chance, chance], len(rna))
    of_pair = dict(zip(zip(i.tolist(), j.tolist(), strict=True), chance, strict=True))
    for pair in pairs_of(rna):
        drawn[list(pair)] = of_pair.get(pair, 0)
    return np.asarray(drawn, float)


def _title(rna: Rna) -> str:
    energy = "" if rna.energy is None else f", {rna.energy:.2f} kcal/mol"
    return f"{label(rna.name)} ({len(rna):,} nt{energy})"
