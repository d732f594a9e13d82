"""The defaults and checks of pairwise alignment."""

from dataclasses import dataclass, field
from typing import Literal, get_args

from stemloom.rna.errors import OptionError, check_choice, check_range
from stemloom.rna.scoring import Scoring

AlignMethod = Literal["auto", "forest"]
Mode = Literal["global", "local", "motif"]


@dataclass(frozen=True)
class AlignOptions:
    """How to align two RNAs.

    `mode` is `global` for both RNAs whole, `local` for their most similar parts, and `motif` for
    all of the first inside the second. In the last two, `suboptimal` asks for every further hit
    within that percentage of the best score.
    """

    method: AlignMethod = "auto"
    mode: Mode = "global"
    scoring: Scoring = field(default_factory=Scoring)
    suboptimal: float | None = None

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(AlignMethod))
        check_choice("mode", self.mode, get_args(Mode))
        check_range("suboptimal", self.suboptimal, 0, 100)
        if isinstance(self.scoring, str):
            object.__setattr__(self, "scoring", Scoring(self.scoring))
        if self.mode == "global" and self.suboptimal is not None:
            raise OptionError("a global alignment has no suboptimal hits; use mode local or motif")
        if self.mode == "local" and self.scoring.weights.objective == "distance":
            raise OptionError(
                "a local alignment needs a similarity, since the smallest distance is always "
                "that of two empty parts; use scoring structure or ribosum, or mode motif"
            )
