"""Exact pattern matches between two RNAs: all of them, a chain, or one cluster."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from stemloom.rna.errors import InputError, counted
from stemloom.rna.molecule import Anchor, Rna
from stemloom.rna.structure import parse_pairs


class Match(NamedTuple):
    """One exact pattern match (EPM): bases that agree in sequence and structure in two RNAs.

    Attributes
    ----------
    positions_a, positions_b : tuple of int
        Ascending 1-based positions; `positions_a[k]` matches `positions_b[k]`.
    score : float
        In fixed structures, the number of positions. In ensembles it also rewards probable pairs.
    structure : str
        In ensembles, a dot-bracket symbol for each position; else empty.

    Examples
    --------
    >>> match = Match((2, 3), (1, 2), score=2)
    >>> list(zip(match.positions_a, match.positions_b))
    [(2, 1), (3, 2)]
    """

    positions_a: tuple[int, ...]
    positions_b: tuple[int, ...]
    score: float = 0.0
    structure: str = ""


@dataclass(frozen=True)
class Matches:
    """Exact pattern matches between two RNAs: all of them, a chain, or one cluster.

    Attributes
    ----------
    score : float
        A chain's summed `weight`, a cluster's number of bases, or the best score of all matches.
        Higher is better.
    matches : tuple of Match
        The best first if all were selected, and else from the 5' end.
    rnas : tuple of Rna
        The two RNAs, with the structures that were used. In ensembles these are structures that
        contain the chain or cluster; with `all`, the RNAs carry their probable pairs for a later
        selection.
    method : str
        `fixed` or `ensemble`.
    selected : str
        `all`, `chain` or `cluster`.
    weight : str
        What a chain's score sums: `score`, `size` or `size-squared`.
    matched_bases : int
        The number of positions of the first RNA that lie in a match.
    coverage : float
        The fraction of both RNAs' positions that lie in a match.
    warnings : tuple of str
        What was left out, or assumed.

    Examples
    --------
    >>> found = Matches(2, (Match((2, 3), (1, 2)),), (Rna("a", "GAAC"), Rna("b", "AAU")))
    >>> [found.rnas[0].sequence[i - 1] for i in found.matches[0].positions_a]
    ['A', 'A']
    """

    score: float
    matches: tuple[Match, ...]
    rnas: tuple[Rna, ...] = ()
    method: str = ""
    selected: str = ""
    weight: str = ""
    matched_bases: int = 0
    coverage: float = 0.0
    warnings: tuple[str, ...] = ()

    def check(self) -> None:
        """Validate matches that Stemloom did not compute.

        Raises
        ------
        InputError
            Unless there are two RNAs, and every match is well formed and lies within them.

        Examples
        --------
        >>> Matches(2, (Match((2, 3), (1, 2)),), (Rna("a", "GAAC"), Rna("b", "AAU"))).check()
        """
        if len(self.rnas) != 2:
            raise InputError(
                f"the matches come with {counted(len(self.rnas), 'RNA')}; expected two in 'rnas'"
            )
        if not math.isfinite(self.score + self.coverage):
            raise InputError("the score or the coverage of the matches is not a number")
        for number, match in enumerate(self.matches, 1):
            if problem := _match_error(match, *self.rnas):
                raise InputError(f"match {number:,}: {problem}")


def anchored(chain: Matches) -> tuple[Rna, Rna]:
    """Turn a chain of exact pattern matches into anchors for an alignment.

    Parameters
    ----------
    chain : Matches
        A chain or a cluster.

    Returns
    -------
    tuple of Rna
        Its two RNAs, with an anchor on each two matched bases in place of any that they had.
        Anchors are numbered from the 5' end, in names of one width.

    Raises
    ------
    InputError
        If the matches are malformed, or overlap or cross, as those of `find_matches` do.

    Examples
    --------
    >>> rnas = Rna("a", "GAAC"), Rna("b", "AAU")
    >>> anchored(Matches(2, (Match((2, 3), (1, 2)),), rnas))[1].anchors
    (Anchor(name='1', position=1), Anchor(name='2', position=2))
    """
    chain.check()
    edges = sorted(
        edge for m in chain.matches for edge in zip(m.positions_a, m.positions_b, strict=True)
    )
    for (i, j), (k, l) in pairwise(edges):
        if i == k or j >= l:
            raise InputError(
                f"the matches of {i} with {j} and of {k} with {l} overlap or cross, so they "
                "cannot both be anchors; chain the matches first (--select chain)"
            )
    names = [str(number).zfill(len(str(len(edges)))) for number in range(1, len(edges) + 1)]
    a, b = (
        replace(rna, anchors=tuple(map(Anchor, names, [edge[side] for edge in edges])))
        for side, rna in enumerate(chain.rnas)
    )
    return a, b


def _match_error(match: Match, a: Rna, b: Rna) -> str | None:
    sizes = len(match.positions_a), len(match.positions_b)
    if sizes[0] != sizes[1] or not sizes[0]:
        return (
            f"it has {counted(sizes[0], 'position')} in the first RNA and {sizes[1]:,} in the "
            "second; expected as many in both, and at least one"
        )
    for positions, rna in (match.positions_a, a), (match.positions_b, b):
        if any(left >= right for left, right in pairwise(positions)):
            return f"its positions in {rna.name!r} do not ascend"
        if positions[0] < 1 or positions[-1] > len(rna):
            return (
                f"it runs from {positions[0]:,} to {positions[-1]:,} in {rna.name!r}; "
                f"expected positions from 1 to {len(rna):,}"
            )
    if not math.isfinite(match.score):
        return "its score is not a number"
    return _structure_error(match.structure, sizes[0]) if match.structure else None


def _structure_error(structure: str, size: int) -> str | None:
    if len(structure) != size or not set(structure) <= set("(.)"):
        return f"its structure is {structure[:40]!r}; expected one of ( . ) for each position"
    try:
        parse_pairs(structure)
    except InputError as error:
        return f"its structure has {error}"
    return None
