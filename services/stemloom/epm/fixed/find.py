"""From two RNAs with structures to the table of their matches."""

import numpy as np

from stemloom.epm.band import Band
from stemloom.epm.fixed import kernels
from stemloom.epm.fixed.kernels import STACK_COLUMNS, FixedStructure, RunTables
from stemloom.epm.options import EpmOptions
from stemloom.epm.table import FEWER_MATCHES, MatchTable, empty_table, partner_table
from stemloom.rna.alphabet import LETTERS, encode
from stemloom.rna.arrays import Int32Array, Int64Array
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.molecule import Rna

MIN_SIZE = 2

_STRUCTURAL_TYPES = 3
_CODES = _STRUCTURAL_TYPES * len(LETTERS)
_BYTES_PER_BASE = 120
_STEPS_PER_CELL = 10


def find_in_structures(
    a: Rna, b: Rna, band: Band, options: EpmOptions, budget: MemoryBudget
) -> tuple[MatchTable, int]:
    """The matches, largest first, and how many more `options.max_matches` left out.

    They are counted before they are listed, so too many are refused before they are stored.
    """
    job = f"matching {a.name!r} with {b.name!r}"
    memory = 4 * len(a.nested_pairs) * len(b.nested_pairs) + _BYTES_PER_BASE * (len(a) + len(b))
    cells = band.cells + len(a.nested_pairs) * len(b.nested_pairs)
    with budget.reserve(Cost(memory, _STEPS_PER_CELL * cells), job, "split the RNAs"):
        in_a, in_b = _encoded(a, sentinel=-1), _encoded(b, sentinel=-2)
        tables = _allocate(in_a, in_b)
        kernels.fill_arc_match_sizes(in_a, in_b, tables)
        counts = np.zeros(min(len(a), len(b)) + 1, np.int64)
        kernels.count_by_size(in_a, in_b, band, tables, counts)
    counts[: options.min_size or MIN_SIZE] = 0
    # The largest come first, so matches of s bases are the rows from firsts[s] up to ends[s].
    ends = np.minimum(np.cumsum(counts[::-1])[::-1], options.max_matches or counts.sum())
    firsts = np.append(ends[1:], 0)
    kept, bases = int(ends[0]), int((ends - firsts) @ np.arange(len(ends)))
    with budget.reserve(Cost(memory + 32 * kept + 8 * bases), job, FEWER_MATCHES):
        sizes = np.repeat(np.arange(len(ends)), ends - firsts)[::-1]
        table = empty_table(sizes, sizes.astype(np.float64))
        kernels.write_matches(in_a, in_b, band, tables, firsts, table)
    return table, int(counts.sum()) - kept


def _encoded(rna: Rna, sentinel: int) -> FixedStructure:
    positions = np.arange(len(rna) + 2)
    partner = positions.astype(np.int32)
    partner[1:-1] = partner_table(len(rna), rna.nested_pairs) + 1
    side = np.sign(partner - positions)  # 1 for a left end, -1 for a right end, 0 if unpaired
    code = np.full(len(partner), sentinel, np.int32)
    code[1:-1] = _STRUCTURAL_TYPES * np.frombuffer(encode(rna.sequence), np.uint8) + side[1:-1] + 1
    openers = np.flatnonzero(side > 0).astype(np.int32)
    pair = np.zeros(len(partner), np.int32)
    pair[openers] = pair[partner[openers]] = np.arange(len(openers))
    by_code = np.argsort(code, kind="stable").astype(np.int32)
    code_starts = np.searchsorted(code[by_code], np.arange(_CODES + 1)).astype(np.int32)
    loop_elements = _count_loop_elements(side, partner)
    return FixedStructure(code, partner, pair, openers, loop_elements, by_code, code_starts)


def _count_loop_elements(side: Int64Array, partner: Int32Array) -> Int32Array:
    """For each base pair, the unpaired bases and base pairs in the loop that it closes."""
    depth_before = np.cumsum(side) - side
    starts = np.flatnonzero(side >= 0)
    by_depth = np.sort(depth_before[starts] * len(side) + starts)
    openers = np.flatnonzero(side > 0)
    level = (depth_before[openers] + 1) * len(side)
    first, last = (np.searchsorted(by_depth, level + end) for end in (openers, partner[openers]))
    return np.asarray(last - first, np.int32)


def _allocate(a: FixedStructure, b: FixedStructure) -> RunTables:
    longest = min(len(a.code), len(b.code))
    return RunTables(
        arc_match_size=np.zeros((len(a.openers), len(b.openers)), np.int32),
        left=np.zeros(longest, np.int32),
        right=np.zeros(longest, np.int32),
        stack=np.empty((longest + 1, STACK_COLUMNS), np.int64),
    )
