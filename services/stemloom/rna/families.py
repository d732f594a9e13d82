"""Families of RNAs, and one shard of the work that finds them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from stemloom.rna.distances import Shard
from stemloom.rna.errors import InputError

VERIFIED_PAIRS_VERSION = 1


class Family(NamedTuple):
    """RNAs that belong together, or one that has no relative.

    Attributes
    ----------
    cluster : int
        Its number, from 1 for the largest.
    names : tuple of str
        Its records, in input order.
    indices : tuple of int
        Their 0-based places in the input, which tell equal names apart.

    Examples
    --------
    >>> len(Family(1, ("a", "c"), (0, 2)).names)
    2
    """

    cluster: int
    names: tuple[str, ...]
    indices: tuple[int, ...]


@dataclass(frozen=True)
class VerifiedPairs:
    """One shard of the pairs that `cluster_rnas` verifies by sequence and structure.

    Attributes
    ----------
    version : int
        Of this layout; it is 1.
    shard : Shard
        Which part this is.
    fingerprint : str
        A digest of the records, whatever their order and names.
    first, second : tuple of int
        Each pair, as 0-based indices of the distinct sequences sorted by length, then letters.
    log_odds : tuple of float
        For each pair: that the two are related, in nats.

    Raises
    ------
    InputError
        If the version is unknown, or the pairs are malformed.

    Examples
    --------
    >>> VerifiedPairs(1, Shard(1, 2), "9f86d0", (0,), (1,), (12.5,)).log_odds
    (12.5,)
    """

    version: int
    shard: Shard
    fingerprint: str
    first: tuple[int, ...]
    second: tuple[int, ...]
    log_odds: tuple[float, ...]

    def __post_init__(self) -> None:
        if self.version != VERIFIED_PAIRS_VERSION:
            raise InputError(
                f"the part has version {self.version}; expected {VERIFIED_PAIRS_VERSION}, so "
                "merge it with the Stemloom that wrote it"
            )
        if not (
            len(self.first) == len(self.second) == len(self.log_odds)
            and all(0 <= x < y for x, y in zip(self.first, self.second, strict=True))
            and all(map(math.isfinite, self.log_odds))
        ):
            raise InputError(
                "the part is damaged; expected two rising indices and a score for each pair, so "
                f"run --shard {self.shard} again"
            )
