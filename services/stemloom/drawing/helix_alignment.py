"""Typical rows of an alignment for print, with helices coloured and compensatory changes marked."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np
from matplotlib.collections import PolyCollection

from stemloom.drawing import palette
from stemloom.drawing.consensus_diagram import COVARYING
from stemloom.drawing.conservation import Conservation, Position, helices_of
from stemloom.drawing.layout import Points, as_rows
from stemloom.drawing.page import SMALLEST_TYPE, Key, Page, text_width
from stemloom.drawing.palette import INK, text_colour_on, tint
from stemloom.drawing.rows import name_of, numbers_of
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.structure import Pair, format_pairs
from stemloom.rna.summary import CANONICAL_PAIRS, letters_of

_CELL_WIDTH, _CELL_HEIGHT, _NAME_WIDTH = 3.7, 5.8, 52
_MOST_LINES, _MOST_ROWS, _LEAST_ROWS, _MOST_COMPARED = 36, 12, 4, 200
_COLOURS = (
    palette.SKY,
    palette.ORANGE,
    palette.PURPLE,
    palette.YELLOW,
    palette.GREEN,
    palette.VERMILION,
)


def paint_alignment(page: Page, alignment: Alignment, conservation: Conservation) -> None:
    """Blocks of rows under the structure, and their legend."""
    most_cells = int((page.width - _NAME_WIDTH - 3) / _CELL_WIDTH)
    count = _MOST_LINES // -(-len(conservation.parts) // most_cells) - 2
    shown = typical_rows(alignment.rows, int(np.clip(count, _LEAST_ROWS, _MOST_ROWS)))
    rows = [alignment.rows[number] for number in shown]
    tops, insertions = _places(rows, conservation, most_cells)
    tops = {key: at + _NAME_WIDTH + 3 + 1j * page.top for key, at in tops.items()}
    columns = [column for column in tops if column not in insertions]
    top = np.array([tops[column] for column in columns])
    structure = format_pairs(len(rows[0].sequence), conservation.pairs)
    covarying = {x for pair in {*conservation.pairs} & {*conservation.covarying} for x in pair}
    marks = [COVARYING if column in covarying else "" for column in columns]
    _paint_cells(page, top, [structure[column] for column in columns], marks)
    kept = [part.column for part in conservation.parts if isinstance(part, Position)]
    helices = helices_of(conservation.pairs, kept)
    commonest = {pair: _commonest(alignment.rows, *pair) for pair in conservation.pairs}
    for line, (number, row) in enumerate(zip(shown, rows, strict=True), 1):
        down, colours = -1j * line * _CELL_HEIGHT, _colours(row, helices, commonest)
        letters = [row.sequence[column] for column in columns]
        _paint_cells(page, top + down, letters, [colours.get(column, "") for column in columns])
        for start, stop in insertions.items():
            length = len(row.sequence[start:stop].replace(GAP, ""))
            page.letters(
                np.array([tops[start] + down]), [f"({length})"], ["#666666"], SMALLEST_TYPE, "mono"
            )
        name = _fitted(name_of(row, alignment))
        for y in sorted({at.imag for at in tops.values()}):
            page.text(1j * y + down, name, SMALLEST_TYPE)
        numbers = np.array(numbers_of(row))[columns]
        page.mark(number, numbers[numbers > 0] - 1, (top + down)[numbers > 0], _CELL_WIDTH / 2)
    page.top = min(at.imag for at in tops.values()) - (len(rows) + 1) * _CELL_HEIGHT

    def cell(colour: str, at: complex) -> None:
        _paint_cells(page, np.array([at]), ["N"], [colour])

    keys = [
        Key("can pair, coloured by helix", partial(cell, tint(_COLOURS[0])), _CELL_WIDTH),
        Key("compensatory change", partial(cell, _COLOURS[0]), _CELL_WIDTH),
    ]
    keys += [Key("(n) bases left out")] * bool(insertions)
    if len(rows) < len(alignment.rows):
        keys.append(Key(f"{len(rows)} typical rows of {len(alignment.rows):,}"))
    page.legend(keys)


def typical_rows(rows: Sequence[Row], count: int) -> list[int]:
    """The numbers of rows that leave every row a similar one, chosen greedily, in their order."""
    if len(rows) <= count:
        return list(range(len(rows)))
    sample = range(0, len(rows), -(-len(rows) // _MOST_COMPARED))
    letters = letters_of([rows[number] for number in sample])
    similarity = np.array([(letters == own).sum(axis=1) for own in letters])
    nearest, chosen = np.zeros(len(sample)), list[int]()
    for _ in range(count):
        totals = np.maximum(similarity, nearest).sum(axis=1)
        totals[chosen] = -1
        chosen.append(int(totals.argmax()))
        nearest = np.maximum(nearest, similarity[chosen[-1]])
    return sorted(sample[at] for at in chosen)


def _places(
    rows: Sequence[Row], conservation: Conservation, most_cells: int
) -> tuple[dict[int, complex], dict[int, int]]:
    """Where each column that is shown starts; and the ends of those that stand for insertions."""
    parts = conservation.parts
    kept = [part.column for part in parts if isinstance(part, Position)]
    has_base = letters_of(rows) != ord(GAP)
    widths, insertions = {kept[0]: 1}, {}
    for before, after in pairwise(kept):
        between = has_base[:, before + 1 : after]
        used = (before + 1 + np.flatnonzero(between.any(axis=0))).tolist()
        width = len(f"({between.sum(axis=1).max()})")
        if len(used) > width:
            widths[before + 1], insertions[before + 1] = width, after
        else:
            widths |= dict.fromkeys(used, 1)
        widths[after] = 1
    places, x, block = {}, 0, 0
    for column, width in widths.items():
        if x + width > most_cells:
            x, block = 0, block + 1
        y = (block * (len(rows) + 1.7) + 0.5) * _CELL_HEIGHT
        places[column] = (x + width / 2) * _CELL_WIDTH - 1j * y
        x += width
    return places, insertions


def _commonest(rows: Sequence[Row], i: int, j: int) -> str:
    counts = Counter(row.sequence[i] + row.sequence[j] for row in rows)
    return max(CANONICAL_PAIRS, key=counts.__getitem__)


def _colours(row: Row, helices: list[list[Pair]], commonest: dict[Pair, str]) -> dict[int, str]:
    """By column: its helix's colour, in full if both bases differ from the commonest pair."""
    colours = {}
    for number, helix in enumerate(helices):
        colour = _COLOURS[number % len(_COLOURS)]
        for i, j in helix:
            if (own := row.sequence[i] + row.sequence[j]) in CANONICAL_PAIRS:
                is_compensatory = all(map(str.__ne__, own, commonest[i, j]))
                colours[i] = colours[j] = colour if is_compensatory else tint(colour)
    return colours


