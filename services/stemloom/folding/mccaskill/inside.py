"""The inside pass, row by row from the 3' end. With b for an unpaired base of a multiloop:

    paired(i, j) = hairpin(i, j) + sum over (k, l) of interior(i, j, k, l) paired(k, l)
                   + closing(i, j) forked(i+1, j-1)
    single(i, j) = b single(i+1, j) + sum over k of branch(i, k) paired(i, k) b^(j-k)
    forked(i, j) = b forked(i+1, j) + sum over k of branch(i, k) paired(i, k) multi(k+1, j)
    multi(i, j)  = single(i, j) + forked(i, j)
    suffix(i)    = suffix(i+1) + sum over j of exterior(i, j) paired(i, j) suffix(j+1)

Row i needs later rows only, so each sum runs over a block of columns at once. Its scale is
whatever makes suffix(i) equal 1, and is applied once that is known.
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
    hairpin,
    list_partners,
    ring_row,
    row,
    row_stop,
    scratch_row,
    sum_separable_loops,
)
from stemloom.folding.options import MAX_LOOP, MIN_HAIRPIN
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import filled, load, multiply_add, pointer, store


@jit(inline=True)
def _close_loops(tables: Tables, factors: Factors, i: int, count: int) -> None:
    """paired(i, j), without the scale of i."""
    bases, scale = pointer(tables.bases, MARGIN), pointer(tables.scale, MARGIN)
    partners, reach, paired = (
        pointer(tables.partners, 0),
        pointer(tables.reach, 0),
        row(tables, tables.paired, i),
    )
    unpaired, product = scratch_row(tables, SPARE_ROW), 1.0
    for j in range(i + 1, row_stop(tables, i)):
        unpaired[j] = product = product * scale[j]
    reach[0] = 1.0
    for u in range(1, MAX_LOOP + 1):
        reach[u] = reach[u - 1] * scale[i + u]

    forked = row(tables, tables.forked, i + 1)
    for partner in range(count):
        j = partners[partner]
        multiloops = loops.multi_closing(factors, bases, i, j) * forked[j - 1] * scale[j]
        paired[j] = hairpin(tables, factors, i, j) * unpaired[j] + multiloops
    for left, right in TABULATED_LOOPS:
        inner = row(tables, tables.paired, i + 1 + left)
        for partner in range(count):
            j = partners[partner]
            scales = (
                reach[left]
                * scale[j]
                * (scale[j - 1] if right else 1.0)
                * (scale[j - 2] if right > 1 else 1.0)
            )
            paired[j] += (
                loops.tabulated_loop(factors, bases, i, j, left, right)
                * inner[j - 1 - right]
                * scales
            )
    for kind in range(SEPARABLE_KINDS):
        sum_separable_loops(tables, factors, kind, i, True)
        for partner in range(count):
            j = partners[partner]
            paired[j] += (
                loops.closing_mismatch(factors, bases, kind, i, j) * scratch_row(tables, SUM_ROW)[j]
            )


@jit(inline=True)
def _scale_row(tables: Tables, factors: Factors, i: int, count: int) -> None:
    """Settle the scale of i, and offer the row's pairs to the loops around them."""
    bases, partners = pointer(tables.bases, MARGIN), pointer(tables.partners, 0)
    paired, suffix = row(tables, tables.paired, i), 1.0
    for partner in range(count):
        j = partners[partner]
        suffix += loops.exterior_stem(factors, bases, i, j) * paired[j]
    pointer(tables.scale, MARGIN)[i] = scale = 1 / suffix
    clear_ring_rows(tables, i)
    for partner in range(count):
        j = partners[partner]
        paired[j] *= scale
        pointer(tables.weights, 0)[partner] = paired[j] * loops.branch(factors, bases, i, j)
        for kind in range(SEPARABLE_KINDS):
            ring_row(tables, kind, i)[j] = paired[j] * loops.enclosed_mismatch(
                factors, bases, kind, i, j
            )


@jit(inline=True)
def _extend_multiloops(tables: Tables, factors: Factors, i: int, count: int) -> None:
    scale, partners, branches = (
        pointer(tables.scale, MARGIN),
        pointer(tables.partners, 0),
        pointer(tables.weights, 0),
    )
    total, single = scratch_row(tables, SUM_ROW), scratch_row(tables, SINGLE_ROW)
    stop = row_stop(tables, i)
    for j in range(i + MIN_HAIRPIN + 1, stop, BLOCK):
        block = filled(0.0, BLOCK)
        for partner in range(count):
            k = partners[partner]
            if k + 1 >= j + BLOCK:
                break
            block = multiply_add(
                load(row(tables, tables.multi, k + 1), j, BLOCK), branches[partner], block
            )
        store(total, j, block)

    forked, multi = row(tables, tables.forked, i), row(tables, tables.multi, i)
    below, skip_i = row(tables, tables.forked, i + 1), factors.multi_base * scale[i]
    from_i, partner = 0.0, 0
    for j in range(i + MIN_HAIRPIN + 1, stop):
        is_partner = partner < count and partners[partner] == j
        from_i = from_i * (factors.multi_base * scale[j]) + (
            branches[partner] if is_partner else 0.0
        )
        partner += is_partner
        single[j] = skip_i * single[j] + from_i
        forked[j] = skip_i * below[j] + total[j]
        multi[j] = single[j] + forked[j]


@jit
def fill_inside(tables: Tables, factors: Factors, start: int, stop: int) -> None:
    """Fill rows [start, stop), after all later ones. ln Z is minus the sum of ln scale."""
    for i in range(stop - 1, start - 1, -1):
        count = list_partners(tables, factors, i)
        if count:
            _close_loops(tables, factors, i, count)
        _scale_row(tables, factors, i, count)
        _extend_multiloops(tables, factors, i, count)
