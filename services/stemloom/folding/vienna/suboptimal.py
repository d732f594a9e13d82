"""Suboptimal structures (Wuchty's algorithm): the best few within any energy range."""

from typing import Any

from stemloom.folding.vienna.fold_input import FoldInput, ScoredStructure
from stemloom.folding.vienna.tasks import fold_compound, is_before_2_8, minimise, scored_structure
from stemloom.rna.errors import OptionError

# Ranges are in hundredths of a kcal/mol.
_FIRST_RANGE = 100


class _TooManyError(Exception):
    """Raised in a callback, the only way to stop ViennaRNA's enumeration."""


def enumeration_limit(wanted: int) -> int:
    """How many structures a search for the best `wanted` may hold at a time."""
    return 4 * wanted + 1_000


def suboptimal_structures(
    fold_input: FoldInput, energy_range: float, wanted: int
) -> list[ScoredStructure]:
    """The best `wanted` structures within `energy_range` of the minimum, best first.

    ViennaRNA lists a range in no order, and its size grows exponentially. So the range is doubled
    until it holds enough, and bisected if it then holds too many to list.
    """
    if (fold_input.options.circular or fold_input.options.quadruplexes) and is_before_2_8():
        raise OptionError("suboptimal circles and quadruplexes need ViennaRNA 2.8; upgrade it")
    compound = fold_compound(fold_input, uniq_ML=1)
    minimise(compound, fold_input)
    widest, limit = int(energy_range * 100 + 1e-6), enumeration_limit(wanted)
    found: set[ScoredStructure] = set()
    too_narrow, too_wide, trial = -1, widest + 1, min(widest, _FIRST_RANGE)
    while True:
        listed = _list_range(compound, trial, limit)
        if len(listed) < limit:
            found, too_narrow = set(listed), trial
        else:
            too_wide = trial
            if too_wide == too_narrow + 1:  # all that are new have the same energy
                found.update(listed)
        if len(found) >= wanted or too_wide == too_narrow + 1:
            return sorted(found)[:wanted]
        trial = min(2 * trial, widest) if too_wide > widest else (too_narrow + too_wide) // 2


def _list_range(compound: Any, energy_range: int, limit: int) -> list[ScoredStructure]:
    listed: list[ScoredStructure] = []

    def keep(structure: str | None, energy: float, _: object) -> None:
        if structure is not None:
            listed.append(scored_structure(energy, structure))
        if len(listed) == limit:
            raise _TooManyError

    try:
        compound.subopt_cb(energy_range, keep)
    except RuntimeError:  # how ViennaRNA passes on any error of a callback
        if len(listed) < limit:
            raise
    return listed
