"""What the pairing partners say about a match.

If i pairs with j in the first RNA, and k with l in the second, then (i, k) is the likelier the
likelier (j, l) is. Such two base pairs are an arc match, and it joins the two cells:

    support(i, k) = sum over its arc matches of weight(i, j, k, l) x message(j, l)

There are eight kinds, which differ in how much an unlikely pair or unequal spans count.
"""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.cells import Cells
from stemloom.alignment.sankoff.features import RnaFeatures, SparsePairs
from stemloom.alignment.sankoff.layers import NO_ROW
from stemloom.kernel.jit import jit
from stemloom.kernel.lanes import load, multiply_add, pointer, store
from stemloom.rna.alphabet import BASES, LETTERS
from stemloom.rna.arrays import Float32Array, Float32Matrix, Int32Array, Int32Matrix, UInt8Array

SUPPORT_KINDS = 8

_BASES = len(BASES)
# Of the roots of the two pairs' probabilities times the likelier cell's posterior.
_MIN_WEIGHT = 1e-5
_STRENGTH = {"GC": 1.0, "CG": 1.0, "AU": 1.0, "UA": 1.0, "GU": 0.6, "UG": 0.6}
# By two letters: positive if they can pair, negative if not, 0 if either is ambiguous.
_COMPLEMENTARITY = np.array(
    [[(_STRENGTH.get(x + y, 0) - 0.5) * (x in BASES) for y in BASES] for x in LETTERS], np.float32
)


class ArcMatches(NamedTuple):
    cells: Int32Matrix  # by arc match: the indices of its two cells
    weights: Float32Matrix  # by arc match, then kind of support


def arc_matches(
    a: SparsePairs, b: SparsePairs, cells: Cells, posterior: Float32Array
) -> ArcMatches:
    """Those whose cells are both among `cells`."""
    room, scratch = 10 * len(cells.k), np.full(cells.width, NO_ROW, np.int32)
    while True:
        found = ArcMatches(
            np.empty((room, 2), np.int32), np.empty((room, SUPPORT_KINDS), np.float32)
        )
        count = _list_arc_matches(a, b, cells, posterior, scratch, found)
        if count <= room:
            return ArcMatches(found.cells[:count], found.weights[:count])
        room = count


def support_of(arcs: ArcMatches, messages: Float32Matrix) -> Float32Matrix:
    """By cell, then kind."""
    support = np.zeros_like(messages)
    _pass_messages(arcs, messages, support)
    return support


def complementarity(
    a: RnaFeatures, b: RnaFeatures, cells: Cells, posterior: Float32Array
) -> Float32Matrix:
    """One column: whether k can pair with what is aligned to the partners of i, and the reverse.

    This needs a likely pair in one of the RNAs only, as when one structure is known.
    """
    found = np.zeros(len(cells.k), np.float32)
    for own, other, in_own, in_other in (a, b, cells.i, cells.k), (b, a, cells.k, cells.i):
        aligned, of_partners = np.zeros((2, len(own.codes), _BASES), np.float32)
        letters = other.codes.take(in_other)
        _add_complementarity(
            own.pairs, in_own, letters, posterior, _COMPLEMENTARITY, aligned, of_partners, found
        )
    return found[:, None]


@jit
def _list_arc_matches(
    a: SparsePairs,
    b: SparsePairs,
    cells: Cells,
    posterior: Float32Array,
    in_row: Int32Array,
    found: ArcMatches,
) -> int:
    """Count the arc matches, and list those that fit. `in_row` is scratch: row j by l."""
    count, one, k_of, cell_at = 0, np.float32(1), pointer(cells.k, 0), pointer(in_row, 0)
    first_b, partner_b, root_b = pointer(b.first, 0), pointer(b.j, 0), pointer(b.root, 0)
    for x in range(len(a.i)):
        i, j, root = a.i[x], a.j[x], a.root[x]
        for right in range(cells.first[j], cells.first[j + 1]):
            cell_at[k_of[right]] = right
        for left in range(cells.first[i], cells.first[i + 1]):
            k = k_of[left]
            for y in range(first_b[k], first_b[k + 1]):
                right, both = cell_at[partner_b[y]], root * root_b[y]
                if right == NO_ROW or both * max(posterior[left], posterior[right]) < _MIN_WEIGHT:
                    continue
                if count < len(found.cells):
                    faint, stretch = np.sqrt(both), np.float32(abs(j - i - partner_b[y] + k))
                    found.cells[count, 0], found.cells[count, 1] = left, right
                    weights = (
                        both * both,
                        both,
                        faint,
                        (root + root_b[y]) / (one + one),
                        both,
                        faint / (one + stretch),
                        both / (one + stretch / np.float32(6)),
                        faint,
                    )
                    for kind in range(SUPPORT_KINDS):
                        pointer(found.weights, count * SUPPORT_KINDS)[kind] = weights[kind]
                count += 1
        for right in range(cells.first[j], cells.first[j + 1]):
            cell_at[k_of[right]] = NO_ROW
    return count


@jit
def _pass_messages(arcs: ArcMatches, messages: Float32Matrix, support: Float32Matrix) -> None:
    sent, received = pointer(messages, 0), pointer(support, 0)
    for arc in range(len(arcs.cells)):
        weights = load(pointer(arcs.weights, 0), arc * SUPPORT_KINDS, SUPPORT_KINDS)
        left, right = arcs.cells[arc, 0] * SUPPORT_KINDS, arcs.cells[arc, 1] * SUPPORT_KINDS
        for source, target in ((left, right), (right, left)):
            message, so_far = (
                load(sent, source, SUPPORT_KINDS),
                load(received, target, SUPPORT_KINDS),
            )
            store(received, target, multiply_add(weights, message, so_far))


@jit
def _add_complementarity(
    pairs: SparsePairs,
    base: Int32Array,
    letter: UInt8Array,
    posterior: Float32Array,
    table: Float32Matrix,
    aligned: Float32Matrix,
    of_partners: Float32Matrix,
    found: Float32Array,
) -> None:
    """`base` and `letter` are by cell: the position in this RNA, and the letter in the other.

    aligned[j, x] is how well the base x would pair with what j is aligned to.
    """
    of_letter, total, partners = pointer(table, 0), pointer(aligned, 0), pointer(of_partners, 0)
    for cell in range(len(base)):
        at, term = base[cell] * _BASES, load(of_letter, letter[cell] * _BASES, _BASES)
        store(total, at, multiply_add(term, posterior[cell], load(total, at, _BASES)))
    for pair in range(len(pairs.i)):
        i, j, probability = pairs.i[pair] * _BASES, pairs.j[pair] * _BASES, pairs.root[pair] ** 2
        for own, other in ((i, j), (j, i)):
            term = load(total, other, _BASES)
            store(partners, own, multiply_add(term, probability, load(partners, own, _BASES)))
    for cell in range(len(base)):
        if letter[cell] < _BASES:
            found[cell] += partners[base[cell] * _BASES + letter[cell]]
