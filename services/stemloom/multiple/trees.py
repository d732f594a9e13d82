"""Guide trees on the way in and out: names to groups, and joins to branches."""

from collections import Counter
from collections.abc import Sequence

from stemloom.multiple.groups import Group, Join
from stemloom.rna.errors import InputError, counted
from stemloom.rna.rounding import DECIMALS
from stemloom.rna.tree import NO_PARENT, Tree, TreeNode


def resolved(
    tree: Tree, names: Sequence[str], groups: Sequence[Group]
) -> tuple[Tree, tuple[str, ...]]:
    """A user's tree with one leaf a group, named by its index; and warnings.

    A group stands where the first of its rows does. Leaves that name no record are left out.
    """
    children = tree.children()
    leaves = {index: node.name for index, node in enumerate(tree.nodes) if not children[index]}
    record_at = _records_at(leaves, names)
    group_of = {member: index for index, group in enumerate(groups) for member in group.members}
    leaf_of: dict[int, int] = {}
    for leaf, record in record_at.items():
        leaf_of.setdefault(group_of[record], leaf)
    strays = [name for leaf, name in leaves.items() if leaf not in record_at]
    if absent := [group for index, group in enumerate(groups) if index not in leaf_of]:
        hint = f"; its leaf {strays[0]!r} names no record" if strays else ""
        raise InputError(
            f"the tree lacks {counted(len(absent), 'record')}, first "
            f"{names[absent[0].members[0]]!r}{hint}; expected a leaf with the name of each"
        )
    warnings = [
        f"left out the tree's leaves that name no record: {len(strays):,}, first {name!r}"
        for name in strays[:1]
    ]
    return _pruned(tree, {leaf: str(group) for group, leaf in leaf_of.items()}), tuple(warnings)


def _records_at(leaves: dict[int, str], names: Sequence[str]) -> dict[int, int]:
    """By leaf, the record with its name; or else with that first word, or with blanks for `_`."""
    spellings = names, [(name.split() or [""])[0] for name in names]
    known: dict[str, list[int]] = {}
    for spelled in (*spellings, [name.replace(" ", "_") for name in names]):
        found: dict[str, list[int]] = {}
        for record, name in enumerate(spelled):
            found.setdefault(name, []).append(record)
        known = found | known
    for name, count in Counter(leaves.values()).items():
        if name in known and (count > 1 or len(known[name]) > 1):
            raise InputError(
                f"the name {name!r} is on {count:,} of the tree's leaves and on "
                f"{counted(len(known[name]), 'record')}; expected one of each, so rename them"
            )
    return {leaf: known[name][0] for leaf, name in leaves.items() if name in known}


def restricted(tree: Tree, groups: Sequence[int]) -> Tree:
    """A `resolved` tree over some of its groups, each named by its index among those."""
    renamed = {str(group): str(index) for index, group in enumerate(groups)}
    names = enumerate(node.name for node in tree.nodes)
    return _pruned(tree, {leaf: renamed[name] for leaf, name in names if name in renamed})


def _pruned(tree: Tree, kept: dict[int, str]) -> Tree:
    """The tree over the kept leaves, under their new names, without nodes of one child."""
    nodes: list[TreeNode] = []
    image: dict[int, int] = {}
    for index, children in enumerate(tree.children()):
        below = [image[child] for child in children if child in image]
        if len(below) == 1:
            image[index] = below[0]
        elif below or index in kept:
            image[index] = len(nodes)
            for child in below:
                nodes[child] = nodes[child]._replace(parent=len(nodes))
            nodes.append(TreeNode(kept.get(index, ""), NO_PARENT))
    return Tree(tuple(nodes))


def join_order(tree: Tree) -> list[tuple[int, ...]]:
    """The children of each inner node of a `resolved` tree, numbered as in a `Join`."""
    children = tree.children()
    leaves = sum(not below for below in children)
    numbers: list[int] = []
    order: list[tuple[int, ...]] = []
    for node, below in zip(tree.nodes, children, strict=True):
        numbers.append(leaves + len(order) if below else int(node.name))
        if below:
            order.append(tuple(numbers[child] for child in below))
    return order


def guide_tree(
    root: int, joins: Sequence[Join], groups: Sequence[Group], names: Sequence[str]
) -> Tree:
    """The tree below one join. No node lies lower than its children, and leaves lie at 0."""
    numbers = [root]
    for number in numbers:
        numbers += joins[number - len(groups)].children if number >= len(groups) else ()
    nodes: list[TreeNode] = []
    heights: list[float] = []

    def add(name: str, children: Sequence[int] = (), height: float = 0.0) -> int:
        height = max([height, *(heights[child] for child in children)])
        for child in children:
            length = round(float(height - heights[child]), DECIMALS)
            nodes[child] = TreeNode(nodes[child].name, len(nodes), length)
        nodes.append(TreeNode(name, NO_PARENT))
        heights.append(height)
        return len(nodes) - 1

    node_of: dict[int, int] = {}
    for number in sorted(numbers):
        if number < len(groups):
            rows = [add(names[member]) for member in groups[number].members]
            node_of[number] = add("", rows) if len(rows) > 1 else rows[0]
        else:
            children, height = joins[number - len(groups)]
            node_of[number] = add("", [node_of[child] for child in children], height)
    return Tree(tuple(nodes))
