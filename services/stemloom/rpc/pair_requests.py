"""Requests for many pairs, which hold each RNA once and name the pairs by index."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from stemloom.kernel.record_pairs import pair_batches
from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Rna

_MOST_BATCHES_IN_A_REQUEST, _MANY_PAIRS = 8, 16


def request_batches(
    rnas: Sequence[Rna], pairs: Iterable[tuple[int, int]], calls_at_once: int
) -> Iterator[list[tuple[int, int]]]:
    """The pairs of each request.

    A worker prepares each RNA of a request anew, so those of small RNAs grow as a job goes on.
    The first ones stay small, to spread a short job over the workers.
    """
    batches = pair_batches(rnas, pairs)
    for sent, batch in enumerate(batches):
        more = min(sent // calls_at_once, _MOST_BATCHES_IN_A_REQUEST - 1)
        yield [*batch, *chain(*islice(batches, more if len(batch) >= _MANY_PAIRS else 0))]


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
