"""Alignments for people to read."""

from collections.abc import Iterator

from stemloom.formats.alignments.confidence import confidence_digits
from stemloom.formats.alignments.covariation import format_covariation
from stemloom.formats.alignments.significance import format_significance
from stemloom.formats.common.names import printable, single_line
from stemloom.formats.common.numbers import format_e_value, format_number, frequency_digits
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import counted

BLOCK_WIDTH = 100


def format_alignment(alignment: Alignment) -> str:
    """A heading, then blocks of sequences, structures and consensus, with positions."""
    names = [single_line(row.name) for row in alignment.rows]
    # A genome's header is too long to stand before every line.
    labels = [name.partition(" ")[0] for name in names] if alignment.strand else names
    blocks = "".join(_blocks(alignment, labels))
    tables = (
        _operations(alignment) + _shared_parts(alignment, names) + format_covariation(alignment)
    )
    return _heading(alignment, names) + (blocks or "no similar parts\n\n") + tables


def _shared_parts(alignment: Alignment, names: list[str]) -> str:
    """For a local multiple alignment: where each record has the shared part, and which lack it."""
    is_multiple = alignment.consensus or alignment.unaligned or len(names) > 2
    if alignment.mode != "local" or not is_multiple:
        return ""
    lacking = [single_line(name) for name in alignment.unaligned]
    width = max(map(len, ["record", *names, *lacking]))
    lines = [f"{'record':<{width}} {'start':>7} {'end':>7}\n"]
    for name, row in zip(names, alignment.rows, strict=True):
        lines += [f"{name:<{width}} {row.start:>7} {row.end:>7}\n"] * bool(row.start)
    lines += [f"{name:<{width}}  no shared part\n" for name in lacking]
    return "".join(lines) + "\n"


def _operations(alignment: Alignment) -> str:
    """A line for each edit: its kind, its positions in each RNA, and its score."""
    line = "{:<14} {:>11} {:>11} {:>8}\n".format
    edits = "".join(
        line(printable(kind), _listed(a), _listed(b), format_number(score))
        for kind, a, b, score in alignment.operations
    )
    return edits and line("operation", "first", "second", "score") + edits + "\n"


def _listed(positions: tuple[int, ...]) -> str:
    return ",".join(map(str, positions)) or GAP


def _heading(alignment: Alignment, names: list[str]) -> str:
    title = " and ".join(names) if len(names) == 2 else counted(len(names), "row")
    if not alignment.method:  # It comes from a file, and has no score.
        return f"{single_line(alignment.name) or title}\n\n"
    if alignment.consensus and alignment.name:
        title = f"{single_line(alignment.name)}, {title}"
    direction = "higher" if alignment.higher_is_better else "lower"
    score = f"score {format_number(alignment.score)} ({direction} is better)"
    if alignment.e_value is not None:
        score = f"score {alignment.score:.1f} bits, E-value {format_e_value(alignment.e_value)}"
    if alignment.strand:
        score += f", strand {printable(alignment.strand)}"
    if alignment.relative_score is not None:
        score += f", relative score {alignment.relative_score:.3f}"
    if energies := [f"{row.energy:.2f}" for row in alignment.rows if row.energy is not None]:
        score += f", free energies {' and '.join(energies)} kcal/mol"
    kind = printable(f"{alignment.method} alignment, {alignment.mode}")
    return f"{title}: {kind}\n{score}\n{format_significance(alignment)}\n"


def _blocks(alignment: Alignment, names: list[str]) -> Iterator[str]:
    rows = alignment.rows
    name_width = max(map(len, [*names, "consensus", *["confidence"] * bool(alignment.confidence)]))
    digits = len(str(max(row.end for row in rows)))

    def line(label: str, text: str, first: int | str = "", last: int | str = "") -> str:
        return f"{label:<{name_width}} {first:>{digits}} {text} {last}".rstrip() + "\n"

    for start in range(0, len(rows[0].sequence), BLOCK_WIDTH):
        block = slice(start, start + BLOCK_WIDTH)
        for number, (name, row) in enumerate(zip(names, rows, strict=True), 1):
            positions = _positions(row, block)
            if alignment.strand == "-" and number == len(rows):  # It is read from its end.
                positions = tuple(row.start + row.end - each for each in positions)
            yield line(name, row.sequence[block], *positions)
        columns = zip(*(row.sequence[block] for row in rows), strict=True)
        yield line("", "".join("*" if _is_conserved(column) else " " for column in columns))
        for name, row in zip(names, rows, strict=True):
            if row.structure:
                yield line(name, row.structure[block])
        if alignment.consensus:
            frequencies = tuple(max(column[:-1]) for column in alignment.consensus.columns[block])
            yield line("frequency", frequency_digits(frequencies))
            yield line("consensus", alignment.consensus.sequence[block])
        if alignment.consensus_structure:
            yield line("consensus", alignment.consensus_structure[block])
        if alignment.confidence:
            yield line("confidence", confidence_digits(alignment.confidence[block]))
        if alignment.marks:
            yield line("marks", printable(alignment.marks[block]))
        yield "\n"


def _is_conserved(column: tuple[str, ...]) -> bool:
    return len(set(column)) == 1 and column[0] != GAP


def _positions(row: Row, block: slice) -> tuple[int, ...]:
    """The first and last position in a block, or nothing if it has only gaps."""
    first = row.start + block.start - row.sequence.count(GAP, 0, block.start)
    bases = len(row.sequence[block].replace(GAP, ""))
    return (first, first + bases - 1) if bases else ()
