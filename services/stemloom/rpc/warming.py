"""A small job for every kernel of a service, so that no call waits for the compiler."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import get_args

import stemloom
from stemloom.rna.molecule import Rna

Job = Callable[[], object]

_KNOWN = (
    Rna("a", "GGGAUGCAAAAGCAGCCUUCGGGCACCC", "(((.(((....)))(((....))).)))"),
    Rna("b", "AGGAUGCAAUAGCAAGCCUUCGGGCUCC", ".((.(((....)))((((....))))))"),
    Rna("c", "GGAUGCAAAGCAGCCUACGGGCACC", "((.(((...)))(((....))).))"),
)
_PLAIN = tuple(Rna(rna.name, rna.sequence) for rna in _KNOWN)


def warm_up(services: Iterable[str]) -> None:
    """Compile or load all that these services run."""
    for job in jobs_of(services):
        job()


def jobs_of(services: Iterable[str]) -> list[Job]:
    return [job for service in services for job in _JOBS[service]()]


def _folding() -> Iterator[Job]:
    yield partial(stemloom.fold, _PLAIN[0], stemloom.FoldOptions("mea", in_loop=True))
    yield partial(stemloom.fold, _PLAIN[0])


def _alignment() -> Iterator[Job]:
    from stemloom.distance.options import MetricName

    def aligned(a: Rna, b: Rna, **settings: str) -> Job:
        return partial(stemloom.align, a, b, stemloom.AlignOptions(**settings))  # type: ignore[arg-type]

    for mode in ("global", "local", "motif"):
        yield aligned(*_KNOWN[:2], mode=mode)
        yield aligned(*_KNOWN[:2], mode=mode, method="arcs")
        yield aligned(*_KNOWN[:2], mode=mode, locality="gapped")
        yield aligned(_KNOWN[0], _PLAIN[1], mode=mode)
        yield aligned(*_PLAIN[:2], mode=mode, anchors="epm")
    yield aligned(Rna("a", "GGGGAAACCCC"), Rna("b", "GGGGAAAACCCC"), method="sankoff-exact")
    for metric in get_args(MetricName):
        yield partial(stemloom.distance_matrix, _KNOWN, stemloom.DistanceOptions(metric), threads=1)
    yield partial(stemloom.tree_mapping, *_KNOWN[:2])
    yield lambda: stemloom.cluster(stemloom.distance_matrix(_KNOWN, threads=1))
    yield partial(stemloom.search, _KNOWN[2], _PLAIN, stemloom.SearchOptions(shuffles=1), threads=1)


def _epm() -> Iterator[Job]:
    for a, b, _ in (_KNOWN, _PLAIN):
        yield partial(stemloom.match_patterns, a, b, select="chain")
        yield partial(stemloom.match_patterns, a, b, select="clusters")


def _multiple() -> Iterator[Job]:
    for rnas, method in ((_KNOWN, "forest"), (_PLAIN, "forest"), (_PLAIN, "sankoff")):
        options = stemloom.MsaOptions(method)
        yield partial(stemloom.align_multiple, rnas, options, threads=1)


_JOBS: dict[str, Callable[[], Iterator[Job]]] = {
    "folding": _folding,
    "alignment": _alignment,
    "epm": _epm,
    "multiple": _multiple,
}
