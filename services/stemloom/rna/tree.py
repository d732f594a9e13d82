"""A rooted tree over records, kept flat so that any depth is safe."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from stemloom.rna.errors import InputError

NO_PARENT = -1


class TreeNode(NamedTuple):
    """`parent` is an index into the tree's nodes, and `length` that of the branch up to it."""

    name: str
    parent: int
    length: float | None = None


@dataclass(frozen=True)
class Tree:
    """Every node comes before its parent; the root is last, and its parent is -1."""

    nodes: tuple[TreeNode, ...]

    def __post_init__(self) -> None:
        if not self.nodes or self.nodes[-1].parent != NO_PARENT:
            raise InputError("a tree's last node must be its root, with the parent -1")
        for index, node in enumerate(self.nodes):
            if index < len(self.nodes) - 1 and not index < node.parent < len(self.nodes):
                raise InputError(
                    f"tree node {index} has the parent {node.parent}; expected a later node"
                )
            if not math.isfinite(node.length or 0):
                raise InputError(f"tree node {index} has the branch length {node.length}")

    def children(self) -> list[list[int]]:
        """Each node's children, in order."""
        children: list[list[int]] = [[] for _ in self.nodes]
        for index, node in enumerate(self.nodes[:-1]):
            children[node.parent].append(index)
        return children
