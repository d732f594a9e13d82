"""From two RNAs with structures to the table of their matches."""

import numpy as np
from numpy.typing import NDArray

from stemloom.epm.fixed.runs import Strand, Work, count_by_size, fill_held, write_matches
from stemloom.epm.options import EpmOptions
from stemloom.epm.table import FEWER_MATCHES, MatchTable, mates_of, starts_of
from stemloom.rna.alphabet import LETTERS, encode
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna

MIN_SIZE = 2

_ROLES = 3
_KINDS = _ROLES * len(LETTERS)
_BYTES_PER_BASE = 120
_STEPS_PER_CELL = 10


def find_in_structures(
    a: Rna, b: Rna, options: EpmOptions, budget: MemoryBudget
) -> tuple[MatchTable, int]:
    """The matches, largest first, and how many more `options.max_matches` left out.

    They are counted before they are listed, so a flood of them is refused before it is stored.
    """
    job = f"matching {a.name!r} with {b.name!r}"
    tables = 4 * len(a.nested_pairs) * len(b.nested_pairs) + _BYTES_PER_BASE * (len(a) + len(b))
    with budget.reserve(Cost(tables, _STEPS_PER_CELL * len(a) * len(b)), job, "split the RNAs"):
        strands = _strand(a, sentinel=-1), _strand(b, sentinel=-2)
        work = _work_for(*strands)
        fill_held(*strands, work)
        counts = np.zeros(min(len(a), len(b)) + 1, np.int64)
        count_by_size(*strands, work, counts)
    counts[: options.min_size or MIN_SIZE] = 0
    ends = np.minimum(np.cumsum(counts[::-1])[::-1], options.max_matches or counts.sum())
    firsts = np.append(ends[1:], 0)
    kept, edges = int(ends[0]), int((ends - firsts) @ np.arange(len(ends)))
    with budget.reserve(Cost(tables + 32 * kept + 8 * edges), job, FEWER_MATCHES):
        table = _empty_table(ends - firsts)
        write_matches(*strands, work, firsts, ends, table)
    return table, int(counts.sum()) - kept


def _strand(rna: Rna, sentinel: int) -> Strand:
    positions = np.arange(len(rna) + 2)
    mate = positions.astype(np.int32)
    mate[1:-1] = mates_of(len(rna), rna.nested_pairs) + 1
    role = np.sign(mate - positions)
    kind = np.full(len(mate), sentinel, np.int32)
    kind[1:-1] = _ROLES * np.frombuffer(encode(rna.sequence), np.uint8) + role[1:-1] + 1
    openers = np.flatnonzero(role > 0).astype(np.int32)
    pair = np.zeros(len(mate), np.int32)
    pair[openers] = pair[mate[openers]] = np.arange(len(openers))
    by_kind = np.argsort(kind, kind="stable").astype(np.int32)
    kind_starts = np.searchsorted(kind[by_kind], np.arange(_KINDS + 1)).astype(np.int32)
    return Strand(kind, mate, pair, openers, _loop_members(role, mate), by_kind, kind_starts)


def _loop_members(role: NDArray[np.int64], mate: NDArray[np.int32]) -> NDArray[np.int32]:
    """For each pair, how many members start between its ends, one level further in."""
    depth_before = np.cumsum(role) - role
    starts = np.flatnonzero(role >= 0)
    by_depth = np.sort(depth_before[starts] * len(role) + starts)
    openers = np.flatnonzero(role > 0)
    level = (depth_before[openers] + 1) * len(role)
    first, last = (np.searchsorted(by_depth, level + end) for end in (openers, mate[openers]))
    return np.asarray(last - first, np.int32)


def _work_for(a: Strand, b: Strand) -> Work:
    longest = min(len(a.kind), len(b.kind))
    return Work(
        held=np.zeros((len(a.openers), len(b.openers)), np.int32),
        left=np.zeros(longest, np.int32),
        right=np.zeros(longest, np.int32),
        stack=np.empty((longest + 1, 5), np.int64),
    )


def _empty_table(counts_by_size: NDArray[np.int64]) -> MatchTable:
    sizes = np.repeat(np.arange(len(counts_by_size)), counts_by_size)[::-1]
    starts = starts_of(sizes)
    a, b = np.empty((2, starts[-1]), np.int32)
    return MatchTable(starts, a, b, sizes.astype(np.float64))
