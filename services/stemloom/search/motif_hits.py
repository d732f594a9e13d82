"""Motif search: the hits in one target, and the ranking of the hits in all."""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import warn


class TargetHits(NamedTuple):
    """The hits in one target, best first, and what was left out or assumed for them."""

    hits: list[Alignment]
    warnings: tuple[str, ...]

    def issue_warnings(self) -> list[Alignment]:
        """The hits, once each warning has been issued as a `StemloomWarning`."""
        for message in self.warnings:
            warn(message)
        return self.hits


def signed_score(hit: Alignment) -> float:
    """The score, negated if it is a distance, so that higher is better."""
    return hit.score if hit.higher_is_better else -hit.score


def ranked(hits_of_targets: Iterable[list[Alignment]], top: int | None) -> list[Alignment]:
    """The `top` hits of all targets, by score, then by p-value, then in the order given."""
    hits = chain.from_iterable(hits_of_targets)
    return sorted(hits, key=lambda hit: (-signed_score(hit), hit.p_value or 1))[:top]
