"""The defaults and checks of pairwise alignment."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, get_args

from stemloom.alignment.methods import METHODS, Locality, Method, Mode, methods_of
from stemloom.rna.errors import OptionError, check_choice, check_range
from stemloom.rna.limits import MAX_LENGTH
from stemloom.rna.scoring import Scoring

if TYPE_CHECKING:
    AlignMethod = str
else:
    AlignMethod = Literal[methods_of("align")]
Anchoring = Literal["given", "epm", "none"]


def check_band_and_span(options: object) -> None:
    """Check these two fields of frozen options, and make them plain integers."""
    for name, least in ("band", 0), ("max_span", 1):
        if (value := getattr(options, name)) is not None:
            check_range(name, value, least, MAX_LENGTH)
            if value != int(value):
                raise OptionError(f"{name} is {value!r}; expected a whole number")
            object.__setattr__(options, name, int(value))


@dataclass(frozen=True)
class AlignOptions:
    """How to align two RNAs.

    Attributes
    ----------
    method : {"auto", "forest", "arcs", "sankoff", "sankoff-exact", "transfer"}
        `auto` goes by the input and the other options; docs/methods.md has the table.
    mode : {"global", "local", "motif", "free-ends"}
        Both RNAs whole; their most similar parts; all of the first inside the second; or both
        whole, with no penalty for an overhang.
    scoring : Scoring or str
        The weights, or the name of a preset. Method `sankoff` has fitted weights of its own.
    suboptimal : float, optional
        In local and motif mode, also report each hit within this percentage of the best score.
    locality : {"closed", "prefix", "gapped"}
        What may be left out at no cost: nothing, the rest of any loop, or one run in each loop.
    anchors : {"given", "epm", "none"}
        For the Sankoff methods: the records' own, a chain of exact pattern matches, or none.
    band : int, optional
        Keeps `sankoff-exact` within this many bases of the diagonal.
        Method `sankoff` compares bases at least this far to each side of a chain of shared k-mers.
        By default that is 100 for long RNAs; shorter ones have no band.
    max_span : int, optional
        For method `sankoff`: the largest j - i + 1 of a predicted pair (i, j). By default 200 in
        an RNA of more than 4,000 nt; shorter ones have no limit.

    Raises
    ------
    OptionError
        If a value is out of range, or the method does not take it.

    Examples
    --------
    >>> AlignOptions(mode="free-ends").possible_methods()
    ['sankoff']
    """

    method: AlignMethod = "auto"
    mode: Mode = "global"
    scoring: Scoring = field(default_factory=Scoring)
    suboptimal: float | None = None
    locality: Locality = "closed"
    anchors: Anchoring = "given"
    band: int | None = None
    max_span: int | None = None

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(AlignMethod))
        check_choice("mode", self.mode, get_args(Mode))
        check_choice("locality", self.locality, get_args(Locality))
        check_choice("anchors", self.anchors, get_args(Anchoring))
        check_band_and_span(self)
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
        self._check_method()
        if self.locality != "closed":
            self._check_weights_of_locality()

    @property
    def needs_sankoff(self) -> bool:
        """Whether a setting is one that only the Sankoff methods have."""
        return self.mode == "free-ends" or self.anchors == "epm"

    @property
    def needs_structures(self) -> bool:
        """Whether a setting is one that only the methods for known structures have."""
        return self.suboptimal is not None or self.locality != "closed"

    def possible_methods(self) -> list[str]:
        """The method, or those that `auto` may choose: all that take these options."""
        if self.method != "auto":
            return [self.method]
        return [name for name in self._takers() if METHODS[name].default_for]

    def _takers(self) -> list[str]:
        return [name for name, method in METHODS.items() if not any(self._lacking(method))]

    def _lacking(self, method: Method) -> Iterator[str]:
        """The settings that a method does not have."""
        if self.mode not in method.modes:
            yield f"mode {self.mode}"
        if self.locality not in method.localities:
            yield f"locality {self.locality}"
        if self.suboptimal is not None and "suboptimal" not in method.options:
            yield "suboptimal hits"
        if self.anchors == "epm" and "anchors" not in method.options:
            yield "anchors"
        if self.band is not None and "band" not in method.options:
            yield "band"
        if self.max_span is not None and "max_span" not in method.options:
            yield "span limit"

    def _check_method(self) -> None:
        takers = self._takers()
        if set(takers) & set(self.possible_methods()):
            return
        rows = METHODS.values() if self.method == "auto" else [METHODS[self.method]]
        lacking = " with ".join(dict.fromkeys(each for row in rows for each in self._lacking(row)))
        # First those that keep the options which this method has.
        kept = set() if self.method == "auto" else set(METHODS[self.method].options)
        takers.sort(key=lambda name: (kept.isdisjoint(METHODS[name].options), name))
        advice = f"use method {' or '.join(takers)}" if takers else "leave an option out"
        raise OptionError(f"method {self.method} has no {lacking}; {advice}")

    def _check_weights_of_locality(self) -> None:
        weights = self.scoring.weights
        if weights.objective == "distance" and self.mode != "motif":
            raise OptionError(
                f"locality {self.locality} needs a similarity, since leaving everything out is at "
                "no distance; use scoring structure or ribosum, or mode motif"
            )
        gaps = weights.base_indel, weights.pair_indel, weights.arc_removing
        if max(gaps) > 0 if weights.objective == "similarity" else min(gaps) < 0:
            raise OptionError(f"locality {self.locality} needs weights that never reward a gap")
