"""A rooted tree over records, kept flat so that any depth is safe."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from stemloom.rna.errors import InputError

NO_PARENT = -1


class TreeNode(NamedTuple):
    """One node of a `Tree`.

    Attributes
    ----------
    name : str
        A leaf's record; may be empty for an inner node.
    parent : int
        The parent's 0-based index among the tree's nodes; -1 for the root.
    length : float or None
        The length of the branch to the parent; None if unknown.

    Examples
    --------
    >>> TreeNode("alanine", parent=2, length=0.5).parent
    2
    """

    name: str
    parent: int
    length: float | None = None


@dataclass(frozen=True)
class Tree:
    """A rooted tree over records, such as a guide tree or a dendrogram.

    Attributes
    ----------
    nodes : tuple of TreeNode
        Every node comes before its parent, so the root is last.

    Raises
    ------
    InputError
        If the nodes are in another order, or a branch length is not finite.

    Examples
    --------
    >>> from stemloom import format_newick
    >>> tree = Tree((TreeNode("a", 2), TreeNode("b", 2), TreeNode("", -1)))
    >>> format_newick(tree).strip()
    '(a,b);'
    """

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
        """List the children of every node.

        Returns
        -------
        list of list of int
            For each node, the ascending 0-based indices of its children.

        Examples
        --------
        >>> Tree((TreeNode("a", 2), TreeNode("b", 2), TreeNode("", -1))).children()
        [[], [], [0, 1]]
        """
        children: list[list[int]] = [[] for _ in self.nodes]
        for index, node in enumerate(self.nodes[:-1]):
            children[node.parent].append(index)
        return children
