"""The rounds of a scan, wherever its chunks are scanned and its families aligned."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from stemloom.kernel.threads import batched, ordered_chain
from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import GAP
from stemloom.rna.distances import Shard
from stemloom.rna.errors import InputError, OptionError, warn
from stemloom.rna.hits import ranked
from stemloom.rna.molecule import Rna
from stemloom.rna.targets import Target
from stemloom.search.homology.chunks import CHUNK_LENGTH, Chunk, chunks_of
from stemloom.search.homology.options import ScanOptions

Query = Rna | Alignment
# The stage, the bases of the targets that are done, and all of them if that is known.
ScanProgress = Callable[[str, int, int | None], None]

# More rows than this add little to a profile, and take long to align.
_MOST_ROWS = 150
# A hit joins the family if it has this share of the columns that the fullest hit has.
_LEAST_COVERAGE = 0.7
_E_VALUE_DIGITS = 3
# What a short target costs beyond its bases.
_BASES_PER_TARGET = 200


class Backend(NamedTuple):
    """The two steps that compute, in this process or on a server."""

    # From a query, chunks and a rate: the hits up to that rate, with their rates as `e_value`.
    scan_chunks: Callable[[Query, Sequence[Chunk], float], Iterable[Alignment]]
    # From records, and alignments to add them to: the alignment of all.
    align: Callable[[Sequence[Rna], Sequence[Alignment]], Alignment]
    threads: int


def scan_rounds(
    queries: Sequence[Query],
    targets: Iterable[Target | Rna],
    options: ScanOptions,
    backend: Backend,
    progress: ScanProgress | None,
    shard: Shard | None = None,
) -> list[Alignment]:
    """The hits of each query's last round, ranked, query by query."""
    if not queries:
        raise InputError("there is no query; expected at least one RNA or alignment")
    if options.rounds > 1 and shard is not None:
        raise OptionError("a later round needs the hits of all shards; leave out rounds or shard")
    if options.rounds > 1 and iter(targets) is targets:
        raise InputError(
            "each round reads the targets again; give a list, or `read_targets` of files"
        )
    families, size = dict(enumerate(queries)), options.database_size
    hits: dict[int, list[Alignment]] = {}
    members: dict[int, list[Rna]] = {}
    for number in range(1, options.rounds + 1):
        stage = f"bases scanned in round {number}" if options.rounds > 1 else "bases scanned"
        wanted = (
            options.max_e_value
            if options.rounds == 1
            else max(options.max_e_value, options.inclusion_e_value)
        )
        scan = _OneRound(families, replace(options, max_e_value=wanted), backend, shard or Shard())
        hits |= scan.hits(targets, lambda done: progress and progress(stage, done, size))  # noqa: B023
        size, families = scan.bases, {}
        for index in scan.queries if number < options.rounds else ():
            included = _members(hits[index], options.inclusion_e_value)
            # With the same members, another round would find the same.
            if included and _sequences(included) != _sequences(members.get(index, [])):
                members[index], families[index] = (
                    included,
                    _family(queries[index], included, backend),
                )
        if not families:
            break
    return [
        hit
        for index in sorted(hits)
        for hit in hits[index]
        if (hit.e_value or 0) <= options.max_e_value
    ]


class _OneRound:
    """One pass over the targets, for all queries that are still going."""

    def __init__(
        self, queries: dict[int, Query], options: ScanOptions, backend: Backend, shard: Shard
    ) -> None:
        self.queries, self._options, self._backend = queries, options, backend
        self._shard = shard
        self._strands, self.bases = 2 if options.strands == "both" else 1, 0

    def hits(
        self, targets: Iterable[Target | Rna], report: Callable[[int], object]
    ) -> dict[int, list[Alignment]]:
        from stemloom.search.homology.scanner import overlap_for

        found: dict[int, list[Alignment]] = {index: [] for index in self.queries}
        chunks = chunks_of(targets, max(map(overlap_for, self.queries.values())))
        batches = batched(chunks, lambda chunk: len(chunk) + _BASES_PER_TARGET, CHUNK_LENGTH)
        for index, hits, done in ordered_chain(
            self._scan, self._jobs(batches), self._backend.threads
        ):
            found[index] += hits
            report(done)
        if not self.bases:
            raise InputError("the targets have no bases; expected at least one sequence to scan")
        if (size := self._options.database_size or self.bases) < self.bases:
            warn(
                f"the database size is {size:,}, but the targets have {self.bases:,} bases, "
                "so E-values are too low"
            )
        return {index: self._ranked(hits, size) for index, hits in found.items()}

    def _jobs(self, batches: Iterable[list[Chunk]]) -> Iterator[tuple[int, list[Chunk], int]]:
        for number, batch in enumerate(batches):
            self.bases += sum(map(len, batch))  # of all shards, so that E-values are the whole's
            if number % self._shard.count == self._shard.index - 1:
                yield from ((index, batch, self.bases) for index in self.queries)

    def _scan(
        self, job: tuple[int, list[Chunk], int]
    ) -> Iterator[tuple[int, list[Alignment], int]]:
        """The bases so far are fewer than all, so no hit is lost. The margin is for rounding."""
        index, batch, bases = job
        max_rate = (
            1.01
            * self._options.max_e_value
            / (self._strands * (self._options.database_size or bases))
        )
        yield index, list(self._backend.scan_chunks(self.queries[index], batch, max_rate)), bases

    def _ranked(self, hits: list[Alignment], size: int) -> list[Alignment]:
        e_values = (
            float(f"{(hit.e_value or 0) * self._strands * size:.{_E_VALUE_DIGITS}g}")
            for hit in hits
        )
        scaled = zip(hits, e_values, strict=True)
        return ranked(replace(x, e_value=e) for x, e in scaled if e <= self._options.max_e_value)


def _members(hits: Sequence[Alignment], max_e_value: float) -> list[Rna]:
    """The distinct, nearly whole, significant hits, each on its better strand."""
    significant = [hit for hit in hits if (hit.e_value or 0) <= max_e_value]
    most = max((hit.rows[0].end - hit.rows[0].start for hit in significant), default=0)
    places: dict[tuple[str, str], list[tuple[int, int]]] = {}
    members: dict[str, Rna] = {}
    for hit in significant:
        query, target = hit.rows
        opposite = places.get((target.name, "+" if hit.strand == "-" else "-"), [])
        is_new = not any(start <= (target.start + target.end) / 2 <= end for start, end in opposite)
        places.setdefault((target.name, hit.strand), []).append((target.start, target.end))
        if is_new and query.end - query.start >= _LEAST_COVERAGE * most:
            sequence = target.sequence.replace(GAP, "")
            members.setdefault(
                sequence, Rna(f"{target.name}/{target.start}-{target.end}", sequence)
            )
    # From the closest to the farthest, evenly.
    return list(members.values())[:: -(-len(members) // _MOST_ROWS) or 1]


def _sequences(rnas: Sequence[Rna]) -> set[str]:
    return {rna.sequence for rna in rnas}


def _family(query: Query, members: Sequence[Rna], backend: Backend) -> Alignment:
    aligned = (
        backend.align([query, *members], [])
        if isinstance(query, Rna)
        else backend.align(members, [query])
    )
    return Alignment(aligned.rows, aligned.consensus_structure, name=query.name)
