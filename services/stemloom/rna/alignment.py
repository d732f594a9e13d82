"""An alignment: gapped rows, a score, and the pairs that the rows share."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from stemloom.rna.alphabet import GAP, LETTERS
from stemloom.rna.annotation import Annotation, check_annotations
from stemloom.rna.consensus import Consensus, Covariation, check_covariation
from stemloom.rna.errors import InputError
from stemloom.rna.fields import OMITTED_IF_EMPTY, omitted_unless
from stemloom.rna.molecule import Anchor, Reactivity, Rna
from stemloom.rna.structure import UNPAIRED, format_pairs, parse_pairs
from stemloom.rna.tree import Tree

_NOT_IN_A_ROW = re.compile(f"[^{LETTERS}{GAP}]")


@dataclass(frozen=True)
class Row:
    """One row of an alignment: an RNA, or a stretch of it, with `-` for gaps.

    Attributes
    ----------
    name : str
        The RNA's name.
    sequence : str
        IUPAC letters and gaps.
    structure : str
        Dot-bracket with the same gaps; empty if unknown.
    start, end : int
        The first and last position shown, 1-based and inclusive. Both are 0 without bases.
    energy : float or None
        The structure's free energy in kcal/mol, where the method used it.
    confidence : tuple of float
        Empty, or for each base (not each column) the probability that it is aligned correctly.
    p_value : float or None
        In a multiple alignment: how often an unrelated RNA fits the other rows as well.
    reactivities, dms : tuple of Reactivity
        SHAPE and DMS data, which guide `fold_alignment`. Positions count the row's bases from 1.
    annotations, column_annotations : tuple of Annotation
        Stockholm's `#=GS` lines, and its `#=GR` lines other than `SS` and `PP`.

    Examples
    --------
    >>> row = Row("hairpin", "GA-AAC", "(.-..)", start=11, end=15)
    >>> row.end - row.start + 1
    5
    """

    name: str
    sequence: str
    structure: str
    start: int
    end: int
    energy: float | None = None
    confidence: tuple[float, ...] = field(default=(), metadata=OMITTED_IF_EMPTY)
    p_value: float | None = None
    reactivities: tuple[Reactivity, ...] = field(default=(), metadata=OMITTED_IF_EMPTY)
    dms: tuple[Reactivity, ...] = field(default=(), metadata=OMITTED_IF_EMPTY)
    annotations: tuple[Annotation, ...] = field(default=(), metadata=OMITTED_IF_EMPTY)
    column_annotations: tuple[Annotation, ...] = field(default=(), metadata=OMITTED_IF_EMPTY)

    def rna(self) -> Rna:
        """Remove the row's gaps.

        Returns
        -------
        Rna
            The stretch that the row shows, numbered from 1.

        Raises
        ------
        InputError
            If the row has no bases, or is malformed.

        Examples
        --------
        >>> Row("hairpin", "GA-AAC", "(.-..)", 1, 5).rna().structure
        '(...)'
        """
        sequence, structure = self.sequence.replace(GAP, ""), self.structure.replace(GAP, "")
        return Rna(
            self.name, sequence, structure or None, reactivities=self.reactivities, dms=self.dms
        )


class Operation(NamedTuple):
    """One edit operation of an alignment by the method `arcs`.

    Attributes
    ----------
    kind : str
        Such as `base-mismatch`, `base-deletion`, `arc-removing`, `arc-altering` or `arc-breaking`.
    positions_a, positions_b : tuple of int
        The 1-based positions that it touches in the first and in the second RNA.
    score : float
        What it adds to the alignment's score.

    Examples
    --------
    >>> Operation("base-deletion", (7,), (), -10.0).positions_a
    (7,)
    """

    kind: str
    positions_a: tuple[int, ...]
    positions_b: tuple[int, ...]
    score: float


@dataclass(frozen=True)
class Alignment:
    """A pairwise or multiple alignment, or a search hit.

    Attributes
    ----------
    rows : tuple of Row
        Rows of equal length, in input order.
    consensus_structure : str
        Dot-bracket over the columns, of the base pairs that were matched; empty if unknown.
    score : float
        A similarity or a distance, in the units of the method's scoring.
    relative_score : float or None
        The score over the mean score of each row against itself, so 1 for identical rows. None for
        a distance.
    higher_is_better : bool
        True for a similarity, false for a distance.
    method, mode : str
        As the command line spells them; empty for an alignment read from a file.
    warnings : tuple of str
        What was left out of the comparison, or assumed for it.
    name : str
        The name that a file gave the alignment.
    constraint : str or None
        A folding constraint on the columns, written as that of an `Rna`.
    anchors : tuple of Anchor
        Named columns, 1-based.
    marks : str
        Empty, or a symbol for each column: `b`, `a` or `r` for a base of a broken, altered or
        removed pair, `~` for a base left out at no cost (`x` if its base pair is still scored), and
        else `.`.
    operations : tuple of Operation
        The edit operations of the method `arcs`, from left to right.
    p_value : float or None
        For a search hit: the probability of a hit as good in a shuffled target. For a multiple
        alignment or a local pair: how often unrelated RNAs of these lengths and compositions
        align as well.
    confidence : tuple of float
        Empty, or for each column the probability that it is aligned correctly.
    consensus : Consensus or None
        For a multiple alignment: base frequencies and covariation.
    guide_tree : Tree or None
        For a multiple alignment: the tree along which its rows were joined.
    unaligned : tuple of str
        For a local multiple alignment: the records that lack the shared part. Their rows are gaps.
    e_value : float or None
        For a hit of `scan`: how many hits as good the whole search would find by chance.
    strand : str
        For a hit of `scan`: `+` or `-`. On `-` the last row is the target's reverse complement,
        though its `start` and `end` count along the given strand.
    covariation : tuple of Covariation
        For a multiple alignment or a consensus fold: each consensus pair, and any other pair of
        columns that covaries significantly, ordered by column.
    covariation_power : float or None
        How many consensus pairs are expected to covary significantly if the structure is real,
        given the substitutions in their columns. Near 0, the rows are too few or too alike to
        show any. None if covariation was not tested.
    annotations, column_annotations : tuple of Annotation
        Stockholm's `#=GF` and `#=GC` lines, but for those that other fields hold.

    Examples
    --------
    >>> rows = Row("a", "GAAAC", "(...)", 1, 5), Row("b", "GA-AC", "(.-.)", 1, 4)
    >>> [row.sequence for row in Alignment(rows, "(...)").rows]
    ['GAAAC', 'GA-AC']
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
    unaligned: tuple[str, ...] = field(default=(), metadata=OMITTED_IF_EMPTY)
    e_value: float | None = None
    strand: str = field(default="", metadata=OMITTED_IF_EMPTY)
    covariation: tuple[Covariation, ...] = field(
        default=(), metadata=omitted_unless("covariation_power")
    )
    covariation_power: float | None = None
    annotations: tuple[Annotation, ...] = field(default=(), metadata=OMITTED_IF_EMPTY)
    column_annotations: tuple[Annotation, ...] = field(default=(), metadata=OMITTED_IF_EMPTY)

    def rnas(self) -> list[Rna]:
        """Remove the gaps of all rows.

        Returns
        -------
        list of Rna
            One for each row, with the alignment's anchors and constraint projected on it.

        Raises
        ------
        InputError
            If a row has no bases, or is malformed.

        Examples
        --------
        >>> alignment = Alignment((Row("a", "G-AC", "", 1, 3),), anchors=(Anchor("x", 3),))
        >>> alignment.rnas()[0].anchors
        (Anchor(name='x', position=2),)
        """
        return [self._annotated(row) for row in self.rows]

    def check(self) -> None:
        """Validate an alignment that Stemloom did not compute.

        Raises
        ------
        InputError
            If the rows or annotations differ in length, or hold an impossible value.

        Examples
        --------
        >>> Alignment((Row("a", "GAAAC", "(...)", 1, 5),), "(...)").check()
        """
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
        check_annotations(self.annotations, self.column_annotations, width)
        if self.consensus is not None:
            self.consensus.check(width)
        check_covariation(self.covariation, self.covariation_power, width)
        scores = self.score, self.relative_score or 0, *(each.score for each in self.operations)
        if not all(map(math.isfinite, scores)):
            raise InputError("the alignment's score is not a number")
        for what, values in (("confidence", self.confidence), ("p-value", [self.p_value or 0])):
            if invalid := [value for value in values if not 0 <= value <= 1]:
                raise InputError(f"found the {what} {invalid[0]}; expected one from 0 to 1")
        if not 0 <= (self.e_value or 0) < math.inf:
            raise InputError(f"found the E-value {self.e_value}; expected a number from 0")
        if self.strand not in ("", "+", "-"):
            raise InputError(f"found the strand {self.strand!r:.40}; expected '+' or '-'")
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


