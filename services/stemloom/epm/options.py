"""The defaults and checks of finding, chaining and clustering."""

from dataclasses import dataclass
from typing import Literal, get_args

from stemloom.rna.errors import OptionError, check_choice, check_range
from stemloom.rna.limits import MAX_LENGTH, MAX_WEIGHT

EpmMethod = Literal["auto", "fixed", "ensemble"]
Weight = Literal["score", "size", "size-squared"]
Strategy = Literal["max-1", "max-2"]
ClusterDistance = Literal["sequence", "equal", "path"]
Select = Literal["chain", "all", "clusters"]

ENSEMBLE_MIN_SIZE = 3

ENSEMBLE_RANGES = {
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

_MAX_COUNT = 2**31 - 1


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
    structure_weight: float = 0.5
    stacking_weight: float = 0.5
    min_score: float = 5.0
    min_pair_probability: float = 0.01
    min_base_in_loop: float = 0.01
    min_pair_in_loop: float = 0.01
    max_span_difference: int = 20
    max_position_difference: int | None = None

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(EpmMethod))
        _check_count("min_size", self.min_size, 2, MAX_LENGTH)
        _check_count("max_matches", self.max_matches, 1, _MAX_COUNT)
        for name, limits in ENSEMBLE_RANGES.items():
            if getattr(self, name) is None and getattr(EpmOptions, name) is not None:
                raise OptionError(f"{name} is None; expected a number")
            check_range(name, getattr(self, name), *limits)


@dataclass(frozen=True)
class ChainOptions:
    """What a match is worth in a chain. On fixed structures its `score` is its `size`."""

    weight: Weight = "score"

    def __post_init__(self) -> None:
        check_choice("weight", self.weight, get_args(Weight))


@dataclass(frozen=True)
class MatchClusterOptions:
    """How to group matches that lie close together in both RNAs.

    Neighbours are at most `max_distance` steps apart: along the backbone (`sequence`), the same
    with the two RNAs' steps differing by at most `max_difference` (`equal`), or along backbone and
    base pairs (`path`). Under the strategy `max-1` a cluster is extended once, by the first match
    that wants it; under `max-2`, by any number. The largest `max_clusters` are reported.
    """

    strategy: Strategy = "max-2"
    distance: ClusterDistance = "sequence"
    max_distance: int = 10
    max_difference: int = 2
    max_clusters: int = 10

    def __post_init__(self) -> None:
        check_choice("strategy", self.strategy, get_args(Strategy))
        check_choice("distance", self.distance, get_args(ClusterDistance))
        _check_count("max_distance", self.max_distance, 1, MAX_LENGTH)
        _check_count("max_difference", self.max_difference, 0, MAX_LENGTH)
        _check_count("max_clusters", self.max_clusters, 1, _MAX_COUNT)


Selection = Select | ChainOptions | MatchClusterOptions


def selector(select: Selection) -> ChainOptions | MatchClusterOptions | None:
    """The options that a word stands for; `all` needs none."""
    if isinstance(select, ChainOptions | MatchClusterOptions):
        return select
    check_choice("select", select, get_args(Select))
    if select == "all":
        return None
    return ChainOptions() if select == "chain" else MatchClusterOptions()


def _check_count(option: str, value: int | None, low: int, high: int) -> None:
    check_range(option, value, low, high)
    if value is not None and not hasattr(value, "__index__"):
        raise OptionError(f"{option} is {value!r}; expected a whole number")
