"""The cells that anchors hold two RNAs to. Cells are 0-based."""

from itertools import pairwise

from stemloom.rna.errors import InputError
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna

Cell = tuple[int, int]

# An anchor cannot be overruled, and weaker matches are often wrong between distant RNAs.
MIN_ANCHOR_SCORE = 20


def anchored_cells(a: Rna, b: Rna) -> list[Cell]:
    """The positions that share an anchor's name, ascending. Contradictions raise `InputError`.

    >>> from stemloom import Anchor
    >>> a, b = Rna("a", "GAC", anchors=(Anchor("x", 2),)), Rna("b", "A", anchors=(Anchor("x", 1),))
    >>> anchored_cells(a, b)
    [(1, 0)]
    """
    in_a, in_b = positions_by_name(a), positions_by_name(b)
    names = {(in_a[name], in_b[name]): name for name in in_a if name in in_b}
    for first, second in pairwise(sorted(names)):
        if first[0] == second[0] or first[1] >= second[1]:
            said = [f"{names[cell]!r} ({cell[0]} with {cell[1]})" for cell in (first, second)]
            raise InputError(
                f"the anchors {said[0]} and {said[1]} of {a.name!r} and {b.name!r} contradict "
                "each other, since no alignment can hold both; remove one"
            )
    return [(i - 1, k - 1) for i, k in sorted(names)]


def positions_by_name(rna: Rna) -> dict[str, int]:
    """Each anchor's 1-based position. Raises `InputError` if one has two."""
    positions: dict[str, int] = {}
    for name, position in rna.anchors:
        if positions.setdefault(name, position) != position:
            raise InputError(
                f"record {rna.name!r} has the anchor {name!r} at both {positions[name]} and "
                f"{position}; give each position a name of its own"
            )
    return positions


def epm_cells(a: Rna, b: Rna, budget: MemoryBudget) -> list[Cell]:
    """The cells of the best chain of exact pattern matches."""
    from stemloom.epm.options import ChainOptions, EpmOptions
    from stemloom.epm.pairwise import match_pairs

    options = EpmOptions(min_score=MIN_ANCHOR_SCORE)
    ((chain,),) = match_pairs((a, b), [(0, 1)], options, ChainOptions(), budget, threads=1)
    cells = (zip(match.positions_a, match.positions_b, strict=True) for match in chain.matches)
    return sorted((i - 1, k - 1) for of_match in cells for i, k in of_match)