def _paint_cells(page: Page, at: Points, letters: Sequence[str], colours: Sequence[str]) -> None:
    """A letter on a helix's full colour is bold."""
    fills, texts = np.array(colours), np.array(letters)
    corners = np.array([-1, 1, 1, -1]) * _CELL_WIDTH + np.array([-1j, -1j, 1j, 1j]) * _CELL_HEIGHT
    cells = list(as_rows(np.add.outer(at[fills != ""], corners / 2)))
    faces = fills[fills != ""].tolist()
    page.axes.add_collection(PolyCollection(cells, facecolors=faces, linewidths=0), autolim=False)
    is_bold = np.isin(fills, _COLOURS)
    for own, face in ((is_bold, "mono bold"), (~is_bold, "mono")):
        inks = [text_colour_on(fill) if fill else INK for fill in fills[own]]
        page.letters(at[own], texts[own].tolist(), inks, SMALLEST_TYPE + 0.3, face)


def _fitted(name: str) -> str:
    """Cut in the middle, since names often differ only at their ends."""
    text, kept = name, len(name)
    while text_width(text, SMALLEST_TYPE) > _NAME_WIDTH:
        kept -= 1
        text = f"{name[: kept - kept // 3]}…{name[len(name) - kept // 3 :]}"
    return text
