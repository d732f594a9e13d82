"""Forests in postorder, with the keyroots that the algorithm of Zhang and Shasha visits.

A keyroot is the highest of the nodes that share a leftmost leaf. Here a lone leaf is none, and the
whole forest is one. Each stands for the range of nodes in its subtree, so keyroots nest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.distance.trees import StructureNodes
from stemloom.rna.arrays import Int32Array, Int64Array


class PostorderForest(NamedTuple):
    """A forest, or several end to end. All arrays are by node, numbered within its own forest."""

    label: Int32Array
    leftmost: Int32Array
    keyroot_stop: Int32Array  # where the keyroot that starts at this node stops, or 0 if none does
    depth: Int32Array  # of the innermost keyroot that holds the node; the whole forest has 0


class ForestList(NamedTuple):
    """Many forests. Number n has the nodes from `starts[n]` to `starts[n + 1]` of `joined`."""

    joined: PostorderForest
    starts: Int64Array


def with_keyroots(forests: Sequence[StructureNodes]) -> ForestList:
    """Join the forests, and find the keyroots of all at once."""
    sizes = [len(forest.label) for forest in forests]
    starts = np.cumsum([0, *sizes])
    label = np.concatenate([forest.label for forest in forests], dtype=np.int32)
    leftmost = np.concatenate([forest.leftmost for forest in forests], dtype=np.int32)
    offset = np.repeat(starts[:-1], sizes)

    inner = np.flatnonzero(offset + leftmost < np.arange(len(label)))
    stop = np.zeros_like(label)
    np.maximum.at(stop, (offset + leftmost)[inner], (inner + 1 - offset[inner]).astype(np.int32))
    whole = np.flatnonzero(sizes)  # a coarse forest without pairs has no node
    stop[starts[whole]] = np.diff(starts)[whole]

    opened = stop > 0
    closed = np.bincount((offset + stop)[opened], minlength=1)[:-1]
    depth = np.cumsum(opened - closed, dtype=np.int32) - 1
    return ForestList(PostorderForest(label, leftmost, stop, depth), starts)


def reduce_by_forest(operation: np.ufunc, values: Int32Array, forests: ForestList) -> Int64Array:
    """For each forest, the sum or the maximum of its nodes' values; 0 if it has no node."""
    reduced = operation.reduceat(np.append(values, 0), forests.starts[:-1], dtype=np.int64)
    return np.where(np.diff(forests.starts), reduced, 0)
