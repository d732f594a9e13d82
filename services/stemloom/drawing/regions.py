"""Pictures that highlight parts of whole RNAs: local hits, and exact pattern matches."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stemloom.drawing.canvas import FONT_SIZE, chart, finished, label, write
from stemloom.drawing.molecule import MAX_DRAWN_LENGTH, diagram_of, paint, pair_legend
from stemloom.drawing.palette import BLUE, CYCLE, GREY, PALE, WHITE, LegendEntry
from stemloom.drawing.picture import Picture
from stemloom.drawing.rows import holds
from stemloom.drawing.single import add_squares, square_chart
from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import InputError, counted, warn
from stemloom.rna.matches import Match, Matches
from stemloom.rna.molecule import Rna

_MOST_HITS = len(CYCLE)
_MOST_DOTS = 100_000


def hits(found: Sequence[Alignment], rnas: Sequence[Rna]) -> Picture:
    """Hits between the same two RNAs: in their structures, or along them if one has none."""
    wholes = [_source_rna(found, side, rnas) for side in (0, 1)]
    found = [hit for hit in found if hit.rows[0].sequence]
    shown = list(zip(found, CYCLE, strict=False))
    legend = [
        LegendEntry(_described(number, hit), colour)
        for number, (hit, colour) in enumerate(shown, 1)
    ]
    title = f"{label(wholes[0].name)} and {label(wholes[1].name)}: {counted(len(found), 'hit')}"
    title += f", the best {_MOST_HITS} shown" * (len(found) > _MOST_HITS)
    if any(rna.structure is None or len(rna) > MAX_DRAWN_LENGTH for rna in wholes):
        return _hits_along(wholes, shown, title, legend)
    diagrams = []
    for side, rna in enumerate(wholes):
        colours = np.full(len(rna), WHITE)
        for hit, colour in reversed(shown):
            colours[max(hit.rows[side].start - 1, 0) : hit.rows[side].end] = colour
        diagrams.append(diagram_of(rna, colours.tolist(), rna.name))
    return paint(diagrams)[0].picture(
        title, [*legend, LegendEntry("in no hit", WHITE), *pair_legend(diagrams)]
    )


def _hits_along(
    wholes: Sequence[Rna],
    shown: Sequence[tuple[Alignment, str]],
    title: str,
    legend: list[LegendEntry],
) -> Picture:
    axes, longest = chart(7, 1.3), max(map(len, wholes))
    for side, rna in enumerate(wholes):
        axes.broken_barh([(0.5, len(rna))], (side - 0.06, 0.12), color=GREY)
        for hit, colour in reversed(shown):
            if (row := hit.rows[side]).end:
                span = row.start - 0.5, max(row.end - row.start + 1, longest / 400)
                axes.broken_barh([span], (side - 0.25, 0.5), color=colour)
        write(axes, -0.015 * longest, side, label(rna.name), ha="right")
    axes.set(xlim=(0, longest + 1), ylim=(1.5, -0.5), yticks=[])
    axes.set_xlabel("position", fontsize=FONT_SIZE)
    axes.spines[["top", "right", "left"]].set_visible(False)
    return finished(axes, title, [*legend, LegendEntry("in no hit", GREY)])


def _described(number: int, hit: Alignment) -> str:
    a, b = (f"{row.start}-{row.end}" for row in hit.rows)
    p_value = "" if hit.p_value is None else f", p = {hit.p_value:.2g}"
    return f"hit {number}: {a} with {b}, score {hit.score:.6g}{p_value}"


def _source_rna(found: Sequence[Alignment], side: int, rnas: Sequence[Rna]) -> Rna:
    """The record that row `side` of every hit was cut from."""
    rows = [hit.rows[side] for hit in found]
    sources = [rna for rna in rnas if all(holds(rna, row) for row in rows)]
    if len({(rna.sequence, rna.structure) for rna in sources}) > 1:
        warn(f"several records named {rows[0].name!r} hold the same hit; the first is drawn")
    if sources:
        return sources[0]
    if side == 0 and found[0].mode == "motif":  # a hit contains the whole motif
        return rows[0].rna()
    raise InputError(
        f"a picture of hits needs the whole of {rows[0].name!r}; give its record with --records"
    )


def matches(found: Matches) -> Picture:
    """Each match in one colour on both structures. Where matches overlap, the better one shows."""
    diagrams, coloured = [], _coloured(found)
    for side, rna in enumerate(found.rnas):
        colours = np.full(len(rna), WHITE)
        for match, colour in coloured:
            colours[np.array(match.positions_b if side else match.positions_a) - 1] = colour
        drawn = rna if rna.structure or rna.ensemble else replace(rna, structure="." * len(rna))
        diagrams.append(diagram_of(drawn, colours.tolist(), rna.name))
    canvas, places = paint(diagrams)
    for side, points in enumerate(places):
        canvas.mark(side, range(len(points)), points)
    legend = [LegendEntry(_extent(match), colour) for match, colour in coloured[::-1][: len(CYCLE)]]
    return canvas.picture(
        _title(found)
        + "\ncolours repeat; the best matches are listed" * (len(coloured) > len(CYCLE)),
        [*legend, LegendEntry("unmatched", WHITE), *pair_legend(diagrams)],
    )


def match_dots(found: Matches) -> Picture:
    """Positions of the first RNA against those of the second."""
    a, b = found.rnas
    axes, coloured = square_chart(len(a), len(b)), _coloured(found)
    listed = coloured[-len(CYCLE) :]
    legend = [LegendEntry(_extent(match), colour) for match, colour in reversed(listed)]
    if found.selected == "all":
        rest = [(match, PALE if len(coloured) > 500 else GREY) for match, _ in coloured]
        coloured = rest[: -len(CYCLE)] + listed
        legend += [LegendEntry("other matches", rest[0][1])] if len(rest) > len(CYCLE) else []
    dots = [(*at, c) for m, c in coloured for at in zip(m.positions_a, m.positions_b, strict=True)]
    x, y, colours = zip(*dots[-_MOST_DOTS:], strict=True) if dots else ((), (), ())
    add_squares(axes, np.array(x), np.array(y), np.ones(len(x)), list(colours))
    axes.set_xlabel(label(a.name), fontsize=FONT_SIZE, parse_math=False)
    axes.set_ylabel(label(b.name), fontsize=FONT_SIZE, parse_math=False)
    title = _title(found) + f"\nthe best {_MOST_DOTS:,} dots are shown" * (len(dots) > _MOST_DOTS)
    return finished(axes, title, legend or [LegendEntry("matches: none", BLUE)])


def _coloured(found: Matches) -> list[tuple[Match, str]]:
    """Each match with its colour, the best last so that it is drawn on top."""
    ranked = sorted(found.matches, key=lambda match: -match.score)
    return [(match, CYCLE[rank % len(CYCLE)]) for rank, match in enumerate(ranked)][::-1]


def _extent(match: Match) -> str:
    a, b = match.positions_a, match.positions_b
    return f"{len(a)} bases, from {a[0]} and {b[0]}"


def _title(found: Matches) -> str:
    count = len(found.matches)
    what = f"{count:,} exact {'match' if count == 1 else 'matches'}"
    kind = f"{label(found.selected)} of " * (found.selected not in ("", "all"))
    return f"{kind}{what}, {counted(found.matched_bases, 'base')}"
