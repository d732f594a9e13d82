"""The default and check of sorting RNAs into families."""

from dataclasses import dataclass

from stemloom.rna.errors import OptionError, check_range

STRINGENCY_RANGE = 0.25, 3


@dataclass(frozen=True)
class FamilyOptions:
    """How to sort RNAs into families.

    Attributes
    ----------
    stringency : float
        A factor on the evidence that joins two clusters, from 0.25 to 3. Above 1 families are
        purer, and below 1 more complete. Raising it only ever splits families.

    Raises
    ------
    OptionError
        If it is out of range.

    Examples
    --------
    >>> FamilyOptions(stringency=2).stringency
    2
    """

    stringency: float = 1.0

    def __post_init__(self) -> None:
        if self.stringency is None:
            raise OptionError("stringency is None; expected a number")
        check_range("stringency", self.stringency, *STRINGENCY_RANGE)
