"""Exact pattern matches between two RNAs: all of them, a chain, or one cluster."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from stemloom.rna.errors import InputError, counted
from stemloom.rna.molecule import Anchor, Rna
from stemloom.rna.structure import parse_pairs

MATCH_FORMATS = ("text", "json", "tsv", "locarna", "anchors")


class Match(NamedTuple):
    """`positions_a[k]` matches `positions_b[k]`; both are 1-based and ascend.

    On fixed structures the `score` is the number of positions. In ensembles a match has a
    `structure` of its own: a dot-bracket symbol for each position.
    """

    positions_a: tuple[int, ...]
    positions_b: tuple[int, ...]
    score: float = 0.0
    structure: str = ""


@dataclass(frozen=True)
class Matches:
    """Matches between two `rnas`, which carry the structures that were used.

    In ensembles, those are structures that hold a chain or cluster; with `all` matches, the RNAs
    carry their likely pairs for a later selection.

    `selected` is `all`, `chain` or `cluster`, and `method` is `fixed` or `ensemble`. Higher
    scores are better: that of a chain sums the `weight` of its matches, that of a cluster is its
    bases, and that of `all` is the best match's. `matched_bases` counts the positions of the first
    RNA that lie in a match; `coverage` is the share of both RNAs' positions that do.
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
        """Raise `InputError` unless the parts fit together; for results from outside."""
        if len(self.rnas) != 2:
            raise InputError(
                f"the matches come with {counted(len(self.rnas), 'RNA')}; expected two in 'rnas'"
            )
        if not math.isfinite(self.score + self.coverage):
            raise InputError("the score or the coverage of the matches is not a number")
        for number, match in enumerate(self.matches, 1):
            if problem := _problem_with(match, *self.rnas):
                raise InputError(f"match {number:,}: {problem}")


def anchored(chain: Matches) -> tuple[Rna, Rna]:
    """The two RNAs of a chain or a cluster, with an anchor on each two matched bases.

    Anchors are numbered from the 5' end, in names of one width; they replace any that the RNAs
    had. Raises `InputError` if the matches overlap or cross, as those of `find_matches` do.

    >>> rnas = Rna("a", "GAAC"), Rna("b", "AAU")
    >>> anchored(Matches(2, (Match((2, 3), (1, 2)),), rnas))[1].anchors
    (Anchor(name='1', position=1), Anchor(name='2', position=2))
    """
    chain.check()
    edges = sorted(edge for a, b, *_ in chain.matches for edge in zip(a, b, strict=True))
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


def _problem_with(match: Match, a: Rna, b: Rna) -> str | None:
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
    return _problem_with_structure(match.structure, sizes[0]) if match.structure else None


def _problem_with_structure(structure: str, size: int) -> str | None:
    if len(structure) != size or not set(structure) <= set("(.)"):
        return f"its structure is {structure[:40]!r}; expected one of ( . ) for each position"
    try:
        parse_pairs(structure)
    except InputError as error:
        return f"its structure has {error}"
    return None
