"""The defaults and checks of pairwise alignment."""

from dataclasses import dataclass, field
from typing import Literal, get_args

from stemloom.rna.errors import OptionError, check_choice, check_range
from stemloom.rna.limits import MAX_LENGTH
from stemloom.rna.scoring import Scoring

AlignMethod = Literal["auto", "forest", "arcs", "sankoff", "sankoff-exact", "transfer"]
Mode = Literal["global", "local", "motif", "free-ends"]
Locality = Literal["closed", "prefix", "gapped"]
Anchoring = Literal["given", "epm", "none"]


@dataclass(frozen=True)
class AlignOptions:
    """How to align two RNAs.

    `mode` is `global` for both RNAs whole, `local` for their most similar parts, and `motif` for
    all of the first inside the second. In the last two, `suboptimal` asks for every further hit
    within that percentage of the best score. `locality` says what may be left out at no cost:
    nothing (`closed`), the rest of any loop (`prefix`), or one run in each loop (`gapped`).

    The rest is for the Sankoff methods. Mode `free-ends` is global with unpaid overhangs. `anchors`
    are those that the records carry, a chain of exact pattern matches (`epm`), or `none`. `band`
    keeps `sankoff-exact` within that many bases of the diagonal.
    """

    method: AlignMethod = "auto"
    mode: Mode = "global"
    scoring: Scoring = field(default_factory=Scoring)
    suboptimal: float | None = None
    locality: Locality = "closed"
    anchors: Anchoring = "given"
    band: int | None = None

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(AlignMethod))
        check_choice("mode", self.mode, get_args(Mode))
        check_choice("locality", self.locality, get_args(Locality))
        check_choice("anchors", self.anchors, get_args(Anchoring))
        check_range("band", self.band, 0, MAX_LENGTH)
        check_range("suboptimal", self.suboptimal, 0, 100)
        if isinstance(self.scoring, str):
            object.__setattr__(self, "scoring", Scoring(self.scoring))
        if self.mode in ("global", "free-ends") and self.suboptimal is not None:
            raise OptionError("a global alignment has no suboptimal hits; use mode local or motif")
        if self.mode == "local" and self.scoring.weights.objective == "distance":
            raise OptionError(
                "a local alignment needs a similarity, since the smallest distance is always "
                "that of two empty parts; use scoring structure or ribosum, or mode motif"
            )
        if self.locality != "closed":
            self._check_locality()
        self._check_method()

    @property
    def needs_sankoff(self) -> bool:
        """Whether a setting is one that only the Sankoff methods have."""
        return self.mode == "free-ends" or self.anchors == "epm"

    @property
    def needs_structures(self) -> bool:
        """Whether a setting is one that only the methods for known structures have."""
        return self.suboptimal is not None or self.locality != "closed"

    def _check_method(self) -> None:
        is_sankoff = self.method.startswith("sankoff") or (
            self.method == "auto" and self.needs_sankoff
        )
        if self.needs_sankoff and not is_sankoff:
            raise OptionError(
                f"method {self.method} has neither free ends nor anchors; use method sankoff"
            )
        if is_sankoff and self.needs_structures:
            raise OptionError(
                "the Sankoff methods have no suboptimal hits and no locality; use method forest"
            )
        if self.method == "sankoff-exact" and self.mode != "global":
            raise OptionError(f"method sankoff-exact has no mode {self.mode}; use method sankoff")
        if self.band is not None and self.method != "sankoff-exact":
            raise OptionError("only method sankoff-exact has a band; the others need none")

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
