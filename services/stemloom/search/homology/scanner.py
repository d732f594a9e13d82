"""One query against both strands of a chunk.

The tables of Inside grow with the square of a model's length, and its odds outgrow a double. So a
long query is scanned in parts, and hits of parts that follow each other are joined into one.
"""

import math
import threading
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np

from stemloom.alignment.columns import GAP_COLUMN, UNMATCHED
from stemloom.alignment.sankoff.align import with_gaps
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import BASES, GAP
from stemloom.rna.arrays import Int32Matrix, UInt8Array
from stemloom.rna.errors import InputError
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import FITTED_DECIMALS
from stemloom.rna.structure import UNPAIRED
from stemloom.search.homology import background
from stemloom.search.homology.cascade import Cascade, PartHit, Strand
from stemloom.search.homology.chunks import Chunk
from stemloom.search.homology.options import ScanOptions, Strands
from stemloom.search.homology.profile import Profile, fitted_weights, inputs_of, profile_of
from stemloom.search.homology.query import Query, query_of

MIN_COLUMNS, MAX_COLUMNS = 12, 10_000
LONGEST_PART = 320

_ADVICE = "scan with a shorter query"
# Two parts are joined if the bases between them are within so many of the columns between them.
_JOIN_REACH = 300
# A part's hit is worth joining if random sequence rarely has one as good within that reach.
_JOIN_LOG_RATE = math.log(0.01 / (2 * _JOIN_REACH))
# The structure that hits show has the query's pairs from this probability.
_SHOWN_PROBABILITY = 0.3
_CANONICAL = {"GC", "CG", "AU", "UA", "GU", "UG"}
_LETTERS = np.frombuffer(f"{BASES}N{GAP}".encode(), np.uint8)


def overlap_for(query: Rna | Alignment) -> int:
    """How much of a target on each side a chunk needs, to see any hit that ends in it whole."""
    return 2 * _checked_length(query) + 2 * _JOIN_REACH + background.REACH


def _checked_length(query: Rna | Alignment) -> int:
    """The bases of the query, or of its longest row."""
    rows = [query.sequence] if isinstance(query, Rna) else [row.sequence for row in query.rows]
    length = max((len(row.replace(GAP, "")) for row in rows), default=0)
    if not MIN_COLUMNS <= length <= MAX_COLUMNS:
        raise InputError(
            f"the query {query.name!r} has {length:,} nt; expected from {MIN_COLUMNS} to "
            f"{MAX_COLUMNS:,}. Give the query first, and then the targets"
        )
    return length


class Scanners:
    """Each query's scanner, made and calibrated once. With `most`, only so many are kept."""

    def __init__(self, most: int | None = None) -> None:
        self._kept = lru_cache(most)(lambda query, filters: list[Scanner]())
        self._lock = threading.Lock()

    def scan_chunks(
        self,
        query: Rna | Alignment,
        chunks: Iterable[Chunk],
        max_rate: float,
        options: ScanOptions,
        budget: MemoryBudget,
    ) -> Iterator[Alignment]:
        """The hits up to a rate in one base of random sequence, with that rate as `e_value`."""
        _checked_length(query)
        with self._lock:
            if not (kept := self._kept(query, options.filters)):
                kept.append(
                    Scanner(query.name or "query", query_of(query, budget), options.filters)
                )
        for chunk in chunks:
            yield from kept[0].hits(chunk, options.strands, max_rate, budget)


