"""The outside pass, row by row from the 5' end: each sum of the inside pass, read backwards.

An outside entry is the derivative of the partition function by its inside entry, so a pair's
probability is paired(i, j) x paired_outside(i, j). Writing x' for the outside of x:

    multi'(i, j)  = sum over h of branch(h, i-1) paired(h, i-1) forked'(h, j)
    single'(i, j) = multi'(i, j) + b single'(i-1, j)
    forked'(i, j) = multi'(i, j) + b forked'(i-1, j) + closing(i-1, j+1) paired'(i-1, j+1)
    paired'(i, k) = before(i) exterior(i, k) + sum over (h, j) of interior(h, j, i, k) paired'(h, j)
                    + branch(i, k) sum over j of
                    (forked'(i, j) multi(k+1, j) + single'(i, j) b^(j-k))
"""

from stemloom.folding.mccaskill import loops
from stemloom.folding.mccaskill.loops import (
    SEPARABLE_KINDS,
    TABULATED_LOOPS,
    Factors,
)
from stemloom.folding.mccaskill.tables import (
    BLOCK,
    MARGIN,
    SINGLE_ROW,
    SPARE_ROW,
    SUM_ROW,
    Tables,
    clear_ring_rows,
    length_of,
    list_partners,
    ring_row,
    row,
    row_stop,
    scratch_row,
    sum_separable_loops,
)
from stemloom.folding.options import MAX_LOOP, MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import filled, lane_sum, load, multiply_add, pointer, store


@jit(inline=True)
def _sum_earlier_branches(tables: Tables, factors: Factors, i: int) -> None:
    """SUM_ROW[j] = multi'(i, j)."""
    bases, total = pointer(tables.bases, MARGIN), scratch_row(tables, SUM_ROW)
    openers, branches, count = pointer(tables.partners, 0), pointer(tables.weights, 0), 0
    for h in range(i - MIN_HAIRPIN - 2, max(0, i - tables.span), -1):
        openers[count] = h
        branches[count] = row(tables, tables.paired, h)[i - 1] * loops.branch(
            factors, bases, h, i - 1
        )
        count += branches[count] != 0
    for j in range(i + MIN_HAIRPIN + 1, row_stop(tables, i), BLOCK):
        block = filled(0.0, BLOCK)
        for opener in range(count):
            h = openers[opener]
            if j >= h + tables.span:
                break
            block = multiply_add(
                load(row(tables, tables.forked_outside, h), j, BLOCK), branches[opener], block
            )
        store(total, j, block)


@jit(inline=True)
def _surround_multiloops(tables: Tables, factors: Factors, i: int) -> None:
    """single'(i, j) and forked'(i, j); and SPARE_ROW[k] = sum over j of single'(i, j) b^(j-k)."""
    bases, scale = pointer(tables.bases, MARGIN), pointer(tables.scale, MARGIN)
    multi, single, last_branch = (
        scratch_row(tables, SUM_ROW),
        scratch_row(tables, SINGLE_ROW),
        scratch_row(tables, SPARE_ROW),
    )
    forked, above = row(tables, tables.forked_outside, i), row(tables, tables.forked_outside, i - 1)
    closers, skip = row(tables, tables.paired_outside, i - 1), factors.multi_base * scale[i - 1]
    tail = 0.0
    for j in range(row_stop(tables, i) - 1, i + MIN_HAIRPIN, -1):
        single[j] = multi[j] + skip * single[j]
        closed = closers[j + 1] * loops.multi_closing(factors, bases, i - 1, j + 1)
        forked[j] = multi[j] + skip * above[j] + closed * scale[i - 1] * scale[j + 1]
        last_branch[j] = tail = single[j] + factors.multi_base * scale[j + 1] * tail


@jit(inline=True)
def _surround_pairs(tables: Tables, factors: Factors, i: int, count: int) -> None:
    """paired'(i, k)."""
    bases, scale = pointer(tables.bases, MARGIN), pointer(tables.scale, MARGIN)
    partners, reach = pointer(tables.partners, 0), pointer(tables.reach, 0)
    outside, forked = row(tables, tables.paired_outside, i), row(tables, tables.forked_outside, i)
    for partner in range(count):
        k = partners[partner]
        block, multi = filled(0.0, BLOCK), row(tables, tables.multi, k + 1)
        for j in range(k + MIN_HAIRPIN + 2, row_stop(tables, i), BLOCK):
            block = multiply_add(load(forked, j, BLOCK), load(multi, j, BLOCK), block)
        in_multiloops = lane_sum(block) + scratch_row(tables, SPARE_ROW)[k]
        in_exterior = pointer(tables.before, MARGIN)[i] * loops.exterior_stem(factors, bases, i, k)
        outside[k] = in_exterior + loops.branch(factors, bases, i, k) * in_multiloops

    product = 1.0
    for u in range(MAX_LOOP + 1):
        reach[u] = product = product * scale[i - 1 - u]
    for left, right in TABULATED_LOOPS:
        h = i - 1 - left
        for partner in range(count if h >= 0 else 0):
            k = partners[partner]
            j = k + 1 + right
            if j < length_of(tables):
                scales = (
                    reach[left]
                    * scale[j]
                    * (scale[j - 1] if right else 1.0)
                    * (scale[j - 2] if right > 1 else 1.0)
                )
                closer = row(tables, tables.paired_outside, h)[j]
                outside[k] += (
                    loops.tabulated_loop(factors, bases, h, j, left, right) * closer * scales
                )
    for kind in range(SEPARABLE_KINDS):
        sum_separable_loops(tables, factors, kind, i, False)
        for partner in range(count):
            k = partners[partner]
            outside[k] += (
                loops.enclosed_mismatch(factors, bases, kind, i, k)
                * scratch_row(tables, SUM_ROW)[k]
            )


@jit(inline=True)
def _pass_on(tables: Tables, factors: Factors, i: int, count: int) -> None:
    """Offer the row's pairs to the loops they close, and to the exterior after them."""
    bases, before = pointer(tables.bases, MARGIN), pointer(tables.before, MARGIN)
    paired, outside = row(tables, tables.paired, i), row(tables, tables.paired_outside, i)
    before[i + 1] += before[i] * pointer(tables.scale, MARGIN)[i]
    clear_ring_rows(tables, i)
    for partner in range(count):
        j = pointer(tables.partners, 0)[partner]
        before[j + 1] += before[i] * paired[j] * loops.exterior_stem(factors, bases, i, j)
        for kind in range(SEPARABLE_KINDS):
            ring_row(tables, kind, i)[j] = outside[j] * loops.closing_mismatch(
                factors, bases, kind, i, j
            )


@jit
def fill_outside(tables: Tables, factors: Factors, start: int, stop: int) -> None:
    """Fill rows [start, stop), after all earlier ones. At first `rows` is 0 and before(0) is 1."""
    for i in range(start, stop):
        if i:
            _sum_earlier_branches(tables, factors, i)
            _surround_multiloops(tables, factors, i)
        count = list_partners(tables, factors, i)
        if count:
            _surround_pairs(tables, factors, i, count)
        _pass_on(tables, factors, i, count)
