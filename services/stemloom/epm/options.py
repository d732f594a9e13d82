"""The defaults and checks of finding, chaining and clustering."""

from dataclasses import dataclass
from typing import Literal, get_args

from stemloom.rna.errors import check_choice, check_range
from stemloom.rna.limits import MAX_LENGTH

EpmMethod = Literal["auto", "fixed", "ensemble"]
Weight = Literal["score", "size", "size-squared"]


@dataclass(frozen=True)
class EpmOptions:
    """How to find the matches of two RNAs.

    `auto` is `fixed` where both have a known structure, and else `ensemble`. Matches have at
    least `min_size` bases (unset: the method's own default, 2 for `fixed`), and only the best
    `max_matches` are kept.
    """

    method: EpmMethod = "auto"
    min_size: int | None = None
    max_matches: int | None = None

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(EpmMethod))
        check_range("min_size", self.min_size, 2, MAX_LENGTH)
        check_range("max_matches", self.max_matches, 1, 2**31 - 1)


@dataclass(frozen=True)
class ChainOptions:
    """What a match is worth in a chain. On fixed structures its `score` is its `size`."""

    weight: Weight = "score"

    def __post_init__(self) -> None:
        check_choice("weight", self.weight, get_args(Weight))
