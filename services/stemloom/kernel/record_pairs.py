"""Which records of a list are compared."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import Literal, get_args

from stemloom.kernel.threads import batched
from stemloom.rna.errors import InputError, check_choice, counted
from stemloom.rna.molecule import Rna

Pairing = Literal["all", "consecutive", "first"]

# Some milliseconds of work, counted as the product of two lengths.
_BATCH_CELLS = 1_000_000
# A result takes time and room of its own, which tiny RNAs or long names would pile up.
_CELLS_PER_RESULT, _CELLS_PER_LETTER_OF_A_NAME = 1_000, 4


def pair_up(records: int, pairing: Pairing) -> Iterator[tuple[int, int]]:
    """Indices of each two records to compare. Raises `InputError` if any would be left out.

    >>> list(pair_up(4, "consecutive")), list(pair_up(3, "first"))
    ([(0, 1), (2, 3)], [(0, 1), (0, 2)])
    """
    check_choice("pairs", pairing, get_args(Pairing))
    if records < 2:
        raise InputError(
            f"found {counted(records, 'record')}, but a comparison needs at least two; "
            "add a record or a second file"
        )
    if pairing == "all":
        return combinations(range(records), 2)
    if pairing == "first":
        return ((0, other) for other in range(1, records))
    if records % 2:
        raise InputError(
            f"found {records:,} records, but consecutive pairs need an even number; "
            "add a partner for the last, or use --pairs all"
        )
    return ((first, first + 1) for first in range(0, records, 2))


def count_pairs(records: int, pairing: Pairing) -> int:
    """How many comparisons `pair_up` gives."""
    counts = {
        "all": records * (records - 1) // 2,
        "first": records - 1,
        "consecutive": records // 2,
    }
    return counts[pairing]


def pair_batches(
    rnas: Sequence[Rna], pairs: Iterable[tuple[int, int]]
) -> Iterator[list[tuple[int, int]]]:
    """Runs of pairs that are worth handing to a thread or a server."""

    def cells(pair: tuple[int, int]) -> int:
        a, b = rnas[pair[0]], rnas[pair[1]]
        names = _CELLS_PER_LETTER_OF_A_NAME * (len(a.name) + len(b.name))
        return len(a.sequence) * len(b.sequence) + _CELLS_PER_RESULT + names

    return batched(pairs, cells, _BATCH_CELLS)
