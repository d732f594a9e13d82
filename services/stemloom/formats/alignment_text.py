"""Alignments for people to read."""

from collections.abc import Iterator

from stemloom.formats.names import printable
from stemloom.formats.numbers import format_number
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import GAP

BLOCK_WIDTH = 100


def format_alignment(alignment: Alignment) -> str:
    """A heading, then blocks of sequences, structures and consensus, with positions."""
    names = " and ".join(printable(row.name) for row in alignment.rows)
    sense = "higher" if alignment.higher_is_better else "lower"
    score = f"score {format_number(alignment.score)} ({sense} is better)"
    if alignment.relative_score is not None:
        score += f", relative score {alignment.relative_score:.3f}"
    heading = f"{names}: {alignment.method} alignment, {alignment.mode}\n{score}\n\n"
    return heading + ("".join(_blocks(alignment)) or "no similar parts\n\n")


def _blocks(alignment: Alignment) -> Iterator[str]:
    rows = alignment.rows
    names = [printable(row.name) for row in rows]
    name_width = max(map(len, [*names, "consensus"]))
    digits = len(str(max(row.end for row in rows)))

    def line(label: str, text: str, first: int | str = "", last: int | str = "") -> str:
        return f"{label:<{name_width}} {first:>{digits}} {text} {last}".rstrip() + "\n"

    for start in range(0, len(rows[0].sequence), BLOCK_WIDTH):
        block = slice(start, start + BLOCK_WIDTH)
        for name, row in zip(names, rows, strict=True):
            yield line(name, row.sequence[block], *_positions(row, block))
        columns = zip(*(row.sequence[block] for row in rows), strict=True)
        yield line("", "".join("*" if len(set(column)) == 1 else " " for column in columns))
        for name, row in zip(names, rows, strict=True):
            yield line(name, row.structure[block])
        yield line("consensus", alignment.consensus_structure[block]) + "\n"


def _positions(row: Row, block: slice) -> tuple[int, ...]:
    """The first and last position in a block, or nothing if it has only gaps."""
    first = row.start + block.start - row.sequence.count(GAP, 0, block.start)
    bases = len(row.sequence[block].replace(GAP, ""))
    return (first, first + bases - 1) if bases else ()
