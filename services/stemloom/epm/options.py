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
    """How to find the exact pattern matches of two RNAs.

    Those from `sequence_weight` to `max_position_difference` apply only to the method `ensemble`.

    Attributes
    ----------
    method : {"auto", "fixed", "ensemble"}
        Match two fixed structures (ExpaRNA) or all likely ones (ExpaRNA-P). `auto` is `fixed`
        where both RNAs have a structure and neither an ensemble.
    min_size : int or None
        The fewest bases in a match. By default 2 for `fixed` and 3 for `ensemble`.
    max_matches : int or None
        Keep only this many of the best matches.
    sequence_weight : float
        The score of each matched base.
    structure_weight : float
        The factor on the probabilities of the matched base pairs.
    stacking_weight : float
        The factor on the stacking probabilities of the matched base pairs.
    min_score : float
        The lowest score of a match.
    min_pair_probability : float
        The lowest probability of a matched base pair.
    min_base_in_loop : float
        The lowest probability that a matched base is unpaired, and its lowest in-loop probability.
    min_pair_in_loop : float
        The lowest in-loop probability of a base pair inside a matched base pair.
    max_span_difference : int
        The most that the spans of two matched base pairs may differ, in nucleotides.
    max_position_difference : int or None
        The most that two matched positions may differ, in nucleotides.
    band : int or None
        Match only within this many nucleotides of a chain of shared k-mers, and between its k-mers.
        By default long RNAs get a band of 100, with a warning, and others none.
    max_span : int or None
        The largest j - i + 1 of a pair (i, j), in the RNAs that are folded. By default 200, with
        a warning, if one of the two is longer than 6,000 nt, and else no limit.

    Raises
    ------
    OptionError
        If a value is out of range, or not one of the choices.

    Examples
    --------
    >>> from stemloom import Rna, find_matches
    >>> a, b = Rna("a", "GGAAACC", "((...))"), Rna("b", "GGUAAUCC", "((....))")
    >>> len(find_matches(a, b, EpmOptions(min_size=4)).matches)
    1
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
    band: int | None = None
    max_span: int | None = None

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(EpmMethod))
        _check_count("min_size", self.min_size, 2, MAX_LENGTH)
        _check_count("max_matches", self.max_matches, 1, _MAX_COUNT)
        _check_count("band", self.band, 0, MAX_LENGTH)
        _check_count("max_span", self.max_span, 1, MAX_LENGTH)
        for name, limits in ENSEMBLE_RANGES.items():
            if getattr(self, name) is None and getattr(EpmOptions, name) is not None:
                raise OptionError(f"{name} is None; expected a number")
            check_range(name, getattr(self, name), *limits)


@dataclass(frozen=True)
class ChainOptions:
    """How to chain exact pattern matches.

    Attributes
    ----------
    weight : {"score", "size", "size-squared"}
        What a match adds to the weight of a chain. Its size is its number of bases, which on
        fixed structures is also its score.

    Raises
    ------
    OptionError
        If a value is out of range, or not one of the choices.

    Examples
    --------
    >>> from stemloom import Rna, match_patterns
    >>> a, b = Rna("a", "GGAAACC", "((...))"), Rna("b", "GGUAAUCC", "((....))")
    >>> match_patterns(a, b, select=ChainOptions("size-squared"))[0].score
    20.0
    """

    weight: Weight = "score"

    def __post_init__(self) -> None:
        check_choice("weight", self.weight, get_args(Weight))


@dataclass(frozen=True)
class MatchClusterOptions:
    """How to cluster exact pattern matches that lie close together in both RNAs.

    Attributes
    ----------
    strategy : {"max-1", "max-2"}
        Under `max-1` a cluster is extended only by the first match that chooses it; under
        `max-2`, by any number.
    distance : {"sequence", "equal", "path"}
        Count steps along the backbone; the same, within `max_difference`; or along the shortest
        path over backbone and base pairs.
    max_distance : int
        The most steps between neighbouring matches, in each RNA.
    max_difference : int
        For `equal`, the most that the steps in the two RNAs may differ.
    max_clusters : int
        How many of the largest clusters to report.

    Raises
    ------
    OptionError
        If a value is out of range, or not one of the choices.

    Examples
    --------
    >>> from stemloom import Rna, match_patterns
    >>> a, b = Rna("a", "GGAAACC", "((...))"), Rna("b", "GGUAAUCC", "((....))")
    >>> len(match_patterns(a, b, select=MatchClusterOptions(max_clusters=1)))
    1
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
    """The options that a value of `select` stands for; `all` needs none."""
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
