"""The defaults and checks of pairwise alignment."""

from dataclasses import dataclass, field
from typing import Literal, get_args

from stemloom.rna.errors import OptionError, check_choice, check_range
from stemloom.rna.scoring import Scoring

AlignMethod = Literal["auto", "forest", "arcs", "transfer"]
Mode = Literal["global", "local", "motif"]
Locality = Literal["closed", "prefix", "gapped"]


@dataclass(frozen=True)
class AlignOptions:
    """How to align two RNAs.

    `mode` is `global` for both RNAs whole, `local` for their most similar parts, and `motif` for
    all of the first inside the second. In the last two, `suboptimal` asks for every further hit
    within that percentage of the best score. `locality` says what may be left out at no cost:
    nothing (`closed`), the rest of any loop (`prefix`), or one run in each loop (`gapped`).
    """

    method: AlignMethod = "auto"
    mode: Mode = "global"
    scoring: Scoring = field(default_factory=Scoring)
    suboptimal: float | None = None
    locality: Locality = "closed"

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(AlignMethod))
        check_choice("mode", self.mode, get_args(Mode))
        check_choice("locality", self.locality, get_args(Locality))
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
        if self.locality != "closed":
            self._check_locality()

    def _check_locality(self) -> None:
        weights = self.scoring.weights
        if self.method not in ("auto", "forest") and (self.method, self.locality) != (
            "arcs",
            "prefix",
        ):
            raise OptionError(
                f"method {self.method} has no locality {self.locality}; use method forest"
            )
        if weights.objective == "distance" and self.mode != "motif":
            raise OptionError(
                f"locality {self.locality} needs a similarity, since leaving everything out is at "
                "no distance; use scoring structure or ribosum, or mode motif"
            )
        gaps = weights.base_indel, weights.pair_indel, weights.arc_removing
        if max(gaps) > 0 if weights.objective == "similarity" else min(gaps) < 0:
            raise OptionError(f"locality {self.locality} needs weights that never reward a gap")
