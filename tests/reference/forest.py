"""Forest alignment as the thesis defines it (Höchsmann 2005, lemmas 3.1 and 4.1)."""

from dataclasses import dataclass
from functools import cache
from itertools import product
from statistics import mean

from stemloom.rna.alphabet import BASES, IUPAC
from stemloom.rna.structure import parse_pairs


@dataclass(eq=False)
class Node:
    """A base, or a pair whose first and last children are its bases."""

    letters: str
    start: int
    stop: int
    children: tuple = ()


def forest_of(rna):
    closes = dict(rna.nested_pairs)

    def base(i):
        return Node(rna.sequence[i], i, i + 1)

    def trees(i, stop):
        found = []
        while i < stop:
            node = base(i)
            if i in closes:
                j = closes[i]
                children = (base(i), *trees(i + 1, j), base(j))
                node = Node(rna.sequence[i] + rna.sequence[j], i, j + 1, children)
            found.append(node)
            i = node.stop
        return tuple(found)

    return trees(0, len(rna))


def closed_subforests(forest):
    """Every non-empty run of siblings."""
    for i, node in enumerate(forest):
        yield from (forest[i:j] for j in range(i + 1, len(forest) + 1))
        yield from closed_subforests(node.children)


def substitution(weights, x, y):
    """The mean score of two letters, or two pairs of letters, over what they may stand for."""
    readings = [
        [(b, b) for b in IUPAC[p]] if p == q else list(product(IUPAC[p], IUPAC[q]))
        for p, q in zip(x, y, strict=True)
    ]
    table = weights.base_table if len(x) == 1 else weights.pair_table

    def entry(reading):
        index = 0
        for base in [p for p, _ in reading] + [q for _, q in reading]:
            index = 4 * index + BASES.index(base)
        return table[index]

    return mean(map(entry, product(*readings)))


def may_stop(f, g, prefix):
    """Whether an alignment may end here. `prefix` is "", or the mode of a prefix locality."""
    return not (f or g) or (prefix == "motif" and not f) or prefix in ("local", "global")


def forest_scorer(weights, prefix=""):
    """A function from two forests to their optimal score."""
    best = max if weights.objective == "similarity" else min

    def indel(node):
        return weights.pair_indel if node.children else weights.base_indel

    def splits(own, other):
        """How many of the other's trees a deleted node may cover. A base covers none."""
        return range(1 + len(other) * bool(own[0].children) if own else 0)

    @cache
    def score(f, g):
        cases = [0] if may_stop(f, g, prefix) else []
        if f and g and len(f[0].letters) == len(g[0].letters):
            inside = score(f[0].children[1:-1], g[0].children[1:-1])
            match = substitution(weights, f[0].letters, g[0].letters)
            cases.append(match + inside + score(f[1:], g[1:]))
        for r in splits(f, g):
            cases.append(indel(f[0]) + score(f[0].children, g[:r]) + score(f[1:], g[r:]))
        for r in splits(g, f):
            cases.append(indel(g[0]) + score(f[:r], g[0].children) + score(f[r:], g[1:]))
        return best(cases)

    return score


def score_of_rows(alignment, weights):
    """The score of an alignment of nested structures, from what it shows alone."""
    a, b = alignment.rows
    matched = set(parse_pairs(alignment.consensus_structure))
    marks, total = alignment.marks or "." * len(a.sequence), 0
    for row in (a, b):
        pairs = set(parse_pairs(row.structure.replace("-", ".")))
        assert matched <= pairs
        total += weights.pair_indel * sum(marks[i] != "~" for i, _ in pairs - matched)
    for i, j in matched:
        total += substitution(weights, a.sequence[i] + a.sequence[j], b.sequence[i] + b.sequence[j])
    for x, y, *symbols in zip(
        a.sequence, b.sequence, alignment.consensus_structure, marks, strict=True
    ):
        assert x + y != "--"
        if symbols == [".", "."]:
            total += weights.base_indel if "-" in x + y else substitution(weights, x, y)
    return total
