"""The metrics, and the defaults and checks of distances and clusters."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

from stemloom.rna.errors import OptionError, check_choice, check_range
from stemloom.rna.scoring import Scoring, Table

Linkage = Literal["average", "complete", "single", "weighted"]

MAX_EXPONENT = 16


class Metric(NamedTuple):
    """A row of METRICS. To add a metric, write a module in this folder and add a row.

    `scorer` names either a function of two `Rna`, both with structures, that returns a number;
    or, for speed, a class with the interface `scorer.DistanceScorer`. For example, with
    ``"length": Metric("length.difference")`` here, `length.py` needs only

        def difference(a: Rna, b: Rna) -> float:
            return abs(len(a) - len(b))

    To use it through a server, also add it to `enum Metric` in distance.proto and run `make stubs`.
    """

    scorer: str  # "module.name" within this folder, imported on first use
    scoring: str | None = None  # the default preset, if it takes weights
    higher_is_better: bool = False
    is_linear: bool = False  # time is linear in the RNAs' length, not quadratic


METRICS = {
    "forest": Metric("aligned.AlignmentDistance", "distance"),
    "arcs": Metric("aligned.AlignmentDistance", "distance"),
    "relative": Metric("aligned.RelativeSimilarity", "structure", higher_is_better=True),
    "relative-arcs": Metric("aligned.RelativeSimilarity", "structure", higher_is_better=True),
    "tree-edit": Metric("tree_edit.TreeEditDistance"),
    "tree-edit-sequence": Metric("tree_edit.TreeEditDistance"),
    "tree-edit-coarse": Metric("tree_edit.TreeEditDistance"),
    "base-pair": Metric("positional.BasePairDistance", is_linear=True),
    "hausdorff": Metric("positional.HausdorffDistance", is_linear=True),
    "mountain": Metric("positional.MountainDistance", is_linear=True),
    "sankoff": Metric("folded.SankoffDistance"),
}

if TYPE_CHECKING:
    MetricName = str
else:
    MetricName = Literal[tuple(METRICS)]


@dataclass(frozen=True)
class DistanceOptions:
    """What to measure between two RNAs.

    Attributes
    ----------
    metric : str
        An alignment distance (`forest`, `arcs`, `sankoff`), a relative similarity (`relative`,
        `relative-arcs`), a tree edit distance (`tree-edit`, `tree-edit-sequence`,
        `tree-edit-coarse`), or a distance by position (`base-pair`, `hausdorff`, `mountain`).
    scoring : Scoring or str, optional
        The weights of `forest` and `arcs`, by default the preset `distance`; or of the relative
        similarities, by default `structure`.
    exponent : float, optional
        The p of the mountain distance's norm, from 1 (the default) to 16.

    Raises
    ------
    OptionError
        If the metric is unknown, or cannot use the scoring or the exponent.

    Examples
    --------
    >>> DistanceOptions("relative").higher_is_better
    True
    """

    metric: MetricName = "forest"
    scoring: Scoring | None = None
    exponent: float | None = None

    def __post_init__(self) -> None:
        check_choice("metric", self.metric, tuple(METRICS))
        check_range("exponent", self.exponent, 1, MAX_EXPONENT)
        if self.exponent is not None and self.metric != "mountain":
            raise OptionError(f"metric {self.metric} has no exponent; only mountain has")
        if isinstance(self.scoring, str):
            object.__setattr__(self, "scoring", Scoring(self.scoring))
        if self.scoring is not None:
            self._check_scoring(self.scoring)

    @property
    def higher_is_better(self) -> bool:
        """Whether the metric is a similarity."""
        return METRICS[self.metric].higher_is_better

    @property
    def scoring_in_use(self) -> Scoring | None:
        """The given weights, or else the metric's own, if it has any."""
        preset = METRICS[self.metric].scoring
        return self.scoring or (Scoring(preset) if preset else None)

    def _check_scoring(self, scoring: Scoring) -> None:
        if METRICS[self.metric].scoring is None:
            with_scoring = ", ".join(name for name, metric in METRICS.items() if metric.scoring)
            raise OptionError(f"metric {self.metric} takes no scoring; these do: {with_scoring}")
        weights = scoring.weights
        if self.higher_is_better != (weights.objective == "similarity"):
            other = "forest or arcs" if self.higher_is_better else "relative or relative-arcs"
            raise OptionError(
                f"the scoring is a {weights.objective}, which metric {self.metric} cannot use; "
                f"leave it out, or use metric {other}"
            )
        tables = [part for part in weights if isinstance(part, tuple)]
        if not all(map(_is_symmetric, tables)):
            raise OptionError(
                "a table of the scoring is not symmetric, so the order of two records would "
                "matter; give x against y the weight of y against x"
            )
        if self.higher_is_better:
            return
        gaps = [part for part in weights if isinstance(part, int | float)]
        matches = _diagonal(weights.base_table) + _diagonal(weights.pair_table)
        if min(*gaps, *map(min, tables)) < 0 or any(matches):
            raise OptionError(
                "a distance needs weights of 0 for a match and none below 0, so that an RNA is at "
                "no distance from itself; change the scoring"
            )


@dataclass(frozen=True)
class ClusterOptions:
    """How to cluster records hierarchically, and where to cut the tree, if at all.

    Attributes
    ----------
    linkage : {"average", "complete", "single", "weighted"}
        The distance between two clusters; `average` is UPGMA.
    threshold : float, optional
        Join clusters up to this distance, or down to this similarity.
    count : int, optional
        Join clusters until this many are left.

    Raises
    ------
    OptionError
        If a value is out of range, or both `threshold` and `count` are given.

    Examples
    --------
    >>> ClusterOptions().cuts, ClusterOptions("single", count=3).cuts
    (False, True)
    """

    linkage: Linkage = "average"
    threshold: float | None = None
    count: int | None = None

    def __post_init__(self) -> None:
        check_choice("linkage", self.linkage, get_args(Linkage))
        check_range("threshold", self.threshold, -(10**15), 10**15)
        check_range("count", self.count, 1, 2**31 - 1)
        if self.threshold is not None and self.count is not None:
            raise OptionError("threshold and count are both given; keep one")

    @property
    def cuts(self) -> bool:
        """Whether flat clusters are asked for."""
        return self.threshold is not None or self.count is not None

    def check(self, records: int, higher_is_better: bool) -> None:
        """Check that a matrix can be cut as these options ask.

        Parameters
        ----------
        records : int
            The number of records in the matrix.
        higher_is_better : bool
            Whether it holds similarities.

        Raises
        ------
        OptionError
            If `count` exceeds the records, or `threshold` is no possible value of the matrix.

        Examples
        --------
        >>> ClusterOptions(count=3).check(records=5, higher_is_better=False)
        """
        if self.count is not None and self.count > records:
            raise OptionError(f"count is {self.count:,}; expected at most the {records:,} records")
        low, high = (-math.inf, 1) if higher_is_better else (0, math.inf)
        if self.threshold is not None and not low <= self.threshold <= high:
            expected = "a similarity of at most 1" if higher_is_better else "a distance from 0"
            raise OptionError(f"threshold is {self.threshold:g}; expected {expected}")


def _diagonal(table: Table) -> Table:
    return table[:: math.isqrt(len(table)) + 1]


def _is_symmetric(table: Table) -> bool:
    side = math.isqrt(len(table))
    return all(table[x::side] == table[x * side : (x + 1) * side] for x in range(side))
