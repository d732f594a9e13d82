"""The defaults and checks of a scan."""

from dataclasses import dataclass
from typing import Literal, get_args

from stemloom.rna.errors import OptionError, check_choice, check_range

Strands = Literal["both", "plus", "minus"]

MAX_ROUNDS = 20


@dataclass(frozen=True)
class ScanOptions:
    """How to scan for homologues.

    Attributes
    ----------
    max_e_value : float
        Report the hits that chance would give at most so many times in the whole search.
    rounds : int
        After each round but the last, the hits up to `inclusion_e_value` are aligned with the
        query, and that family is the next round's query.
    inclusion_e_value : float
        See `rounds`.
    database_size : int, optional
        The bases in all targets of the search, on one strand. By default they are counted. Give it
        to each shard of a search, and their E-values are those of the whole.
    strands : {"both", "plus", "minus"}
        `plus` is the strand that the targets are written in.
    filters : bool
        False skips the sequence filter: several times slower, and a little more sensitive.

    Raises
    ------
    OptionError
        If a value is out of range.

    Examples
    --------
    >>> ScanOptions(max_e_value=1e-3, rounds=3).strands
    'both'
    """

    max_e_value: float = 1.0
    rounds: int = 1
    inclusion_e_value: float = 0.01
    database_size: int | None = None
    strands: Strands = "both"
    filters: bool = True

    def __post_init__(self) -> None:
        check_choice("strands", self.strands, get_args(Strands))
        for name in ("max_e_value", "inclusion_e_value"):
            if (
                not isinstance(value := getattr(self, name), int | float)
                or not 1e-250 <= value <= 10**6
            ):
                raise OptionError(f"{name} is {value!r}; expected from 1e-250 to 1,000,000")
        for name, most in ("rounds", MAX_ROUNDS), ("database_size", 10**15):
            check_range(name, value := getattr(self, name), 1, most)
            if not isinstance(value, int) and (value is not None or name == "rounds"):
                raise OptionError(f"{name} is {value!r}; expected a whole number")
