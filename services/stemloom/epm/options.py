"""The defaults and checks of finding, chaining and clustering."""

from dataclasses import dataclass
from typing import Literal, get_args

from stemloom.rna.errors import OptionError, check_choice, check_range
from stemloom.rna.limits import MAX_LENGTH, MAX_WEIGHT

EpmMethod = Literal["auto", "fixed", "ensemble"]
Weight = Literal["score", "size", "size-squared"]

ENSEMBLE_MIN_SIZE = 3

_ENSEMBLE_RANGES = {
    "sequence_weight": (0, MAX_WEIGHT),
    "structure_weight": (0, MAX_WEIGHT),
    "stacking_weight": (0, MAX_WEIGHT),
    "min_score": (0, 10**9),
    "min_pair_probability": (1e-4, 1),
    "min_base_in_loop": (1e-4, 1),
    "min_pair_in_loop": (1e-4, 1),
    "max_span_difference": (0, MAX_LENGTH),
    "max_position_difference": (0, MAX_LENGTH),
}


@dataclass(frozen=True)
class EpmOptions:
    """How to find the matches of two RNAs.

    `auto` is `fixed` where both have a known structure, and else `ensemble`. Matches have at
    least `min_size` bases (unset: the method's own default, 2 for `fixed`), and only the best
    `max_matches` are kept.

    The rest is for `ensemble`. A match scores `sequence_weight` for each base, `structure_weight`
    times the probabilities of its pairs and `stacking_weight` times those of its stacks, and must
    reach `min_score`. It has only pairs that reach `min_pair_probability`, and within them only
    bases and pairs that are at least `min_base_in_loop` and `min_pair_in_loop` likely to lie in
    that loop. The spans of two matched pairs differ by at most `max_span_difference`, and two
    matched positions by at most `max_position_difference`.
    """

    method: EpmMethod = "auto"
    min_size: int | None = None
    max_matches: int | None = None
    sequence_weight: float = 1.0
    structure_weight: float = 1.0
    stacking_weight: float = 1.0
    min_score: float = 5.0
    min_pair_probability: float = 0.01
    min_base_in_loop: float = 0.01
    min_pair_in_loop: float = 0.01
    max_span_difference: int | None = None
    max_position_difference: int | None = None

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(EpmMethod))
        check_range("min_size", self.min_size, 2, MAX_LENGTH)
        check_range("max_matches", self.max_matches, 1, 2**31 - 1)
        for name, limits in _ENSEMBLE_RANGES.items():
            if getattr(self, name) is None and not name.startswith("max_"):
                raise OptionError(f"{name} is None; expected a number")
            check_range(name, getattr(self, name), *limits)


@dataclass(frozen=True)
class ChainOptions:
    """What a match is worth in a chain. On fixed structures its `score` is its `size`."""

    weight: Weight = "score"

    def __post_init__(self) -> None:
        check_choice("weight", self.weight, get_args(Weight))
