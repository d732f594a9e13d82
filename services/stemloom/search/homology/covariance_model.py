"""A profile as a covariance model (Eddy and Durbin 1994): a tree that follows the structure.

Each node stands for a run of consensus columns, and adds something to the run of its child:

    EMPTY         no columns
    LEFT, RIGHT   an unpaired column, on that side
    PAIR          two paired columns, one on each side
    INSERT_LEFT   any number of inserted bases, on that side; INSERT_RIGHT likewise
    FORK          two runs side by side, as in a multiloop

Nodes are listed children first, so the root is the last. A node is only matched to stretches of the
target whose length lies in its band. The model is local: a hit may start at any node, and any
node's run may be replaced by unrelated bases.
"""

from typing import NamedTuple

import numpy as np

from stemloom.rna.arrays import Float32Array, Float32Matrix, Int32Array
from stemloom.search.homology.profile import Profile

EMPTY, LEFT, RIGHT, PAIR, INSERT_LEFT, INSERT_RIGHT, FORK = range(7)

# A band reaches this far from the number of columns: a constant plus a share, up to a limit.
_BAND_BASES, _BAND_SHARE, _WIDEST_BAND = 12, 0.3, 50
# The probability that a hit is of a part of the model, and the expected number of replaced runs.
_LOCAL_BEGIN, _LOCAL_ENDS = 0.2, 0.3
_FEWEST_LOCAL_COLUMNS = 12


class CovarianceModel(NamedTuple):
    """By node. A node's child is the one before it. A FORK has `left_child` too."""

    kind: Int32Array
    left_child: Int32Array
    start: Int32Array  # its first column
    stop: Int32Array  # one past its last
    shortest: Int32Array  # its band
    longest: Int32Array
    emission: Float32Matrix  # of each two bases, for a PAIR
    left: Float32Matrix  # the emission of its first column alone
    right: Float32Matrix  # and of its last
    open: Float32Array  # the probability that it is deleted, or that it inserts
    extend: Float32Array  # the same after a deletion, or after an inserted base
    half: Float32Array  # for a PAIR: the probability that one given side of it is deleted
    local_begin: Float32Array
    local_end: Float32Array  # for each length in its band

    @property
    def columns(self) -> int:
        return int(self.stop[-1])


class _Node(NamedTuple):
    kind: int
    start: int
    stop: int


def covariance_model_of(profile: Profile) -> CovarianceModel:
    columns = len(profile.base)
    kind, start, stop = np.array(_nodes(profile)[::-1], np.int32).T.copy()
    first, last = start.clip(max=columns - 1), (stop - 1).clip(0)
    is_pair, is_insert = kind == PAIR, (kind == INSERT_LEFT) | (kind == INSERT_RIGHT)
    # The column that a node deletes, or after which it inserts.
    column = np.select([kind == INSERT_LEFT, (kind == LEFT) | is_pair], [start - 1, first], last)
    other = np.where(is_pair, last, column)
    delete_open, delete_extend = (
        (each[column] + each[other]) / 2 for each in (profile.delete_open, profile.delete_extend)
    )
    emission = np.zeros((len(kind), profile.pair.shape[1]), np.float32)
    emission[is_pair] = profile.pair[np.searchsorted(profile.pairs.i, start[is_pair])]

    size = stop - start
    reach = np.minimum(_BAND_BASES + (_BAND_SHARE * size).astype(np.int32), _WIDEST_BAND) * (
        kind != EMPTY
    )
    shortest, longest = (size - reach).clip(0), size + reach
    is_local = ~is_insert & (size >= _FEWEST_LOCAL_COLUMNS)
    local_begin = _LOCAL_BEGIN * is_local / max(is_local.sum(), 1)
    local_begin[-1] += 1 - local_begin.sum()
    may_end = (kind == LEFT) | (kind == RIGHT) | is_pair
    local_end = _LOCAL_ENDS * may_end / max(may_end.sum(), 10) / (longest - shortest + 1)
    # A FORK's left child is the last node before it that has its start and less than its stop.
    left_child, latest = np.zeros(len(kind), np.int32), dict[tuple[int, int], int]()
    for node, (own_start, own_stop) in enumerate(zip(start.tolist(), stop.tolist(), strict=True)):
        if kind[node] == FORK:
            left_child[node] = latest[own_start, int(start[node - 1])]
        latest[own_start, own_stop] = node
    return CovarianceModel(
        kind,
        left_child,
        start,
        stop,
        shortest.astype(np.int32),
        longest.astype(np.int32),
        emission,
        profile.base[first],
        profile.base[last],
        np.where(is_insert, profile.insert_open[column], delete_open / (1 + is_pair)).astype(
            np.float32
        ),
        np.where(is_insert, profile.insert_extend[column], delete_extend),
        (is_pair * delete_open.clip(max=0.3) / 2).astype(np.float32),
        local_begin.astype(np.float32),
        local_end.astype(np.float32),
    )


def _nodes(profile: Profile) -> list[_Node]:
    """From the root down, a FORK's right side before its left."""
    columns = len(profile.base)
    partner = dict(zip(profile.pairs.i.tolist(), profile.pairs.j.tolist(), strict=True))
    closing = set(partner.values())
    nodes, waiting = [], [(0, columns)]
    # The places between columns that have their node for insertions. The two ends need none.
    served = {0, columns}
    while waiting:
        start, stop = waiting.pop()
        for kind, place in (INSERT_LEFT, start), (INSERT_RIGHT, stop):
            if place not in served:
                served.add(place)
                nodes.append(_Node(kind, start, stop))
        if start == stop:
            kind, children = EMPTY, []
        elif start not in partner:
            kind, children = LEFT, [(start + 1, stop)]
        elif stop - 1 not in closing:
            kind, children = RIGHT, [(start, stop - 1)]
        elif partner[start] == stop - 1:
            kind, children = PAIR, [(start + 1, stop - 1)]
        else:
            kind, children = FORK, [(start, partner[start] + 1), (partner[start] + 1, stop)]
        nodes.append(_Node(kind, start, stop))
        waiting += children
    return nodes
