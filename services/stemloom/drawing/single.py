"""Pictures of one RNA."""

from bisect import bisect

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from stemloom.drawing import palette
from stemloom.drawing.canvas import FONT_SIZE, chart, finished, label
from stemloom.drawing.molecule import diagram_of, paint, pair_legend, pairs_of
from stemloom.drawing.palette import LegendEntry, shade_legend, shades
from stemloom.drawing.picture import Picture
from stemloom.rna.arrays import Float64Array, Int64Array
from stemloom.rna.molecule import Rna

# The classes and hues that ShapeMapper and RNAstructure use.
_REACTIVITY_LIMITS = 0.4, 0.85
_REACTIVITY_COLOURS = palette.INK, palette.ORANGE, palette.RED
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2


def structure(rna: Rna) -> Picture:
    """The 2D structure, coloured by reactivity, or else by probability, or else by base."""
    if rna.is_probed:
        colours, legend = _by_reactivity(rna)
    elif rna.ensemble is None:
        colours = [palette.BASE_COLOURS.get(letter, palette.PALE) for letter in rna.sequence]
        legend = [LegendEntry(*entry) for entry in palette.BASE_COLOURS.items()]
        legend += [LegendEntry("uncertain", palette.PALE)] * (palette.PALE in colours)
    else:
        colours, legend = shades(_probabilities_as_drawn(rna)), shade_legend("probability")
    diagram = diagram_of(rna, colours)
    canvas, (points,) = paint([diagram])
    canvas.mark(0, range(len(rna)), points)
    return canvas.picture(_title(rna), legend + pair_legend([diagram]))


def dot_plot(rna: Rna) -> Picture:
    """Probabilities above the diagonal, and the structure below."""
    axes, legend = (
        square_chart(len(rna), len(rna)),
        [LegendEntry("pair of the structure", palette.INK)],
    )
    axes.axline((1, 1), slope=1, color=palette.GREY, linewidth=0.5)
    i, j = np.array(pairs_of(rna), int).reshape(-1, 2).T + 1
    add_squares(axes, i, j, np.ones(len(i)), [palette.INK])
    if rna.ensemble is not None:
        i, j, probability = _pair_probabilities(rna)
        add_squares(axes, j + 1, i + 1, np.sqrt(probability), [palette.BLUE])
        legend.insert(
            0, LegendEntry("pair of the ensemble; the area is its probability", palette.BLUE)
        )
    axes.set_xlabel("position", fontsize=FONT_SIZE)
    axes.set_ylabel("position", fontsize=FONT_SIZE)
    return finished(axes, _title(rna), legend)


def mountain(rna: Rna) -> Picture:
    """A mountain plot: the number of base pairs that enclose each base."""
    i, j = np.array(pairs_of(rna), int).reshape(-1, 2).T
    curves = {LegendEntry("structure", palette.ORANGE, "solid"): (i, j, np.ones(len(i)))}
    if rna.ensemble is not None:
        curves[LegendEntry("mean of the ensemble", palette.BLUE, "dashed")] = _pair_probabilities(
            rna
        )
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
    axes.grid(color=palette.PALE, linewidth=0.5)
    axes.set_axisbelow(True)
    return axes


def add_squares(
    axes: Axes, x: Int64Array, y: Int64Array, sides: Float64Array, colours: list[str]
) -> None:
    """The dots of a dot plot. In a long RNA they are enlarged, to stay visible."""
    sides = sides * max(1, axes.get_xlim()[1] / 220)
    squares = np.stack([x, y], axis=1)[:, None] + sides[:, None, None] * _CORNERS
    axes.add_collection(PolyCollection(list(squares), facecolors=colours), autolim=False)


def _by_reactivity(rna: Rna) -> tuple[list[str], list[LegendEntry]]:
    """Each base's colour, and the legend. Where a base has both, SHAPE is shown."""
    values = dict([*rna.dms, *rna.reactivities])
    colours = [
        _REACTIVITY_COLOURS[bisect(_REACTIVITY_LIMITS, values[at])]
        if at in values
        else palette.PALE
        for at in range(1, len(rna) + 1)
    ]
    reagent = " or ".join(["SHAPE"] * bool(rna.reactivities) + ["DMS"] * bool(rna.dms))
    low, high = _REACTIVITY_LIMITS
    labels = f"{reagent} reactivity below {low}", f"{low} to {high}", f"{high} or more"
    legend = list(map(LegendEntry, labels, _REACTIVITY_COLOURS))
    return colours, legend + [LegendEntry("no data", palette.PALE)] * (palette.PALE in colours)


def _pair_probabilities(rna: Rna) -> tuple[Int64Array, Int64Array, Float64Array]:
    """The 0-based ends and the probability of each base pair of the ensemble."""
    pairs = rna.ensemble.pairs if rna.ensemble else ()
    i, j, probability = (
        np.array([(p.i - 1, p.j - 1, p.probability) for p in pairs]).reshape(-1, 3).T
    )
    return i.astype(int), j.astype(int), probability


def _probabilities_as_drawn(rna: Rna) -> Float64Array:
    """For each base: the probability of its base pair as drawn, or of being unpaired."""
    i, j, probability = _pair_probabilities(rna)
    drawn = 1.0 - np.bincount(np.r_[i, j], np.r_[probability, probability], len(rna))
    of_pair = dict(zip(zip(i.tolist(), j.tolist(), strict=True), probability, strict=True))
    for pair in pairs_of(rna):
        drawn[list(pair)] = of_pair.get(pair, 0)
    return np.asarray(drawn, float)


def _title(rna: Rna) -> str:
    energy = "" if rna.energy is None else f", {rna.energy:.2f} kcal/mol"
    return f"{label(rna.name)} ({len(rna):,} nt{energy})"
