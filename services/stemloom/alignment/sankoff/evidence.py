"""The odds of each match, from a small network over what speaks for it.

A cell's own evidence is whether the letters agree and how alike the two bases pair. From the
second round on, it also has the support of the partners: if i pairs with j and k with l, then
(i, k) is the likelier the likelier (j, l) was in the round before.

    support(i, k) = sum over j and l, on the same side, of weight(i, j, k, l) chance(j, l)
    hidden(h, i, k) = max(0, own_a[h, i] + own_b[h, k] + cell[h] . evidence(i, k))
    log odds(i, k) = sum over h of out[h] hidden(h, i, k)
"""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.profile import (
    CLOSES,
    LETTERS,
    OPENS,
    PARTNER_ROLES,
    TRAITS,
    UNPAIRED,
    WIDTH,
    Profile,
    Singles,
)
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import (
    Lanes,
    Pointer,
    filled,
    load,
    maximum,
    minimum,
    multiply_add,
    pointer,
    registers,
    square_root,
    store,
)

SUPPORTS = 4
EVIDENCE = 8 + SUPPORTS
_CHANCE_FLOOR = 2e-3
# exp(x) is taken as (1 + x / 2^n)^(2^n), which vectorises everywhere.
_SQUARINGS = 8
MAX_LOG_ODDS = 20.0


class Network(NamedTuple):
    """One round's weights, with the share of each RNA's own traits worked out."""

    own_a: Singles  # by hidden unit, then position + 1
    own_b: Singles
    cell: Singles  # by hidden unit, then evidence
    out: Singles


@jit
def gather_support(a: Profile, b: Profile, chance: Singles, support: Singles) -> None:
    """Fill support[i + 1, kind, k + 1]."""
    support[:] = 0.0
    stride = support.shape[2]
    partner_b, root_b, fourth_b = (
        pointer(b.partner, 0),
        pointer(b.root, 0),
        pointer(b.fourth_root, 0),
    )
    for j in range(len(a.codes)):
        row = pointer(chance[j], 0)
        for l in range(len(b.codes)):
            if row[l] < _CHANCE_FLOOR:
                continue
            likely, possible = row[l], np.sqrt(row[l])
            differing = likely * np.float32(a.codes[j] != b.codes[l])
            for side in range(2):
                for x in range(a.first[2 * j + side], a.first[2 * j + side + 1]):
                    i, root_a, fourth_a = a.partner[x], a.root[x], a.fourth_root[x]
                    target = pointer(support, (i + 1) * SUPPORTS * stride + 1)
                    for y in range(b.first[2 * l + side], b.first[2 * l + side + 1]):
                        k, both, faint = partner_b[y], root_a * root_b[y], fourth_a * fourth_b[y]
                        stretch = np.float32(abs(i - j - k + l))
                        target[k] += both * likely
                        target[stride + k] += faint * possible / (np.float32(1) + stretch)
                        target[2 * stride + k] += faint * differing
                        target[3 * stride + k] += (root_a + root_b[y]) * likely


@jit
def summarise(
    a: Profile, b: Profile, chance: Singles, support: Singles, of_a: Singles, of_b: Singles
) -> float:
    """By position + 1: its chance to be matched, and that with support. Returns the identity."""
    of_a[:] = of_b[:] = 0.0
    same = total = 1e-9
    for i in range(len(a.codes)):
        row = pointer(chance[i], 0)
        for k in range(len(b.codes)):
            if row[k] >= _CHANCE_FLOOR:
                supported = row[k] * support[i + 1, 0, k + 1]
                of_a[0, i + 1] += row[k]
                of_b[0, k + 1] += row[k]
                of_a[1, i + 1] += supported
                of_b[1, k + 1] += supported
                same += row[k] * (a.codes[i] == b.codes[k])
                total += row[k]
    return same / total


@jit(inline=True)
def _likeness(
    a: Profile, b: Profile, i: int, k: int, trait_a: int, trait_b: int, total: Lanes
) -> Lanes:
    """`total` plus the product of two traits."""
    own = pointer(a.traits, trait_a * a.traits.shape[1])[i + 1]
    return multiply_add(
        load(pointer(b.traits, trait_b * b.traits.shape[1]), k + 1, WIDTH), own, total
    )


@jit(inline=True)
def _collect(a: Profile, b: Profile, support: Singles, i: int, k: int, evidence: Pointer) -> None:
    """The evidence for cells (i, k) to (i, k + WIDTH - 1)."""
    same = transition = neighbours = roles = zero = filled(np.float32(0), WIDTH)
    for letter in range(LETTERS, LETTERS + 4):
        same = _likeness(a, b, i, k, letter, letter, same)
        transition = _likeness(a, b, i, k, letter, letter ^ 2, transition)
        neighbours = _likeness(a, b, i - 1, k - 1, letter, letter, neighbours)
        neighbours = _likeness(a, b, i + 1, k + 1, letter, letter, neighbours)
    for role in range(PARTNER_ROLES, TRAITS):
        roles = _likeness(a, b, i, k, role, role, roles)
    evidence[0], evidence[1], evidence[2], evidence[3] = same, transition, neighbours, roles
    evidence[4] = _likeness(a, b, i, k, OPENS, OPENS, _likeness(a, b, i, k, CLOSES, CLOSES, zero))
    evidence[5] = _likeness(a, b, i, k, OPENS, CLOSES, _likeness(a, b, i, k, CLOSES, OPENS, zero))
    evidence[6] = _likeness(a, b, i, k, UNPAIRED, UNPAIRED, zero)
    stride = support.shape[2]
    here, diagonal = pointer(support, (i + 1) * SUPPORTS * stride + k + 1), SUPPORTS * stride + 1
    evidence[7] = square_root(
        multiply_add(load(here, -diagonal, WIDTH), 1.0, load(here, diagonal, WIDTH))
    )
    for kind in range(SUPPORTS):
        evidence[8 + kind] = square_root(load(here, kind * stride, WIDTH))


@jit
def fill_odds(
    a: Profile, b: Profile, network: Network, support: Singles, odds: Singles, kept: Singles
) -> None:
    """Fill `odds`. For fitting, `kept` takes the evidence by row, kind and column, if it can."""
    evidence = registers(EVIDENCE, filled(np.float32(0), WIDTH))
    for i in range(len(a.codes)):
        for k in range(0, len(b.codes), WIDTH):
            _collect(a, b, support, i, k, evidence)
            log_odds = filled(np.float32(0), WIDTH)
            for unit in range(len(network.out)):
                weights = pointer(network.cell, unit * EVIDENCE)
                own_b = load(pointer(network.own_b, unit * network.own_b.shape[1]), k + 1, WIDTH)
                hidden = multiply_add(
                    own_b, 1.0, pointer(network.own_a, unit * network.own_a.shape[1])[i + 1]
                )
                for kind in range(EVIDENCE):
                    hidden = multiply_add(evidence[kind], weights[kind], hidden)
                log_odds = multiply_add(
                    maximum(hidden, 0.0), pointer(network.out, unit)[0], log_odds
                )
            power = multiply_add(
                minimum(maximum(log_odds, -MAX_LOG_ODDS), MAX_LOG_ODDS), 0.5**_SQUARINGS, 1.0
            )
            for _ in range(_SQUARINGS):
                power = multiply_add(power, power, 0.0)
            store(pointer(odds[i], 0), k, power)
            for kind in range(EVIDENCE if len(kept) else 0):
                store(pointer(kept[i, kind], 0), k, evidence[kind])
