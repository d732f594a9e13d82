"""Requests for many pairs, which hold each RNA once and name the pairs by index."""

from collections.abc import Sequence
from typing import Any

from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Rna


def pair_fields(rnas: Sequence[Rna], pairs: Sequence[tuple[int, int]]) -> dict[str, Any]:
    """The fields `rnas` and `pairs` of a request, with only the RNAs that the pairs use."""
    used = dict.fromkeys(index for pair in pairs for index in pair)
    place = {index: place for place, index in enumerate(used)}
    renumbered = [{"a": place[a], "b": place[b]} for a, b in pairs]
    return {"rnas": [rnas[index] for index in used], "pairs": renumbered}


def requested_pairs(request: Any) -> list[tuple[int, int]]:
    """The 0-based pairs of a request. Raises `InputError` if one is out of range."""
    pairs, count = [(pair.a, pair.b) for pair in request.pairs], len(request.rnas)
    if stray := next((pair for pair in pairs if min(pair) < 0 or max(pair) >= count), None):
        raise InputError(f"the pair {stray} is out of range for {count} RNAs, counted from 0")
    return pairs
