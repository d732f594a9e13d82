"""Pictures of a multiple alignment and of its consensus."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from stemloom.drawing.canvas import Canvas, label, write
from stemloom.drawing.molecule import Bonds, Molecule, check_length, paint
from stemloom.drawing.palette import (
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    SKY,
    VERMILION,
    WHITE,
    YELLOW,
    Key,
    ink_on,
    shade_keys,
    shades,
)
from stemloom.drawing.picture import Picture
from stemloom.drawing.rows import mark_rows, title_of
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.consensus import Consensus
from stemloom.rna.structure import UNPAIRED, largest_nested
from stemloom.rna.summary import CANONICAL_PAIRS, consensus_of

_BLOCK, _MOST_CELLS, _MOST_ROWS = 130, 30_000, 100
_BY_CHANGES = (
    Key("commonest pair", SKY),
    Key("pair with one base changed", GREEN),
    Key("pair with both changed", YELLOW),
)
_UNPAIRABLE, _CONSERVED = Key("cannot pair", VERMILION), Key("unpaired, commonest base", PALE)
_BY_FREQUENCY = (
    (0.9, Key("pair in 90% of rows or more", INK, "solid")),
    (0.7, Key("pair in 70 to 90%", ORANGE, "solid")),
    (0.0, Key("pair in under 70%", VERMILION, "solid")),
)


def columns(alignment: Alignment) -> Picture:
    """Blocks of rows, coloured by covariation in pairs and by conservation elsewhere."""
    consensus, structure = _consensus(alignment)
    width = len(structure)
    check_length(width)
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
    canvas.letters(at, letters, [ink_on(colour) for colour in colours], 0.8)
    if is_folded := bool(alignment.consensus_structure):
        canvas.letters(top + 1j, structure, [INK] * width, 0.8)
    numbers = [str(number) for number in range(10, width + 1, 10)]
    canvas.letters(top[9::10] + 2.1j, numbers, [INK] * len(numbers), 0.7)
    shares = np.array([max(each[:-1]) for each in consensus.columns])
    canvas.lines(np.stack([floor, floor + 2j * shares], axis=1), GREY, 0.8)
    names = {1: "structure" if is_folded else "no structure", -len(rows) - 1: "conservation"}
    names |= {-number: label(row.name) for number, row in enumerate(rows)}
    for start in top[column == 0]:
        for offset, name in names.items():
            write(
                canvas.axes, -1, start.imag + offset, name, ha="right", fontsize=canvas.points(0.8)
            )
    mark_rows(canvas, alignment, places)
    title = title_of(alignment) + f"; the first {len(rows)} shown" * (
        len(rows) < len(alignment.rows)
    )
    keys = [*_BY_CHANGES, _UNPAIRABLE, _CONSERVED] if is_folded else [Key("commonest base", PALE)]
    return canvas.picture(title, [*keys, Key("share of the commonest base", GREY)])


def consensus_structure(alignment: Alignment) -> Picture:
    """The columns that are paired, or that most rows have, with the frequencies of both."""
    consensus, structure = _consensus(alignment)
    kept = [at for at, x in enumerate(consensus.sequence) if x != GAP or structure[at] != UNPAIRED]
    kept = kept or list(range(len(structure)))
    shares = np.array([consensus.columns[at][:-1] for at in kept])
    index = {column + 1: at for at, column in enumerate(kept)}
    bonds: dict[Key, list[tuple[int, int]]] = {key: [] for _, key in _BY_FREQUENCY}
    for pair in consensus.pairs:
        key = next(key for least, key in _BY_FREQUENCY if pair.frequency >= least)
        bonds[key].append((index[pair.i], index[pair.j]))
    molecule = Molecule(
        ["ACGU"[base] for base in shares.argmax(axis=1)],
        shades(shares.max(axis=1)),
        largest_nested(sorted(pair for pairs in bonds.values() for pair in pairs)),
        [Bonds(pairs, key) for key, pairs in bonds.items()],
        [*index],
    )
    title = f"consensus of {title_of(alignment)}\nnumbered by column"
    return paint([molecule])[0].picture(title, [*shade_keys("base frequency"), *bonds])


def _consensus(alignment: Alignment) -> tuple[Consensus, str]:
    """Worked out afresh, since an alignment from a file may have none, or one that does not fit."""
    structure = alignment.consensus_structure or UNPAIRED * len(alignment.rows[0].sequence)
    return consensus_of(alignment.rows, structure), structure


def _cell_colours(rows: Sequence[Row], shown: int, consensus: Consensus) -> list[str]:
    colours = [
        [
            PALE if x == y != GAP else WHITE
            for x, y in zip(row.sequence, consensus.sequence, strict=True)
        ]
        for row in rows[:shown]
    ]
    for i, j in ((pair.i - 1, pair.j - 1) for pair in consensus.pairs):
        pairs = [row.sequence[i] + row.sequence[j] for row in rows]
        commonest = max(CANONICAL_PAIRS, key=Counter(pairs).__getitem__)
        for own, pair in zip(colours, pairs, strict=False):
            key = _BY_CHANGES[(pair[0] != commonest[0]) + (pair[1] != commonest[1])]
            colour = (key if pair in CANONICAL_PAIRS else _UNPAIRABLE).colour
            own[i], own[j] = (WHITE if letter == GAP else colour for letter in pair)
    return [colour for own in colours for colour in own]
