"""Scoring schemes for the alignment of known structures."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from stemloom.rna import ribosum
from stemloom.rna.errors import OptionError, check_choice, check_range
from stemloom.rna.limits import MAX_WEIGHT

Objective = Literal["similarity", "distance"]
Table = tuple[float, ...]


class Weights(NamedTuple):
    """A scheme in full. Tables are flat, row by row; the first RNA picks the row."""

    objective: Objective
    base_table: Table
    pair_table: Table
    base_indel: float
    pair_indel: float


def mirrored(triangle: Sequence[Sequence[float]]) -> Table:
    """The flat, symmetric table that has this lower triangle."""
    sides = range(len(triangle))
    return tuple(triangle[max(x, y)][min(x, y)] for x in sides for y in sides)


def _overlaid(table: Table, match: float | None, mismatch: float | None) -> Table:
    side = round(len(table) ** 0.5)
    given = (mismatch if cell % (side + 1) else match for cell in range(len(table)))
    return tuple(old if new is None else new for old, new in zip(table, given, strict=True))


PRESETS = {
    "structure": Weights("similarity", _overlaid((0,) * 16, 1, 0), (10,) * 256, -10, -5),
    "distance": Weights("distance", _overlaid((0,) * 16, 0, 1), (0,) * 256, 2, 3),
    "ribosum": Weights(
        "similarity", mirrored(ribosum.BASE_TRIANGLE), mirrored(ribosum.PAIR_TRIANGLE), -2, -2
    ),
}


@dataclass(frozen=True)
class Scoring:
    """A preset, and the weights that differ from it.

    A matched pair scores its entry of the pair table and nothing for its bases. `pair_indel`
    is for the bond alone: the two bases then match or are deleted on their own. `pair_match`
    holds for any two pairs, unless `pair_mismatch` is given for those that differ in a base.
    Tables are flat, row by row, over A, C, G, U and over AA, AC, ... UU.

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

    def __post_init__(self) -> None:
        check_choice("the scoring preset", self.preset, tuple(PRESETS))
        if self.objective is not None:
            check_choice("objective", self.objective, get_args(Objective))
        for kind, cells in (("base", 16), ("pair", 256)):
            self._check_weights(kind, cells)

    @cached_property
    def weights(self) -> Weights:
        """The preset with the given weights laid over it."""
        preset = PRESETS[self.preset]
        pair_mismatch = self.pair_match if self.pair_mismatch is None else self.pair_mismatch
        return Weights(
            self.objective or preset.objective,
            self.base_table or _overlaid(preset.base_table, self.base_match, self.base_mismatch),
            self.pair_table or _overlaid(preset.pair_table, self.pair_match, pair_mismatch),
            preset.base_indel if self.base_indel is None else self.base_indel,
            preset.pair_indel if self.pair_indel is None else self.pair_indel,
        )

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
