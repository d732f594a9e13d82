"""The best structures within an energy range, however many the range holds."""

from typing import Any

from stemloom.folding.vienna.fold_input import FoldInput, Scored
from stemloom.folding.vienna.tasks import compound, minimise, scored

# Ranges are in hundredths of a kcal/mol.
_FIRST_RANGE = 100


class _TooManyError(Exception):
    """Raised in a callback, the only way to stop ViennaRNA's enumeration."""


def room_for(wanted: int) -> int:
    """How many structures a search for the best `wanted` may hold at a time."""
    return 4 * wanted + 1_000


def best_within(problem: FoldInput, energy_range: float, wanted: int) -> list[Scored]:
    """The best `wanted` structures within `energy_range` of the minimum, best first.

    ViennaRNA lists a range in no order, and its size grows exponentially. So the range is doubled
    until it holds enough, and bisected if it then holds too many to list.
    """
    folder = compound(problem, uniq_ML=1)
    minimise(folder, problem)
    widest, room = int(energy_range * 100 + 1e-6), room_for(wanted)
    found: set[Scored] = set()
    too_narrow, too_wide, trial = -1, widest + 1, min(widest, _FIRST_RANGE)
    while True:
        listed = _list_range(folder, trial, room)
        if len(listed) < room:
            found, too_narrow = set(listed), trial
        else:
            too_wide = trial
            if too_wide == too_narrow + 1:  # all that are new have the same energy
                found.update(listed)
        if len(found) >= wanted or too_wide == too_narrow + 1:
            return sorted(found)[:wanted]
        trial = min(2 * trial, widest) if too_wide > widest else (too_narrow + too_wide) // 2


def _list_range(folder: Any, energy_range: int, room: int) -> list[Scored]:
    listed: list[Scored] = []

    def keep(structure: str | None, energy: float, _: object) -> None:
        if structure is not None:
            listed.append(scored(energy, structure))
        if len(listed) == room:
            raise _TooManyError

    try:
        folder.subopt_cb(energy_range, keep)
    except RuntimeError:  # how ViennaRNA passes on any error of a callback
        if len(listed) < room:
            raise
    return listed
