"""Newick trees. An underscore stays an underscore, so that names match those of the records."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from stemloom.formats.common.names import single_line
from stemloom.formats.common.source import Source
from stemloom.rna.errors import InputError
from stemloom.rna.tree import NO_PARENT, Tree, TreeNode

_TOKEN = re.compile(
    r"""(?P<skipped>\s+|\[[^\]]*\])
      | (?P<mark>[(),:;])
      | '(?P<quoted>(?:[^'\n]|'')*+)'
      | (?P<plain>[^()\[\],:;'][^()\[\],:;\n]*)
      | (?P<stray>.)""",
    re.VERBOSE,
)
_UNMATCHED = {
    "'": "a quote is never closed",
    "[": "a comment is never closed with ']'",
    "]": "']' closes no comment",
}
_NEEDS_QUOTES = re.compile(r"""[\s()\[\],:;'"]""")
# A branch length, or a comma between names: dot-bracket has neither.
_ONLY_IN_A_TREE = re.compile(r":\s*\d|[^\W_],\s*[^\W_]")
_LABEL, _END = "label", "end"


class _NewickToken(NamedTuple):
    """`kind` is a punctuation mark, `_LABEL` or `_END`."""

    kind: str
    text: str
    number: int


def recognises(source: Source) -> bool:
    """Whether the text opens a bracket, and goes on or ends as only a tree does."""
    first = next(filter(None, source.lines), "").lstrip()
    last = next(filter(None, reversed(source.lines)), "").lstrip()
    is_closed = last == ";" or (last.endswith(";") and not last.startswith((";", "#")))
    return first.startswith(("(", "[")) and (is_closed or bool(_ONLY_IN_A_TREE.search(first)))


def parse_newick(source: Source) -> Tree:
    """The one tree of a text. Its last `;` may be missing."""
    parser = _NewickParser(source)
    tree = parser.read()
    if parser.next.kind != _END:
        raise parser.unexpected("nothing after ';', since a file may hold one tree only")
    return tree


def parse_trees(source: Source) -> Iterator[Tree]:
    """Each tree of a text, such as one a cluster."""
    parser = _NewickParser(source)
    yield parser.read()
    while parser.next.kind != _END:
        yield parser.read()


def _tokens(source: Source) -> Iterator[_NewickToken]:
    number = 1
    for found in _TOKEN.finditer("\n".join(source.lines).rstrip()):
        match found.lastgroup:
            case "skipped":
                number += found[0].count("\n")
            case "mark":
                yield _NewickToken(found[0], found[0], number)
            case "quoted":
                yield _NewickToken(_LABEL, found["quoted"].replace("''", "'"), number)
            case "plain":
                yield _NewickToken(_LABEL, found[0].rstrip(), number)
            case _:
                raise source.error(number, _UNMATCHED[found[0]])
    yield _NewickToken(_END, "", number)


class _NewickParser:
    """`open` has the children so far of each `(` that is not yet closed."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.tokens = _tokens(source)
        self.next = next(self.tokens)
        self.nodes: list[TreeNode] = []
        self.open: list[list[int]] = []

    def read(self) -> Tree:
        if self.next.kind in (_END, ";"):
            raise self.unexpected("a tree such as (a,b);")
        self._read_branch()
        while self.open:
            if not self._take(","):
                raise self.unexpected("',' or ')'")
            self._read_branch()
        if not self._take(";") and self.next.kind != _END:
            raise self.unexpected("';'")
        nodes, self.nodes = self.nodes, []
        return Tree(tuple(nodes))

    def _read_branch(self) -> None:
        """Down to the next leaf, and up through the nodes that it completes."""
        while self._take("("):
            self.open.append([])
        self._add_node([])
        while self.open and self._take(")"):
            self._add_node(self.open.pop())

    def _add_node(self, children: list[int]) -> None:
        label = self._take(_LABEL)
        length = self._length() if self._take(":") else None
        for child in children:
            self.nodes[child] = self.nodes[child]._replace(parent=len(self.nodes))
        if self.open:
            self.open[-1].append(len(self.nodes))
        self.nodes.append(TreeNode(label.text if label else "", NO_PARENT, length))

    def _length(self) -> float:
        length = math.nan
        with suppress(ValueError):
            length = float(self.next.text)
        if not math.isfinite(length):
            raise self.unexpected("a branch length after ':'; put a name with ':' in quotes")
        self._take(_LABEL)
        return length

    def _take(self, kind: str) -> _NewickToken | None:
        if self.next.kind != kind:
            return None
        taken, self.next = self.next, next(self.tokens)
        return taken

    def unexpected(self, expected: str) -> InputError:
        found = "the end of the text" if self.next.kind == _END else repr(self.next.text[:40])
        return self.source.error(self.next.number, f"found {found}; expected {expected}")


def format_newick(tree: Tree) -> str:
    r"""Write a tree as Newick.

    Parameters
    ----------
    tree : Tree
        A guide tree, or the tree of a clustering.

    Returns
    -------
    str
        One line. Names are in quotes where they need them.

    Examples
    --------
    >>> format_newick(Tree((TreeNode("a", 2, 0.5), TreeNode("5' UTR", 2, 1), TreeNode("", -1))))
    "(a:0.5,'5'' UTR':1);\n"
    """
    children = tree.children()
    parts = []
    stack: list[int | str] = [len(tree.nodes) - 1]
    while stack:
        top = stack.pop()
        if isinstance(top, str):
            parts.append(top)
            continue
        stack.append(_format_node(tree.nodes[top]))
        if children[top]:
            parts.append("(")
            for index, child in enumerate(reversed(children[top])):
                stack += ["," if index else ")", child]
    return "".join(parts) + ";\n"


def _format_node(node: TreeNode) -> str:
    name = single_line(node.name)
    if _NEEDS_QUOTES.search(name):
        name = "'" + name.replace("'", "''") + "'"
    return name if node.length is None else f"{name}:{float(node.length)}".removesuffix(".0")


def has_only_leaves(source: Source) -> bool:
    """Whether each line is `name;`, which is the tree of a cluster of one record."""
    return all(re.fullmatch("[^>#;].*;", line) for _, line in source.numbered())


def parse_one_tree(source: Source) -> Tree:
    """`parse_newick`, but not of a structure or a sequence, which is valid Newick for one leaf."""
    number, line = next(source.numbered())
    if not recognises(source) and not line.endswith(";"):
        raise source.error(
            number, f"found {line[:40]!r}; expected a Newick tree such as (a,b); RNAs are no tree"
        )
    return parse_newick(source)
