"""Scoring schemes for the alignment of known structures."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

from stemloom.rna import ribosum
from stemloom.rna.errors import OptionError, check_choice, check_range
from stemloom.rna.limits import MAX_WEIGHT

Objective = Literal["similarity", "distance"]
Table = tuple[float, ...]

_ARC_WEIGHTS = (
    *("arc_removing", "arc_breaking", "arc_altering"),
    *("breaking_match", "breaking_mismatch", "altering_match", "altering_mismatch"),
)


class Weights(NamedTuple):
    """All weights of a scheme. Tables are flat, row by row; the first RNA picks the row."""

    objective: Objective
    base_table: Table
    pair_table: Table
    base_indel: float
    pair_indel: float
    arc_removing: float
    arc_breaking: float
    arc_altering: float
    breaking_table: Table
    altering_table: Table


def mirrored(triangle: Sequence[Sequence[float]]) -> Table:
    """The flat, symmetric table that has this lower triangle."""
    sides = range(len(triangle))
    return tuple(triangle[max(x, y)][min(x, y)] for x in sides for y in sides)


def _overridden(table: Table, match: float | None, mismatch: float | None) -> Table:
    """The table with `match` on its diagonal and `mismatch` elsewhere, where they are given."""
    side = round(len(table) ** 0.5)
    given = (mismatch if cell % (side + 1) else match for cell in range(len(table)))
    return tuple(old if new is None else new for old, new in zip(table, given, strict=True))


def _pair_table_by_identity(*weights: float) -> Table:
    """The pair table with a weight for none, one and both of the bases being the same."""
    return tuple(
        weights[(x // 4 == y // 4) + (x % 4 == y % 4)] for x in range(16) for y in range(16)
    )


_ZEROS = (0,) * 16
PRESETS: dict[str, dict[str, Any]] = {
    "structure": {
        "base_table": _overridden(_ZEROS, 1, 0),
        "pair_table": (10,) * 256,
        "base_indel": -10,
        "pair_indel": -5,
    },
    "distance": {
        "objective": "distance",
        "base_table": _overridden(_ZEROS, 0, 1),
        "pair_table": (0,) * 256,
        "base_indel": 2,
        "pair_indel": 3,
    },
    "ribosum": {
        "base_table": mirrored(ribosum.BASE_TRIANGLE),
        "pair_table": mirrored(ribosum.PAIR_TRIANGLE),
        "base_indel": -2,
        "pair_indel": -2,
    },
    # Herrbach et al. 2006, appendix B. A broken pair scores 5, 1 or -3 with its two bases.
    "herrbach": {
        "base_table": _overridden(_ZEROS, 12, 8),
        "pair_table": _pair_table_by_identity(16, 18, 20),
        "base_indel": -8,
        "pair_indel": -19,
        "arc_removing": -16,
        "arc_altering": -1.5,
        "altering_match": 1,
        "altering_mismatch": 0,
    },
}


@dataclass(frozen=True)
class Scoring:
    """A scoring scheme for aligning known structures: a preset, and the weights that differ.

    A weight that is None or empty is the preset's. Weights lie from -1,000 to 1,000, and are added
    to the score as they are: in a similarity, penalties are negative. The `arc_`, `breaking_` and
    `altering_` weights are for the method `arcs`; by default they add up as in forest alignment.

    Attributes
    ----------
    preset : str
        `structure`, `distance`, `ribosum` or `herrbach`.
    objective : {"similarity", "distance"} or None
        Whether the score is maximised or minimised.
    base_match, base_mismatch : float or None
        Two equal bases, and two different ones.
    base_indel : float or None
        A base against a gap.
    pair_match : float or None
        Two matched base pairs, their four bases included.
    pair_mismatch : float or None
        Two matched base pairs that differ in a base; by default `pair_match`.
    pair_indel : float or None
        An arc without a counterpart. Its two bases then match or are deleted on their own.
    base_table : tuple of float
        A 4 x 4 substitution matrix over A, C, G, U, flat and row by row. The first RNA picks the
        row.
    pair_table : tuple of float
        A 16 x 16 substitution matrix over AA, AC, ... UU, in the same form.
    arc_removing : float or None
        A base pair deleted with both its bases.
    arc_breaking : float or None
        A base pair whose bases both align with unpaired ones.
    arc_altering : float or None
        A base pair of which one base aligns with an unpaired one, and the other with a gap.
    breaking_match, breaking_mismatch : float or None
        Added for each base of a broken pair; by default the base score.
    altering_match, altering_mismatch : float or None
        Added for the kept base of an altered pair; by default the base score.

    Raises
    ------
    OptionError
        If the preset is unknown, a weight is out of range, or a table has the wrong size or is
        given together with its match or mismatch weight.

    Examples
    --------
    >>> Scoring("structure", base_indel=-2.5).weights.base_indel
    -2.5
    """

    preset: str = "structure"
    objective: Objective | None = None
    base_match: float | None = None
    base_mismatch: float | None = None
    base_indel: float | None = None
    pair_match: float | None = None
    pair_mismatch: float | None = None
    pair_indel: float | None = None
    base_table: Table = ()
    pair_table: Table = ()
    arc_removing: float | None = None
    arc_breaking: float | None = None
    arc_altering: float | None = None
    breaking_match: float | None = None
    breaking_mismatch: float | None = None
    altering_match: float | None = None
    altering_mismatch: float | None = None

    def __post_init__(self) -> None:
        check_choice("the scoring preset", self.preset, tuple(PRESETS))
        if self.objective is not None:
            check_choice("objective", self.objective, get_args(Objective))
        for kind, cells in (("base", 16), ("pair", 256)):
            self._check_weights(kind, cells)
        for name in _ARC_WEIGHTS:
            check_range(name, getattr(self, name), -MAX_WEIGHT, MAX_WEIGHT)

    @cached_property
    def weights(self) -> Weights:
        """Every weight of the scheme, with matches and mismatches written out as flat tables.

        Examples
        --------
        >>> Scoring("structure").weights.base_table[:4]
        (1, 0, 0, 0)
        """
        pair_mismatch = self.pair_match if self.pair_mismatch is None else self.pair_mismatch
        given = self._given
        base_indel, pair_indel = given["base_indel"], given["pair_indel"]
        bases = _overridden(given["base_table"], self.base_match, self.base_mismatch)
        return Weights(
            given.get("objective", "similarity"),
            bases,
            _overridden(given["pair_table"], self.pair_match, pair_mismatch),
            base_indel,
            pair_indel,
            given.get("arc_removing", pair_indel + 2 * base_indel),
            given.get("arc_breaking", pair_indel),
            given.get("arc_altering", pair_indel + base_indel),
            _overridden(bases, given.get("breaking_match"), given.get("breaking_mismatch")),
            _overridden(bases, given.get("altering_match"), given.get("altering_mismatch")),
        )

    @cached_property
    def has_arc_weights(self) -> bool:
        """Whether the scheme sets a weight that only the method `arcs` uses.

        Examples
        --------
        >>> Scoring("structure").has_arc_weights, Scoring("herrbach").has_arc_weights
        (False, True)
        """
        return any(name in self._given for name in _ARC_WEIGHTS)

    @cached_property
    def _given(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return PRESETS[self.preset] | {
            name: value for name, value in own.items() if value not in (None, ())
        }

    def _check_weights(self, kind: str, cells: int) -> None:
        name = f"{kind}_table"
        table = tuple(getattr(self, name))
        object.__setattr__(self, name, table)
        if len(table) not in (0, cells):
            raise OptionError(f"{name} has {len(table)} entries; expected {cells}")
        if None in table:
            raise OptionError(f"{name} has an empty entry; expected {cells} numbers")
        for weight in table:
            check_range(f"an entry of {name}", weight, -MAX_WEIGHT, MAX_WEIGHT)
        for field in (f"{kind}_match", f"{kind}_mismatch", f"{kind}_indel"):
            weight = getattr(self, field)
            check_range(field, weight, -MAX_WEIGHT, MAX_WEIGHT)
            if table and weight is not None and not field.endswith("indel"):
                raise OptionError(f"{name} and {field} are both given; keep one")
