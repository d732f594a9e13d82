"""A long alignment at a glance: tracks along its columns, under its conserved regions."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from stemloom.drawing import palette
from stemloom.drawing.canvas import FONT_SIZE, chart, finished, label, write
from stemloom.drawing.palette import LegendEntry
from stemloom.drawing.picture import Picture
from stemloom.drawing.rows import numbers_of, title_of
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.arrays import Float64Array, UInt8Matrix
from stemloom.rna.conserved_region import ConservedRegion
from stemloom.rna.errors import counted
from stemloom.rna.regions import column_identity, pair_evidence
from stemloom.rna.structure import parse_pairs
from stemloom.rna.summary import letters_of

_WIDTH, _REGIONS_HEIGHT, _TRACK_HEIGHT, _ROW_HEIGHT, _SPACE = 10.0, 1.5, 0.6, 0.14, 0.2
_WINDOWS, _PIXELS, _MOST_ROWS, _MOST_NUMBERED = 300, 2_000, 30, 10
_BEST = LegendEntry("the best regions, with their ranks", palette.VERMILION)
_OTHER = LegendEntry("other regions", palette.SKY)
_PAIRED = LegendEntry("columns in a consensus pair", palette.GREEN)
_COVARYING = LegendEntry("in one with a compensatory change", palette.YELLOW)
_BASES = LegendEntry("a row's bases; its gaps are white", palette.GREY)


def overview(alignment: Alignment, regions: Sequence[ConservedRegion]) -> Picture:
    """The regions' scores; pairing, identity and confidence in windows; and each row's gaps."""
    letters = letters_of(alignment.rows)
    width, shown = letters.shape[1], alignment.rows[:_MOST_ROWS]
    window = -(-width // _WINDOWS)
    edges = np.r_[0:width:window, width]
    shares = _shares(alignment, letters, edges[:-1])
    heights = [_REGIONS_HEIGHT, *[_TRACK_HEIGHT] * len(shares), _ROW_HEIGHT * len(shown)]
    frame, (top, *middle, bottom) = _stacked_axes(heights, width)
    _draw_regions(top, regions, width)
    _number_by_row(top, alignment.rows[0])
    for axes, (name, layers) in zip(middle, shares.items(), strict=True):
        for values, colour in layers:
            axes.stairs(values, edges + 0.5, fill=True, color=colour, linewidth=0)
        axes.set(ylim=(0, 1), yticks=[0, 1])
        _name_track(axes, name)
    _draw_rows(bottom, shown, letters[:_MOST_ROWS])
    title = f"{title_of(alignment)}\n{counted(width, 'column')} in windows of {window:,}; "
    title += counted(len(regions), "conserved region")
    title += f"; the first {len(shown)} rows shown" * (len(shown) < len(letters))
    legend = [_BEST, _OTHER, _PAIRED, _COVARYING] * bool(alignment.consensus_structure)
    return finished(frame, title, [*legend, _BASES])


def _shares(
    alignment: Alignment, letters: UInt8Matrix, starts: Float64Array
) -> dict[str, list[tuple[Float64Array, str]]]:
    """For each track, its layers: a value from 0 to 1 for each window, and a colour."""
    ones = np.ones(letters.shape[1])

    def share(part: Float64Array, whole: Float64Array = ones) -> Float64Array:
        above, below = (np.add.reduceat(each, starts.astype(int)) for each in (part, whole))
        return np.asarray(above / np.maximum(below, 1))

    tracks = {}
    if alignment.consensus_structure:
        paired, covarying = np.zeros((2, len(ones)))
        for i, j in parse_pairs(alignment.consensus_structure):
            paired[[i, j]], covarying[[i, j]] = 1, pair_evidence(letters, i, j).is_covarying
        tracks["paired"] = [(share(paired), _PAIRED.colour), (share(covarying), _COVARYING.colour)]
    tracks["identity"] = [(share(*column_identity(letters)), palette.BLUE)]
    if alignment.confidence:
        tracks["confidence"] = [(share(np.array(alignment.confidence)), palette.PURPLE)]
    return tracks


def _stacked_axes(heights: Sequence[float], width: int) -> tuple[Axes, list[Axes]]:
    """An empty frame, and in it axes of these heights in inches, from the top."""
    total = sum(heights) + _SPACE * (len(heights) - 1)
    frame, stack, top = chart(_WIDTH, total), [], total
    frame.set_axis_off()
    for height in heights:
        axes = frame.figure.add_axes((0, (top - height) / total, 1, height / total))
        axes.set_xlim(0.5, width + 0.5)
        axes.xaxis.set_major_locator(MaxNLocator(12, steps=[1, 2, 5, 10], integer=True))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.tick_params(labelsize=FONT_SIZE - 1, labelbottom=False)
        axes.spines[["top", "right"]].set_visible(False)
        stack.append(axes)
        top -= height + _SPACE
    return frame, stack


def _name_track(axes: Axes, name: str) -> None:
    axes.set_ylabel(name, fontsize=FONT_SIZE, rotation=0, ha="right", va="center")


def _draw_regions(axes: Axes, regions: Sequence[ConservedRegion], width: int) -> None:
    highest = max((region.score for region in regions), default=1)
    for own, entry in (regions[_MOST_NUMBERED:], _OTHER), (regions[:_MOST_NUMBERED], _BEST):
        x = [at for r in own for at in (r.start - 0.5, r.start - 0.5, r.end + 0.5, r.end + 0.5)]
        y = [height for region in own for height in (0, region.score, region.score, 0)]
        axes.fill(x, y, color=entry.colour, linewidth=0.3)
    placed: list[tuple[float, float]] = []
    for region in regions[:_MOST_NUMBERED]:
        middle, above = (region.start + region.end) / 2, region.score + 0.02 * highest
        while any(
            abs(middle - x) < width / 60 and abs(above - y) < highest / 11 for x, y in placed
        ):
            above += highest / 40
        placed.append((middle, above))
        write(axes, middle, above, str(region.rank), ha="center", va="bottom", fontsize=8)
    axes.set_ylim(0, max((y for _, y in placed), default=1) + 0.15 * highest)
    _name_track(axes, "score of\nthe region")


def _number_by_row(axes: Axes, row: Row) -> None:
    """Above the axes, round positions of one RNA at their columns."""
    column_of = {number: at for at, number in enumerate(numbers_of(row), 1) if number}
    if not column_of:
        return
    share = (column_of[row.end] - column_of[row.start] + 1) / len(row.sequence)
    locator = MaxNLocator(max(1, round(12 * share)), steps=[1, 2, 5, 10], integer=True)
    ticks = [int(at) for at in locator.tick_values(row.start, row.end + 1) if at in column_of]
    ruler = axes.secondary_xaxis("top")
    ruler.set_xticks([column_of[at] for at in ticks], [f"{at:,}" for at in ticks])
    ruler.tick_params(labelsize=FONT_SIZE - 1)
    ruler.set_xlabel(f"position in {label(row.name)}", fontsize=FONT_SIZE, parse_math=False)


def _draw_rows(axes: Axes, rows: Sequence[Row], letters: UInt8Matrix) -> None:
    width = letters.shape[1]
    starts = np.unique(np.arange(_PIXELS) * width // _PIXELS)
    bases = np.add.reduceat((letters != ord(GAP)).astype(float), starts, axis=1)
    axes.imshow(
        bases / np.diff(starts, append=width),
        cmap=LinearSegmentedColormap.from_list("bases", [palette.WHITE, _BASES.colour]),
        vmin=0,
        vmax=1,
        aspect="auto",
        extent=(0.5, width + 0.5, len(rows) - 0.5, -0.5),
        interpolation="none",
    )
    axes.hlines(np.arange(len(rows) - 1) + 0.5, 0.5, width + 0.5, palette.WHITE, linewidth=2)
    names = [label(row.name) for row in rows]
    axes.set_yticks(range(len(rows)), names, fontsize=FONT_SIZE - 1, parse_math=False)
    axes.tick_params(labelbottom=True, left=False)
    axes.set_xlabel("column", fontsize=FONT_SIZE)
