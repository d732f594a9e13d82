"""The defaults and checks of folding."""

from dataclasses import dataclass
from typing import Literal, get_args

from stemloom.rna.errors import OptionError, check_choice, check_range
from stemloom.rna.limits import MAX_LENGTH
from stemloom.rna.rounding import PROBABILITY_DECIMALS

FoldMethod = Literal["mfe", "centroid", "mea"]

# The unpaired bases of a hairpin and of an interior loop, in ViennaRNA's model.
MIN_HAIRPIN, MAX_LOOP = 3, 30
MAX_STRUCTURES = 1_000_000

_REAL_RANGES = {
    "gamma": (0.001, 1_000),
    "temperature": (-100, 200),
    "min_probability": (10**-PROBABILITY_DECIMALS, 1),
    "suboptimal": (0, 1_000),
    "shape_slope": (0, 10),
    "shape_intercept": (-10, 10),
}
_WHOLE_RANGES = {
    "max_span": (1, MAX_LENGTH),
    "max_structures": (1, MAX_STRUCTURES),
    "samples": (1, MAX_STRUCTURES),
    "seed": (0, 2**32 - 1),
}


@dataclass(frozen=True)
class FoldOptions:
    """How to fold. Energies are in kcal/mol, and `temperature` in degrees Celsius.

    `method` picks the structure: of minimum free energy, the ensemble's centroid, or of maximum
    expected accuracy, where a larger `gamma` favours pairs. In its place, `suboptimal` asks for
    all within that energy of the minimum, up to the best `max_structures`; and `samples` for that
    many drawn from the ensemble, starting from `seed` for each record.

    No pair (i, j) has j - i + 1 above `max_span`. A stacked base with SHAPE reactivity r costs
    `shape_slope * ln(r + 1) + shape_intercept`.

    `ensemble` adds the pairs that reach `min_probability`; `in_loop` adds those and the bases and
    pairs that are as likely to lie in the loop of a given pair.
    """

    method: FoldMethod = "mfe"
    gamma: float = 1.0
    temperature: float = 37.0
    no_lonely_pairs: bool = False
    max_span: int | None = None
    ensemble: bool = False
    in_loop: bool = False
    min_probability: float = 1e-4
    suboptimal: float | None = None
    max_structures: int = 1_000
    samples: int | None = None
    seed: int = 0
    shape_slope: float = 1.8
    shape_intercept: float = -0.6

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(FoldMethod))
        for name, limits in (_REAL_RANGES | _WHOLE_RANGES).items():
            self._check_number(name, *limits)
        if self.in_loop:
            object.__setattr__(self, "ensemble", True)
        if self.in_loop and self.no_lonely_pairs:
            raise OptionError("in-loop probabilities count lonely pairs; leave out one of the two")
        if self.suboptimal is not None and self.samples is not None:
            raise OptionError("structures are either suboptimal or sampled; ask for one of the two")
        if self.method != "mfe" and (self.suboptimal is not None or self.samples is not None):
            raise OptionError(
                f"method {self.method} gives one structure; leave it out to get suboptimal or "
                "sampled ones"
            )

    def _check_number(self, name: str, low: float, high: float) -> None:
        """Check a field, and make it a plain `int` or `float`: ViennaRNA takes no other."""
        value = getattr(self, name)
        if value is None:
            if getattr(FoldOptions, name) is not None:
                raise OptionError(f"{name} is None; expected a number")
            return
        check_range(name, value, low, high)
        if name in _WHOLE_RANGES and value != int(value):
            raise OptionError(f"{name} is {value!r}; expected a whole number")
        object.__setattr__(self, name, int(value) if name in _WHOLE_RANGES else float(value))
