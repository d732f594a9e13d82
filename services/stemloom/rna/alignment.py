"""An alignment: gapped rows, a score, and the pairs that the rows share."""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from stemloom.rna.alphabet import GAP, LETTERS
from stemloom.rna.consensus import Consensus
from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Anchor, Rna
from stemloom.rna.structure import UNPAIRED, parse_pairs
from stemloom.rna.tree import Tree

_NOT_IN_A_ROW = re.compile(f"[^{LETTERS}{GAP}]")


@dataclass(frozen=True)
class Row:
    """One RNA, or a stretch of it, with `-` in sequence and structure where it has a gap.

    `structure` is empty if unknown. `start` and `end` are 1-based and inclusive; a row without
    bases has 0 for both. `energy` is that of the structure in kcal/mol, where the method used it.
    """

    name: str
    sequence: str
    structure: str
    start: int
    end: int
    energy: float | None = None

    def rna(self) -> Rna:
        """The row without its gaps."""
        return Rna(
            self.name, self.sequence.replace(GAP, ""), self.structure.replace(GAP, "") or None
        )


class Operation(NamedTuple):
    """One edit of an alignment, with the 1-based positions that it touches in each RNA."""

    kind: str
    positions_a: tuple[int, ...]
    positions_b: tuple[int, ...]
    score: float


@dataclass(frozen=True)
class Alignment:
    """Rows of equal length, and how they came to be.

    `consensus_structure` marks the columns whose pairs were matched as pairs, and is empty if
    unknown. `relative_score` is 1 for identical rows, and `None` for a distance. `warnings` say
    what was left out of the comparison, or assumed for it. An alignment from a file has no
    `method`, and may have a `name`, and a `constraint` and `anchors` on its columns.

    `marks`, if not empty, has a symbol for each column: `b`, `a` or `r` for a base of a broken,
    altered or removed pair, `~` for one left out at no cost (`x` if its bond still counts), and
    else `.`. `operations` are the edits of the method `arcs`. A search hit has a `p_value`.
    `confidence`, if not empty, is the probability that each column is right. A multiple alignment
    has a `consensus`, and the `guide_tree` along which its rows were joined.
    """

    rows: tuple[Row, ...]
    consensus_structure: str = ""
    score: float = 0.0
    relative_score: float | None = None
    higher_is_better: bool = False
    method: str = ""
    mode: str = ""
    warnings: tuple[str, ...] = ()
    name: str = ""
    constraint: str | None = None
    anchors: tuple[Anchor, ...] = ()
    marks: str = ""
    operations: tuple[Operation, ...] = ()
    p_value: float | None = None
    confidence: tuple[float, ...] = ()
    consensus: Consensus | None = None
    guide_tree: Tree | None = None

    def rnas(self) -> list[Rna]:
        """The rows without gaps, each with its share of the columns' anchors and constraint."""
        return [self._annotated(row) for row in self.rows]

    def check(self) -> None:
        """Raise `InputError` unless the parts fit together; for alignments from outside."""
        if not self.rows:
            raise InputError("the alignment has no rows")
        width = len(self.rows[0].sequence)
        for row in self.rows:
            _check_row(row, width)
        for what, line in (
            ("consensus structure", self.consensus_structure),
            ("constraint", self.constraint),
            ("line of marks", self.marks),
            ("confidence", self.confidence),
        ):
            if line and len(line) != width:
                raise InputError(
                    f"the {what} has {len(line):,} columns, but the rows have {width:,}"
                )
        parse_pairs(self.consensus_structure)
        if self.consensus is not None:
            self.consensus.check(width)
        scores = self.score, self.relative_score or 0, *(each.score for each in self.operations)
        if not all(map(math.isfinite, scores)):
            raise InputError("the alignment's score is not a number")
        for what, chances in (("confidence", self.confidence), ("p-value", [self.p_value or 0])):
            if odd := [chance for chance in chances if not 0 <= chance <= 1]:
                raise InputError(f"found the {what} {odd[0]}; expected one from 0 to 1")
        if any(not 1 <= anchor.position <= width for anchor in self.anchors):
            raise InputError(f"an anchor lies outside the alignment's {width:,} columns")

    def _annotated(self, row: Row) -> Rna:
        rna = row.rna()
        if not self.anchors and self.constraint is None:
            return rna
        columns = [column for column, letter in enumerate(row.sequence, 1) if letter != GAP]
        position = {column: position for position, column in enumerate(columns, 1)}
        anchors = tuple(Anchor(name, position[at]) for name, at in self.anchors if at in position)
        constraint = self.constraint and projected(self.constraint, row.sequence).replace(GAP, "")
        return replace(rna, anchors=anchors, constraint=constraint)


def whole_row(name: str, sequence: str, structure: str = "") -> Row:
    """A row that shows all of its RNA."""
    bases = len(sequence) - sequence.count(GAP)
    return Row(name, sequence, structure, min(1, bases), bases)


def projected(
    consensus: str, sequence: str, pairs: tuple[tuple[int, int], ...] | None = None
) -> str:
    """A consensus structure or constraint as a row has it: a pair with a gap is no pair.

    `pairs` are those of `consensus`; by default its `()`, as in a constraint.

    >>> projected("((.))", "G-ACC")
    '(-..)'
    """
    symbols = list(consensus)
    for i, j in parse_pairs(re.sub(r"[^()]", UNPAIRED, consensus)) if pairs is None else pairs:
        if GAP in (sequence[i], sequence[j]):
            symbols[i] = symbols[j] = UNPAIRED
    return "".join([GAP if x == GAP else y for x, y in zip(sequence, symbols, strict=True)])


def _check_row(row: Row, width: int) -> None:
    def fail(problem: str) -> InputError:
        return InputError(f"row {row.name!r}: {problem}")

    if len(row.sequence) != width:
        raise fail(f"it has {len(row.sequence):,} columns, but the first row has {width:,}")
    if stray := _NOT_IN_A_ROW.search(row.sequence):
        raise fail(f"{stray[0]!r} in column {stray.start() + 1}; expected an IUPAC letter or '-'")
    bases = width - row.sequence.count(GAP)
    if bases and (row.start < 1 or row.end - row.start + 1 != bases):
        raise fail(f"it has {bases:,} bases, but runs from {row.start} to {row.end}")
    if not math.isfinite(row.energy or 0):
        raise fail("its energy is not a number")
    if row.structure:
        if re.sub(f"[^{GAP}]", ".", row.structure) != re.sub(f"[^{GAP}]", ".", row.sequence):
            raise fail("its structure and its sequence differ in length or in their gaps")
        try:
            parse_pairs(row.structure.replace(GAP, UNPAIRED))
        except InputError as error:
            raise fail(str(error)) from None
