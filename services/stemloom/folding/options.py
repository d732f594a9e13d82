"""The defaults and checks of folding."""

from dataclasses import dataclass
from typing import Literal, get_args

from stemloom.rna.errors import OptionError, check_choice, check_range
from stemloom.rna.limits import MAX_LENGTH
from stemloom.rna.rounding import PROBABILITY_DECIMALS

FoldMethod = Literal["mfe", "centroid", "mea"]
EnergyParameters = Literal[
    "turner2004", "turner1999", "andronescu2007", "langdon2018", "dna", "dna1999"
]

# ViennaRNA's limits on unpaired bases: the fewest in a hairpin loop, the most in an interior loop.
MIN_HAIRPIN, MAX_LOOP = 3, 30
MAX_STRUCTURES = 1_000_000
# The energy parameters that our own ensemble kernel takes too.
PARAMETER_SETS = ("turner2004", "langdon2018", "andronescu2007")
DEFAULT_PARAMETERS = PARAMETER_SETS[0]

_REAL_RANGES = {
    "gamma": (0.001, 1_000),
    "temperature": (-100, 200),
    "min_probability": (10**-PROBABILITY_DECIMALS, 1),
    "suboptimal": (0, 1_000),
    "shape_slope": (0, 10),
    "shape_intercept": (-10, 10),
    "dms_slope": (0, 10),
    "dms_intercept": (-10, 10),
}
_INTEGER_RANGES = {
    "max_span": (1, MAX_LENGTH),
    "max_structures": (1, MAX_STRUCTURES),
    "samples": (1, MAX_STRUCTURES),
    "seed": (0, 2**32 - 1),
}


@dataclass(frozen=True)
class FoldOptions:
    """How to fold.

    Attributes
    ----------
    method : {"mfe", "centroid", "mea"}
        The structure to predict: of minimum free energy, the ensemble's centroid, or of maximum
        expected accuracy.
    gamma : float
        The weight of paired against unpaired bases in `mea`; a larger one gives more pairs.
    temperature : float
        In degrees Celsius.
    no_lonely_pairs : bool
        Forbid helices of a single pair.
    max_span : int, optional
        The largest j - i + 1 of a pair (i, j).
    ensemble : bool
        Add the ensemble: its free energy, and the pairs that reach `min_probability`.
    in_loop : bool
        Also add the probabilities that a base or a pair lies in the loop of a given pair.
        Implies `ensemble`.
    min_probability : float
        The least probability that an ensemble lists.
    suboptimal : float, optional
        Give all structures within this many kcal/mol of the minimum free energy.
    max_structures : int
        How many suboptimal structures to keep at most, best first.
    samples : int, optional
        Give this many structures, drawn from the Boltzmann ensemble.
    seed : int
        The random seed for `samples`. Each record starts from it anew.
    shape_slope : float
        With `shape_intercept`, the SHAPE pseudo-energy of a stacked base with reactivity r:
        ``shape_slope * ln(r + 1) + shape_intercept``, in kcal/mol.
    shape_intercept : float
        See `shape_slope`.
    pseudoknots : bool
        For `fold_alignment`: add helices that cross the consensus structure.
    dms_slope, dms_intercept : float, default 2.4 and -0.2
        The same as `shape_slope` and `shape_intercept`, for DMS data.
    parameters : str, default "turner2004"
        ViennaRNA's energy parameters: `turner2004`, `turner1999`, `andronescu2007` or
        `langdon2018` for RNA; `dna` (Mathews 2004) or `dna1999` for DNA.
    circular : bool, default False
        Whether the two ends are joined.
    quadruplexes : bool, default False
        Whether G-quadruplexes may form. They are given in the record's `quadruplex`.

    Raises
    ------
    OptionError
        If a value is out of range, or two options exclude each other.

    Examples
    --------
    >>> FoldOptions(in_loop=True).ensemble
    True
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
    pseudoknots: bool = False
    dms_slope: float = 2.4
    dms_intercept: float = -0.2
    parameters: EnergyParameters = "turner2004"
    circular: bool = False
    quadruplexes: bool = False

    def __post_init__(self) -> None:
        check_choice("method", self.method, get_args(FoldMethod))
        check_choice("parameters", self.parameters, get_args(EnergyParameters))
        for name, limits in (_REAL_RANGES | _INTEGER_RANGES).items():
            self._check_number(name, *limits)
        if self.in_loop:
            object.__setattr__(self, "ensemble", True)
        if self.in_loop and self.no_lonely_pairs:
            raise OptionError("in-loop probabilities count lonely pairs; leave out one of the two")
        if self.suboptimal is not None and self.samples is not None:
            raise OptionError("structures are either suboptimal or sampled; ask for one of the two")
        if self.quadruplexes and (self.method != "mfe" or self.ensemble or self.samples):
            raise OptionError(
                "quadruplexes are found in the minimum free energy structure and in suboptimal "
                "ones, not in an ensemble; leave out one of the two"
            )
        if self.circular and self.max_span is not None:
            raise OptionError("a circle has no first base to count a span from; leave out max_span")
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
        if name in _INTEGER_RANGES and value != int(value):
            raise OptionError(f"{name} is {value!r}; expected a whole number")
        object.__setattr__(self, name, int(value) if name in _INTEGER_RANGES else float(value))


def unused_options(options: FoldOptions, has_shape: bool, has_dms: bool) -> tuple[str, ...]:
    """A warning for each option that was changed, but cannot take effect."""
    needs = {
        "gamma": ("method mea", options.method == "mea"),
        "min_probability": ("an ensemble", options.ensemble),
        "max_structures": ("suboptimal structures", options.suboptimal is not None),
        "seed": ("samples", options.samples is not None),
        "shape_slope": ("SHAPE data", has_shape),
        "shape_intercept": ("SHAPE data", has_shape),
        "dms_slope": ("DMS data", has_dms),
        "dms_intercept": ("DMS data", has_dms),
    }
    return tuple(
        f"{name} has no effect without {what}"
        for name, (what, is_there) in needs.items()
        if not is_there and getattr(options, name) != getattr(FoldOptions, name)
    )