def without_unaligned(alignment: Alignment) -> Alignment:
    """Without the empty rows that hold the places of `unaligned` records, unless all are such."""
    rows = tuple(row for row in alignment.rows if row.start) if alignment.unaligned else ()
    return replace(alignment, rows=rows) if rows else alignment


def has_annotations(alignment: Alignment) -> bool:
    """Whether the alignment or a row has any of Stockholm's markup."""
    parts: tuple[Alignment | Row, ...] = (alignment, *alignment.rows)
    return any(part.annotations or part.column_annotations for part in parts)


def majority_structure(rows: Sequence[Row]) -> str:
    """The pairs of over half the rows that have a structure; no two can share a column."""
    known = [row.structure.replace(GAP, UNPAIRED) for row in rows if row.structure]
    counts = Counter(pair for structure in known for pair in parse_pairs(structure))
    shared = [pair for pair, count in counts.items() if 2 * count > len(known)]
    return format_pairs(len(rows[0].sequence), shared)


def whole_row(name: str, sequence: str, structure: str = "") -> Row:
    """A row that shows all of its RNA."""
    bases = len(sequence) - sequence.count(GAP)
    return Row(name, sequence, structure, min(1, bases), bases)


def projected(
    consensus: str, sequence: str, pairs: tuple[tuple[int, int], ...] | None = None
) -> str:
    """A consensus structure or constraint projected on a row; pairs with a gap are dropped.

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
    if row.confidence and len(row.confidence) != bases:
        raise fail(f"it has {bases:,} bases, but a confidence for {len(row.confidence):,}")
    if invalid := [value for value in row.confidence if not 0 <= value <= 1]:
        raise fail(f"found the confidence {invalid[0]}; expected one from 0 to 1")
    if not 0 <= (row.p_value or 0) <= 1:
        raise fail(f"found the p-value {row.p_value}; expected one from 0 to 1")
    check_annotations(row.annotations, row.column_annotations, width)
    if row.reactivities or row.dms:
        replace(row, structure="").rna()  # checks their positions and values
    if row.structure:
        if re.sub(f"[^{GAP}]", ".", row.structure) != re.sub(f"[^{GAP}]", ".", row.sequence):
            raise fail("its structure and its sequence differ in length or in their gaps")
        try:
            parse_pairs(row.structure.replace(GAP, UNPAIRED))
        except InputError as error:
            raise fail(str(error)) from None
