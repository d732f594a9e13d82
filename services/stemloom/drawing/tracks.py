"""The hits of a scan along their targets: a panel for each query, and a track for each target.

Each track has its own scale, so that a plasmid is as readable as the chromosome beside it.
Plus-strand arrows lie above its line and minus-strand arrows below; overlapping ones are stacked.
Coordinates are inches, with y growing downwards.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import MaxNLocator

from stemloom.drawing.canvas import FONT_SIZE, chart, finished, label, write
from stemloom.drawing.palette import GREY, INK, PALE, SCALE, LegendEntry
from stemloom.drawing.picture import Picture
from stemloom.drawing.scan_hits import ranked_by_query
from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import counted

_MOST_QUERIES, _MOST_TRACKS_A_QUERY, _MOST_TRACKS, _MOST_STACKED = 12, 30, 60, 8
_WIDTH, _ARROW_HEIGHT, _SHORTEST_ARROW, _ARROW_HEAD, _SPACE = 8.0, 0.11, 0.1, 0.06, 0.02
_LEVEL_HEIGHT, _HEADING_HEIGHT, _RULER_HEIGHT = _ARROW_HEIGHT + _SPACE, 0.38, 0.3
# The highest E-value of each shade but the palest, from the darkest.
_E_VALUE_STEPS = 1e-20, 1e-10, 1e-5, 0.01
_SHADES = SCALE[::-1]


class _Arrow(NamedTuple):
    left: float
    right: float
    level: int  # 1, 2, ... upwards for the plus strand; -1, -2, ... downwards for the minus strand
    colour: str


def hits_along_targets(hits: Sequence[Alignment], lengths: Mapping[str, int]) -> Picture:
    """`lengths` has those of the targets that are known; another track ends at its last hit."""
    axes, queries = chart(_WIDTH if hits else 3, 0.1), ranked_by_query(hits)
    axes.set_axis_off()
    if not hits:
        return finished(axes, "no hits", [])
    shown = list(queries.items())[:_MOST_QUERIES]
    most_tracks, top = min(_MOST_TRACKS_A_QUERY, _MOST_TRACKS // len(shown)), 0.0
    last_hit_ends: dict[str, int] = defaultdict(int)
    for target in (hit.rows[1] for hit in hits):
        last_hit_ends[target.name] = max(last_hit_ends[target.name], target.end)
    for query, own in shown:
        targets = defaultdict(list)
        for hit in own:
            targets[hit.rows[1].name].append(hit)
        heading = f"{label(query)}: {counted(len(own), 'hit')} in {counted(len(targets), 'target')}"
        heading += f", the best {most_tracks} targets shown" * (len(targets) > most_tracks)
        write(axes, 0, top + _HEADING_HEIGHT / 2, heading, fontweight="bold")
        top += _HEADING_HEIGHT
        for name, on_target in islice(targets.items(), most_tracks):
            known, end = lengths.get(name, 0), last_hit_ends[name]
            top = _track(axes, top, on_target, max(known, end), known >= end)
    axes.set(xlim=(0, _WIDTH), ylim=(top, 0))
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.set_size_inches(_WIDTH, top)
    title = f"scan: {counted(len(hits), 'hit')}"
    title += f" of {len(queries):,} queries" * (len(queries) > 1)
    title += f", the first {len(shown)} queries shown" * (len(queries) > len(shown))
    return finished(axes, title, _legend())


def _track(axes: Axes, top: float, hits: Sequence[Alignment], length: int, is_whole: bool) -> float:
    """Draw one target with its hits, which come best first. Returns where the next track starts."""
    arrows = _stacked(hits, length)
    levels = [0, *(arrow.level for arrow in arrows)]
    line = top + max(levels) * _LEVEL_HEIGHT + _SPACE
    bottom = line - min(levels) * _LEVEL_HEIGHT + 2 * _SPACE
    _ruler(axes, top, bottom, length)
    axes.plot([0, _WIDTH], [line, line], color=GREY, linewidth=1.2, zorder=2, clip_on=False)
    axes.add_collection(
        PolyCollection(
            [_outline(arrow, line) for arrow in arrows],
            facecolors=[arrow.colour for arrow in arrows],
            edgecolors=INK,
            linewidths=0.4,
            zorder=3,
            clip_on=False,
        )
    )
    write(axes, -0.12, line, label(hits[0].rows[1].name), ha="right")
    note = f"{'' if is_whole else '≥ '}{length:,} nt, {counted(len(hits), 'hit')}"
    note += f"\n{len(hits) - len(arrows):,} hidden by better ones" * (len(arrows) < len(hits))
    write(axes, _WIDTH + 0.12, line, note, fontsize=FONT_SIZE - 1)
    return bottom + _RULER_HEIGHT


def _stacked(hits: Sequence[Alignment], length: int) -> list[_Arrow]:
    """Each hit takes the free level nearest to the line, or is left out if there is none."""
    levels: dict[int, list[_Arrow]] = defaultdict(list)
    for hit in hits:
        start, end = (_WIDTH * at / length for at in (hit.rows[1].start - 1, hit.rows[1].end))
        half = max(end - start, _SHORTEST_ARROW) / 2
        left, right = (start + end) / 2 - half, (start + end) / 2 + half
        colour = _SHADES[bisect_left(_E_VALUE_STEPS, hit.e_value or 0)]
        sign = 1 if hit.strand == "+" else -1
        for level in range(sign, sign * (_MOST_STACKED + 1), sign):
            placed = levels[level]
            at = bisect_left(placed, left, key=lambda arrow: arrow.right)
            if at == len(placed) or right < placed[at].left:
                placed.insert(at, _Arrow(left, right, level, colour))
                break
    return [arrow for placed in levels.values() for arrow in placed]


def _outline(arrow: _Arrow, line: float) -> list[tuple[float, float]]:
    sign, half = (1 if arrow.level > 0 else -1), _ARROW_HEIGHT / 2
    y = line - arrow.level * _LEVEL_HEIGHT + sign * half
    tail, tip = (arrow.left, arrow.right)[::sign]
    neck = tip - sign * _ARROW_HEAD
    return [(tail, y - half), (neck, y - half), (tip, y), (neck, y + half), (tail, y + half)]


def _ruler(axes: Axes, top: float, bottom: float, length: int) -> None:
    round_numbers = MaxNLocator(8, steps=[1, 2, 5, 10], integer=True).tick_values(0, length)
    ticks = {_WIDTH * at / length: int(at) for at in round_numbers if 0 <= at <= length}
    unit, name = (10**6, " Mb") if length >= 10**6 else (1000, " kb") if length >= 5000 else (1, "")
    grid = [[(x, top), (x, bottom)] for x in ticks]
    axes.add_collection(LineCollection(grid, colors=PALE, linewidths=0.6, zorder=1, clip_on=False))
    for x, at in ticks.items():
        text = f"{at / unit:,g}{name}" if at else "1"
        write(axes, x, bottom + _SPACE, text, ha="center", va="top", color=GREY, fontsize=7)


def _legend() -> list[LegendEntry]:
    labels = [*(f"E ≤ {step:g}" for step in _E_VALUE_STEPS), f"E > {_E_VALUE_STEPS[-1]:g}"]
    return list(map(LegendEntry, labels, _SHADES))