class Scanner:
    """Threads may share it."""

    def __init__(self, name: str, query: Query, filters: bool) -> None:
        inputs = inputs_of(query)
        profile = profile_of(inputs, fitted_weights())
        self._name, self._consensus = name, inputs.frequencies.argmax(axis=1).astype(np.uint8)
        self._consensus[np.ptp(inputs.frequencies, axis=1) == 0] = background.UNKNOWN
        i, j, probability = profile.pairs
        if np.count_nonzero(self._consensus != background.UNKNOWN) + 2 * len(i) < MIN_COLUMNS:
            raise InputError(
                f"the query {name!r} has fewer than {MIN_COLUMNS} columns with a known base or a "
                "pair in most of its rows; expected more to search for"
            )
        self._pairs = np.column_stack([i, j])[probability >= _SHOWN_PROBABILITY]
        self._parts = [
            (start, Cascade(profile.part(start, stop), filters))
            for start, stop in pairwise(_cuts(profile))
        ]

    def hits(
        self, chunk: Chunk, strands: Strands, max_rate: float, budget: MemoryBudget
    ) -> list[Alignment]:
        """The `e_value` of each is for one base of one strand: its rate in random sequence."""
        codes, found = background.codes_of(chunk.sequence), []
        memory = 64 * len(codes) + max(part.traceback_cost.memory for _, part in self._parts)
        steps = int(2 * len(codes) * sum(part.steps_per_base for _, part in self._parts) / 16)
        with budget.reserve(Cost(memory, steps), f"scanning for {self._name!r}", _ADVICE):
            for sign in {"both": "+-", "plus": "+", "minus": "-"}[strands]:
                strand = Strand(codes if sign == "+" else background.reverse_complement(codes))
                for hit in self._on_strand(strand, math.log(max_rate)):
                    end = hit.matches[-1, 1] if sign == "+" else len(codes) - 1 - hit.matches[0, 1]
                    if chunk.core_start <= end < chunk.core_stop:
                        found.append(self._alignment(hit, strand.codes, chunk, sign))
        return found

    def _on_strand(self, strand: Strand, max_log_rate: float) -> list[PartHit]:
        # Any of the parts could have had the hit.
        choices = math.log(len(self._parts))
        limit = max(max_log_rate - choices, _JOIN_LOG_RATE) if choices else max_log_rate
        hits = [
            hit._replace(matches=hit.matches + np.array([start, 0], np.int32))
            for start, part in self._parts
            for hit in _apart(list(part.hits(strand, limit)))
        ]
        joined = (
            hit._replace(log_rate=hit.log_rate + choices)
            for hit in (_joined(hits) if choices else hits)
        )
        return _apart([hit for hit in joined if hit.log_rate <= max_log_rate])

    def _alignment(self, hit: PartHit, codes: UInt8Array, chunk: Chunk, sign: str) -> Alignment:
        (first, start), (last, end) = hit.matches[0].tolist(), hit.matches[-1].tolist()
        matches = np.column_stack(
            [hit.matches - np.array([0, start]), np.full(len(hit.matches), UNMATCHED)]
        )
        columns = with_gaps(matches.astype(np.int32), (first, last + 1), (0, end + 1 - start))
        query, target = (
            _text(self._consensus, columns, 0),
            _text(codes[start : end + 1], columns, 1),
        )
        (column_of,) = (columns[:, 0] != GAP_COLUMN).nonzero()
        pairs = column_of[
            self._pairs[(self._pairs[:, 0] >= first) & (self._pairs[:, 1] <= last)] - first
        ].tolist()
        formed = [(x, y) for x, y in pairs if target[x] + target[y] in _CANONICAL]
        if sign == "-":
            start, end = len(codes) - 1 - end, len(codes) - 1 - start
        return Alignment(
            (
                Row(self._name, query, _structure(query, pairs), first + 1, last + 1),
                Row(
                    chunk.name,
                    target,
                    _structure(target, formed),
                    chunk.offset + start + 1,
                    chunk.offset + end + 1,
                ),
            ),
            _structure(UNPAIRED * len(query), formed),
            round(hit.score, FITTED_DECIMALS - 1),
            higher_is_better=True,
            method="scan",
            mode="local",
            e_value=math.exp(hit.log_rate),
            strand=sign,
        )


def _cuts(profile: Profile) -> list[int]:
    """Where the parts begin, and the end. Each cut is where it breaks fewest pairs."""
    columns, (i, j, probability) = len(profile.base), profile.pairs
    broken = np.cumsum(
        np.bincount(i + 1, probability, columns + 1) - np.bincount(j + 1, probability, columns + 1)
    )
    cuts = [0]
    while (rest := columns - cuts[-1]) > LONGEST_PART:
        start = cuts[-1] + min(rest // 3, LONGEST_PART // 2)
        stop = min(cuts[-1] + LONGEST_PART, columns - LONGEST_PART // 3)
        cuts.append(start + int(broken[start:stop].round(3).argmin()))
    return [*cuts, columns]


def _apart(hits: list[PartHit]) -> list[PartHit]:
    """From the best: those that share little with a better one."""
    kept: list[PartHit] = []
    spans = np.empty((len(hits), 2), np.int64)
    for hit in sorted(hits, key=lambda hit: (-hit.score, hit.matches[0, 1])):
        start, stop = hit.matches[0, 1], hit.matches[-1, 1] + 1
        shared = np.minimum(spans[: len(kept), 1], stop) - np.maximum(spans[: len(kept), 0], start)
        shorter = np.minimum(spans[: len(kept), 1] - spans[: len(kept), 0], stop - start)
        if (3 * shared < shorter).all():
            spans[len(kept)] = start, stop
            kept.append(hit)
    return kept


def _joined(hits: list[PartHit]) -> Iterator[PartHit]:
    """Hits in the order of the parts. Each joins the best earlier one that it can follow."""
    chains: list[PartHit] = []
    for hit in hits:
        if before := [n for n, chain in enumerate(chains) if _can_follow(chain, hit)]:
            chain = chains[number := max(before, key=lambda n: chains[n].score)]
            matches = np.vstack(
                [chain.matches, hit.matches[hit.matches[:, 1] > chain.matches[-1, 1]]]
            )
            log_rate = chain.log_rate + hit.log_rate + math.log(2 * _JOIN_REACH)
            chains[number] = PartHit(matches, chain.score + hit.score, log_rate)
        else:
            chains.append(hit)
    return iter(chains)


def _can_follow(chain: PartHit, hit: PartHit) -> bool:
    columns, bases = (hit.matches[0] - chain.matches[-1]).tolist()
    is_mostly_after = hit.matches[len(hit.matches) // 4, 1] > chain.matches[-1, 1]
    return bool(
        columns > 0
        and is_mostly_after
        and abs(bases - columns) <= _JOIN_REACH
        and hit.log_rate < _JOIN_LOG_RATE
    )


def _text(codes: UInt8Array, columns: Int32Matrix, side: int) -> str:
    # GAP_COLUMN indexes the gap appended at the end.
    return bytes(_LETTERS[np.append(codes, len(_LETTERS) - 1)[columns[:, side]]]).decode()


def _structure(row: str, pairs: list[tuple[int, int]]) -> str:
    symbols = [GAP if letter == GAP else UNPAIRED for letter in row]
    for x, y in pairs:
        symbols[x], symbols[y] = "()"
    return "".join(symbols)
