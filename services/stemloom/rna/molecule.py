"""One RNA: a name, a sequence and perhaps a secondary structure."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from stemloom.rna.alphabet import LETTERS, as_rna
from stemloom.rna.ensemble import Ensemble
from stemloom.rna.errors import InputError, LimitError
from stemloom.rna.fields import OMITTED_IF_EMPTY, SPLICED
from stemloom.rna.limits import MAX_LENGTH
from stemloom.rna.structure import Pair, largest_nested, parse_pairs

_NOT_A_LETTER = re.compile(f"[^{LETTERS}]")
# DMS methylates the pairing edge of these alone.
DMS_BASES = "AC"
_NOT_A_CONSTRAINT = re.compile(r"[^.x|<>()]")


class Anchor(NamedTuple):
    """An anchor constraint: a position that must align with those of its name in other RNAs.

    Attributes
    ----------
    name : str
        Positions of one name are aligned with each other.
    position : int
        The base, or in an alignment the column; 1-based.

    Examples
    --------
    >>> Rna("hairpin", "GGAAACC", anchors=(Anchor("loop", 3),)).anchors[0].position
    3
    """

    name: str
    position: int


class Reactivity(NamedTuple):
    """The SHAPE or DMS reactivity of one base.

    Attributes
    ----------
    position : int
        The base, 1-based.
    value : float
        Its normalised reactivity; high values suggest an unpaired base.

    Examples
    --------
    >>> Rna("hairpin", "GGAAACC", reactivities=(Reactivity(4, 1.2),)).reactivities[0].value
    1.2
    """

    position: int
    value: float


@dataclass(frozen=True)
class Rna:
    """One RNA, validated when it is made. `len(rna)` is its length in nucleotides.

    Attributes
    ----------
    name : str
        Any text; it is kept unchanged.
    sequence : str
        IUPAC letters, stored in upper case with U for T.
    structure : str or None
        Dot-bracket of the same length, in which `[]`, `{}`, `<>` and `Aa` may form pseudoknots.
        None if unknown.
    energy : float or None
        The structure's free energy, in kcal/mol.
    constraint : str or None
        A folding constraint of the same length: `x` is unpaired, `|` paired, `<` and `>` paired
        downstream and upstream, `()` a base pair and `.` free.
    reactivities : tuple of Reactivity
        SHAPE data, which guide folding.
    anchors : tuple of Anchor
        Positions that must align with those of the same name in other RNAs.
    ensemble : Ensemble or None
        Base pair probabilities. With them, `structure` counts as a prediction.
    dms : tuple of Reactivity
        DMS data, which guide folding at A and C.
    quadruplex : tuple of int
        The 1-based positions of the Gs that a fold put in G-quadruplexes. They are unpaired in
        `structure`, but count in `energy`.

    Raises
    ------
    InputError
        If a part is malformed, or does not fit the sequence.
    LimitError
        If the sequence is longer than 1,000,000 nt.

    Examples
    --------
    >>> Rna("hairpin", "ggaaatc", "((...))").sequence
    'GGAAAUC'
    """

    name: str
    sequence: str
    structure: str | None = None
    energy: float | None = None
    constraint: str | None = None
    reactivities: tuple[Reactivity, ...] = ()
    anchors: tuple[Anchor, ...] = ()
    ensemble: Ensemble | None = field(default=None, metadata=SPLICED)
    dms: tuple[Reactivity, ...] = field(default=(), metadata=OMITTED_IF_EMPTY)
    quadruplex: tuple[int, ...] = field(default=(), metadata=OMITTED_IF_EMPTY)

    def __post_init__(self) -> None:
        object.__setattr__(self, "sequence", as_rna(self.sequence))
        try:
            self._check_sequence()
            self._check_structure()
            self._check_constraint()
            self._check_annotations()
        except (InputError, LimitError) as error:
            raise type(error)(f"record {self.name!r}: {error}") from None

    def __len__(self) -> int:
        return len(self.sequence)

    @property
    def is_probed(self) -> bool:
        """Whether the RNA has SHAPE or DMS data.

        Examples
        --------
        >>> Rna("hairpin", "GGAAAUC", dms=(Reactivity(4, 0.9),)).is_probed
        True
        """
        return bool(self.reactivities or self.dms)

    @cached_property
    def pairs(self) -> tuple[Pair, ...]:
        """The base pairs as 0-based indices `(i, j)` into the sequence, in order of `i`.

        Examples
        --------
        >>> Rna("hairpin", "GGAAAUC", "((...))").pairs
        ((0, 6), (1, 5))
        """
        return parse_pairs(self.structure or "")

    @cached_property
    def nested_pairs(self) -> tuple[Pair, ...]:
        """A largest pseudoknot-free subset of `pairs`, 0-based.

        Examples
        --------
        >>> Rna("knot", "GGCAACGC", "([[..)]]").nested_pairs
        ((1, 7), (2, 6))
        """
        if set(self.structure or "") <= set("(.)"):
            return self.pairs
        return largest_nested(self.pairs)

    def _check_sequence(self) -> None:
        if not self.sequence:
            raise InputError("the sequence is empty")
        if len(self) > MAX_LENGTH:
            raise LimitError(f"{len(self):,} nt, but the limit is {MAX_LENGTH:,}; split it")
        if stray := _NOT_A_LETTER.search(self.sequence):
            raise InputError(
                f"the sequence has {stray[0]!r} at position {stray.start() + 1}; "
                "expected A, C, G, U, T or another IUPAC letter"
            )

    def _check_structure(self) -> None:
        self._check_length("structure", self.structure)
        _ = self.pairs  # parsing checks the brackets

    def _check_length(self, what: str, line: str | None) -> None:
        if line is not None and len(line) != len(self):
            raise InputError(
                f"lengths differ: the sequence has {len(self):,} bases, "
                f"but the {what} has {len(line):,} symbols"
            )

    def _check_constraint(self) -> None:
        if self.constraint is None:
            return
        self._check_length("constraint", self.constraint)
        if stray := _NOT_A_CONSTRAINT.search(self.constraint):
            raise InputError(
                f"the constraint has {stray[0]!r} at position {stray.start() + 1}; "
                "expected one of . x | < > ( )"
            )
        parse_pairs(re.sub("[^()]", ".", self.constraint))

    def _check_annotations(self) -> None:
        probed = *self.reactivities, *self.dms
        for what, positions in (
            ("an anchor", [each.position for each in self.anchors]),
            ("a reactivity", [each.position for each in probed]),
            ("a quadruplex", self.quadruplex),
        ):
            for position in positions:
                if not 1 <= position <= len(self):
                    raise InputError(
                        f"{what} is at position {position:,}, "
                        f"but the sequence has {len(self):,} bases"
                    )
        values = [self.energy or 0, *(each.value for each in probed)]
        if not all(map(math.isfinite, values)):
            raise InputError("an energy or a reactivity is not a finite number")
        if self.ensemble is not None:
            self.ensemble.check(len(self))
