"""Pictures of a multiple alignment and of its consensus."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from stemloom.drawing import palette
from stemloom.drawing.canvas import Canvas, write
from stemloom.drawing.molecule import PairGroup, StructureDiagram, check_length, paint
from stemloom.drawing.palette import LegendEntry, shade_legend, shades, text_colour_on
from stemloom.drawing.picture import Picture
from stemloom.drawing.rows import mark_rows, name_of, title_of
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.consensus import Consensus
from stemloom.rna.structure import UNPAIRED, largest_nested
from stemloom.rna.summary import CANONICAL_PAIRS, consensus_of

_BLOCK, _MOST_CELLS, _MOST_ROWS = 130, 30_000, 100
_BY_CHANGES = (
    LegendEntry("commonest pair", palette.SKY),
    LegendEntry("pair with one base changed", palette.GREEN),
    LegendEntry("pair with both changed", palette.YELLOW),
)
_UNPAIRABLE, _CONSERVED = (
    LegendEntry("cannot pair", palette.VERMILION),
    LegendEntry("unpaired, commonest base", palette.PALE),
)
_BY_FREQUENCY = (
    (0.9, LegendEntry("pair in 90% of rows or more", palette.INK, "solid")),
    (0.7, LegendEntry("pair in 70 to 90%", palette.ORANGE, "solid")),
    (0.0, LegendEntry("pair in under 70%", palette.VERMILION, "solid")),
)


def columns(alignment: Alignment) -> Picture:
    """Blocks of rows, coloured by covariation in pairs and by conservation elsewhere."""
    check_length(width := len(alignment.rows[0].sequence))
    consensus, structure = _consensus(alignment)
    rows = alignment.rows[: min(_MOST_ROWS, max(2, _MOST_CELLS // width))]
    blocks = -(-width // _BLOCK)
    block, column = np.divmod(np.arange(width), -(-width // blocks))
    top = column - 1j * block * (len(rows) + 6)
    places = [top - 1j * number for number in range(len(rows))]
    floor = top - 1j * (len(rows) + 2)
    canvas = Canvas(np.r_[top + 2j, floor], margin=1, least_unit=0.1)
    at, letters = np.concatenate(places), "".join(row.sequence for row in rows)
    colours = _cell_colours(alignment.rows, len(rows), consensus)
    canvas.cells(at, colours)
    canvas.letters(at, letters, [text_colour_on(colour) for colour in colours], 0.8)
    if is_folded := bool(alignment.consensus_structure):
        canvas.letters(top + 1j, structure, [palette.INK] * width, 0.8)
    numbers = [str(number) for number in range(10, width + 1, 10)]
    canvas.letters(top[9::10] + 2.1j, numbers, [palette.INK] * len(numbers), 0.7)
    fractions = np.array([max(each.a, each.c, each.g, each.u) for each in consensus.columns])
    canvas.lines(np.stack([floor, floor + 2j * fractions], axis=1), palette.GREY, 0.8)
    names = {1: "structure" if is_folded else "no structure", -len(rows) - 1: "conservation"}
    names |= {-number: name_of(row, alignment) for number, row in enumerate(rows)}
    size = canvas.points(0.8)
    for start in top[column == 0]:
        for offset, name in names.items():
            write(canvas.axes, -1, start.imag + offset, name, ha="right", fontsize=size)
    mark_rows(canvas, alignment, places)
    title = title_of(alignment)
    title += f"; the first {len(rows)} shown" * (len(rows) < len(alignment.rows))
    legend = (
        [*_BY_CHANGES, _UNPAIRABLE, _CONSERVED]
        if is_folded
        else [LegendEntry("commonest base", palette.PALE)]
    )
    return canvas.picture(
        title, [*legend, LegendEntry("share of the commonest base", palette.GREY)]
    )


def consensus_structure(alignment: Alignment) -> Picture:
    """The 2D consensus structure with base and pair frequencies, less unpaired gap columns."""
    consensus, structure = _consensus(alignment)
    kept = [at for at, x in enumerate(consensus.sequence) if x != GAP or structure[at] != UNPAIRED]
    kept = kept or list(range(len(structure)))
    fractions = np.array([(each.a, each.c, each.g, each.u) for each in consensus.columns])[kept]
    index = {column + 1: at for at, column in enumerate(kept)}
    pair_groups: dict[LegendEntry, list[tuple[int, int]]] = {
        entry: [] for _, entry in _BY_FREQUENCY
    }
    for pair in consensus.pairs:
        entry = next(entry for least, entry in _BY_FREQUENCY if pair.frequency >= least)
        pair_groups[entry].append((index[pair.i], index[pair.j]))
    diagram = StructureDiagram(
        ["ACGU"[base] for base in fractions.argmax(axis=1)],
        shades(fractions.max(axis=1)),
        largest_nested(sorted(pair for pairs in pair_groups.values() for pair in pairs)),
        [PairGroup(pairs, entry) for entry, pairs in pair_groups.items()],
        [*index],
    )
    title = f"consensus of {title_of(alignment)}\nnumbered by column"
    return paint([diagram])[0].picture(title, [*shade_legend("base frequency"), *pair_groups])


def _consensus(alignment: Alignment) -> tuple[Consensus, str]:
    """The consensus and its structure, recomputed: one from a file may be missing or wrong."""
    structure = alignment.consensus_structure or UNPAIRED * len(alignment.rows[0].sequence)
    return consensus_of(alignment.rows, structure), structure


def _cell_colours(rows: Sequence[Row], shown: int, consensus: Consensus) -> list[str]:
    colours = [
        [
            palette.PALE if x == y != GAP else palette.WHITE
            for x, y in zip(row.sequence, consensus.sequence, strict=True)
        ]
        for row in rows[:shown]
    ]
    for i, j in ((pair.i - 1, pair.j - 1) for pair in consensus.pairs):
        pairs = [row.sequence[i] + row.sequence[j] for row in rows]
        commonest = max(CANONICAL_PAIRS, key=Counter(pairs).__getitem__)
        for own, pair in zip(colours, pairs, strict=False):
            entry = _BY_CHANGES[(pair[0] != commonest[0]) + (pair[1] != commonest[1])]
            colour = (entry if pair in CANONICAL_PAIRS else _UNPAIRABLE).colour
            own[i], own[j] = (palette.WHITE if letter == GAP else colour for letter in pair)
    return [colour for own in colours for colour in own]
