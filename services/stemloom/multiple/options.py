"""The defaults and checks of multiple alignment."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, get_args

from stemloom.alignment.methods import methods_of
from stemloom.alignment.options import check_band_and_span
from stemloom.rna.errors import OptionError, check_choice, check_range
from stemloom.rna.scoring import Scoring

if TYPE_CHECKING:
    MsaMethod = str
else:
    MsaMethod = Literal[methods_of("msa")]

MsaMode = Literal["global", "local"]

FOREST_SETTINGS = ("scoring", "join_threshold", "min_probability", "min_frequency")
SANKOFF_SETTINGS = ("band", "max_span")

_RANGES = {
    "cutoff": (-1_000, 1_000),
    "join_threshold": (-1_000, 1_000),
    "min_probability": (0, 1),
    "min_frequency": (0, 1),
}


@dataclass(frozen=True)
class MsaOptions:
    """How to align many RNAs.

    Attributes
    ----------
    method : str
        "forest", "sankoff", or "auto": forest if every structure is known and there are no anchors.
    cutoff : float or None
        Clusters whose relative score against each other is below this stay apart.
        With None, all records end in one alignment.
    scoring : Scoring
        For method forest: the scores, which must be a similarity. A preset's name will do.
    join_threshold : float
        For method forest: each round joins the best two clusters of a maximum weighted matching,
        and its other pairs that reach this relative score.
    min_probability : float
        For method forest: the least probability of a predicted base pair, from 0 to 1.
    min_frequency : float
        For method forest: the least share of rows that have a consensus pair, from 0 to 1.
    mode : str
        "global" aligns whole records. "local" aligns the part that they share: each row has its
        `start` and `end`, and the records without it are named in `Alignment.unaligned`.
    band : int, optional
        Method `sankoff` compares bases at least this far to each side of a chain of shared k-mers.
        By default that is 100 for long RNAs; shorter ones have no band.
    max_span : int, optional
        For method `sankoff`: the largest j - i + 1 of a predicted pair (i, j). By default 200 in
        an RNA of more than 4,000 nt; shorter ones have no limit.
    statistics : bool
        Whether to test the result, for its `covariation` and `p_value`. The rows stay the same.
    pseudoknots : bool
        Add predicted helices that cross the consensus structure. The columns stay the same.

    Raises
    ------
    OptionError
        If a value is out of range or not among the choices, or the scoring is a distance.

    Examples
    --------
    >>> MsaOptions(method="sankoff", cutoff=0.4).cutoff
    0.4
    """

    method: MsaMethod = "auto"
    cutoff: float | None = None
    scoring: Scoring = field(default_factory=Scoring)
    join_threshold: float = 0.7
    min_probability: float = 0.25
    min_frequency: float = 0.5
    mode: MsaMode = "global"
    band: int | None = None
    max_span: int | None = None
    statistics: bool = True
    pseudoknots: bool = False

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(MsaMethod))
        check_choice("mode", self.mode, get_args(MsaMode))
        check_band_and_span(self)
        for name, limits in _RANGES.items():
            if getattr(self, name) is None and name != "cutoff":
                raise OptionError(f"{name} is None; expected a number")
            check_range(name, getattr(self, name), *limits)
        if isinstance(self.scoring, str):
            object.__setattr__(self, "scoring", Scoring(self.scoring))
        if self.scoring.weights.objective == "distance":
            raise OptionError(
                "a multiple alignment joins by relative scores, which a distance does not have; "
                "use scoring structure or ribosum"
            )
