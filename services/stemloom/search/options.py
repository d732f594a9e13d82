"""The defaults and checks of a motif search."""

from dataclasses import dataclass, field

from stemloom.alignment.methods import Locality, methods_of
from stemloom.alignment.options import AlignMethod, AlignOptions
from stemloom.rna.errors import OptionError, check_choice, check_range
from stemloom.rna.limits import MAX_LENGTH
from stemloom.rna.scoring import Scoring

MAX_SHUFFLES = 1_000_000
DEFAULT_SPAN = 150

# Beyond any score that lengths and weights within their limits can give.
_MAX_CUTOFF = 10**12
_WHOLE_RANGES = {
    "top": (1, 2**31 - 1),
    "shuffles": (0, MAX_SHUFFLES),
    "seed": (0, 2**32 - 1),
    "max_span": (1, MAX_LENGTH),
}


@dataclass(frozen=True)
class SearchOptions:
    """How to search for a motif.

    Attributes
    ----------
    method : str
        The alignment method, as in `AlignOptions`; one of those that can search.
    scoring : Scoring
        As in `AlignOptions`.
    locality : {"closed", "gapped"}
        Whether a hit is a closed substructure, or may skip inserted stems.
    cutoff : float or None
        Keep the hits that score at least this well. By default each target's best hit is kept,
        and all others that come close to a perfect copy of the motif.
    max_p_value : float or None
        Keep only the hits with at most this p-value. At least 1 / (`shuffles` + 1).
    top : int or None
        Keep only this many of the best hits.
    shuffles : int
        The dinucleotide shuffles of each target that p-values come from; 0 gives no p-values.
    seed : int
        The seed of the shuffles.
    max_span : int or None
        The largest j - i + 1 of a base pair (i, j) in folding, in nucleotides. By default 150, or
        1.5 times the motif's length if that is more.

    Raises
    ------
    OptionError
        If a value is out of range, or not one of the choices.

    Examples
    --------
    >>> SearchOptions(shuffles=999, max_p_value=0.001).locality
    'closed'
    """

    method: AlignMethod = "auto"
    scoring: Scoring = field(default_factory=Scoring)
    locality: Locality = "closed"
    cutoff: float | None = None
    max_p_value: float | None = None
    top: int | None = None
    shuffles: int = 99
    seed: int = 0
    max_span: int | None = None

    def __post_init__(self) -> None:
        check_choice("method", self.method, methods_of("search"))
        object.__setattr__(self, "scoring", self.for_alignment().scoring)
        check_range("cutoff", self.cutoff, -_MAX_CUTOFF, _MAX_CUTOFF)
        check_range("max_p_value", self.max_p_value, 0, 1)
        for name, limits in _WHOLE_RANGES.items():
            value = getattr(self, name)
            check_range(name, value, *limits)
            if not isinstance(value, int) and value is not getattr(SearchOptions, name):
                raise OptionError(f"{name} is {value!r}; expected a whole number")
        if self.max_p_value is not None and self.max_p_value < 1 / (self.shuffles + 1):
            raise OptionError(
                f"max_p_value is {self.max_p_value:g}, but {self.shuffles:,} shuffles give no "
                f"p-value below {1 / (self.shuffles + 1):g}; raise one of the two"
            )

    def for_alignment(self) -> AlignOptions:
        """The options that align the motif with one window of a target.

        Returns
        -------
        AlignOptions
            The same method, scoring and locality, in the mode `motif`.

        Examples
        --------
        >>> SearchOptions().for_alignment().mode
        'motif'
        """
        return AlignOptions(self.method, "motif", self.scoring, locality=self.locality)
