"""The cells that anchors hold two RNAs to. Cells are 0-based."""

from collections import Counter
from itertools import pairwise

from stemloom.rna.errors import InputError, counted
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
    uses_a, uses_b = (Counter(name for name, _ in set(rna.anchors)) for rna in (a, b))
    if odd := sorted(name for name in uses_a & uses_b if uses_a[name] != uses_b[name]):
        raise InputError(
            f"the anchor {odd[0]!r} labels {counted(uses_a[odd[0]], 'base')} of {a.name!r}, but "
            f"{uses_b[odd[0]]} of {b.name!r}; label equally many, or give each a name of its own"
        )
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
    """Each anchor's 1-based position. The uses of one name are numbered, and match in order.

    >>> from stemloom import Anchor
    >>> positions_by_name(Rna("a", "GAC", anchors=(Anchor("x", 1), Anchor("x", 3))))
    {'x': 1, 'x, use 2': 3}
    """
    positions: dict[str, int] = {}
    uses: Counter[str] = Counter()
    for name, position in sorted(set(rna.anchors), key=lambda anchor: anchor[::-1]):
        uses[name] += 1
        positions[name if uses[name] == 1 else f"{name}, use {uses[name]}"] = position
    return positions


def epm_cells(a: Rna, b: Rna, budget: MemoryBudget) -> list[Cell]:
    """The cells of the best chain of exact pattern matches."""
    from stemloom.epm.options import ChainOptions, EpmOptions
    from stemloom.epm.pairwise import match_pairs

    options = EpmOptions(min_score=MIN_ANCHOR_SCORE)
    ((chain,),) = match_pairs((a, b), [(0, 1)], options, ChainOptions(), budget, threads=1)
    cells = (zip(match.positions_a, match.positions_b, strict=True) for match in chain.matches)
    return sorted((i - 1, k - 1) for of_match in cells for i, k in of_match)
