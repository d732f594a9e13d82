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


def forest_scorer(weights):
    """A function from two forests to their optimal score."""
    best = max if weights.objective == "similarity" else min

    def indel(node):
        return weights.pair_indel if node.children else weights.base_indel

    @cache
    def score(f, g):
        cases = []
        if f and g and len(f[0].letters) == len(g[0].letters):
            inside = score(f[0].children[1:-1], g[0].children[1:-1])
            match = substitution(weights, f[0].letters, g[0].letters)
            cases.append(match + inside + score(f[1:], g[1:]))
        for r in range(len(g) + 1 if f else 0):
            cases.append(indel(f[0]) + score(f[0].children, g[:r]) + score(f[1:], g[r:]))
        for r in range(len(f) + 1 if g else 0):
            cases.append(indel(g[0]) + score(f[:r], g[0].children) + score(f[r:], g[1:]))
        return best(cases, default=0)

    return score


def score_of_rows(alignment, weights):
    """The score of an alignment of nested structures, from what it shows alone."""
    a, b = alignment.rows
    matched = set(parse_pairs(alignment.consensus_structure))
    total = 0
    for row in (a, b):
        pairs = set(parse_pairs(row.structure.replace("-", ".")))
        assert matched <= pairs
        total += weights.pair_indel * len(pairs - matched)
    for i, j in matched:
        total += substitution(weights, a.sequence[i] + a.sequence[j], b.sequence[i] + b.sequence[j])
    for x, y, mark in zip(a.sequence, b.sequence, alignment.consensus_structure, strict=True):
        assert x + y != "--"
        if mark == ".":
            total += weights.base_indel if "-" in x + y else substitution(weights, x, y)
    return total
