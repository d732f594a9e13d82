"""An ensemble by listing every structure, each weighed loop by loop with ViennaRNA's weights."""

from collections import Counter
from functools import cache
from math import prod

import RNA


def all_structures(sequence):
    """Every structure, as its outermost pairs: (k, l, what it encloses)."""

    @cache
    def within(i, j):
        if i > j:
            return [()]
        found = list(within(i + 1, j))
        for k in range(i + 4, j + 1):
            if sequence[i] + sequence[k] in ("AU", "UA", "GC", "CG", "GU", "UG"):
                found += [((i, k, x), *y) for x in within(i + 1, k - 1) for y in within(k + 1, j)]
        return found

    return within(0, len(sequence) - 1)


def loops_of(branches, i, j):
    """(i, j, outermost pairs inside) for this loop and all within it."""
    yield i, j, tuple((k, l) for k, l, _ in branches)
    for k, l, inside in branches:
        yield from loops_of(inside, k, l)


def enumerated(sequence, temperature):
    """Probabilities by key: (i, j), ("stack", i, j), and (i, j, k, l) for a member of a loop."""
    details = RNA.md(temperature=temperature)
    parameters, length = RNA.exp_param(details), len(sequence)
    base = ["NACGU".index(letter) for letter in sequence] + [-1]
    types = details.pair

    def kind(i, j):
        return types[base[i]][base[j]]

    def stem(factor, i, j):
        return factor(kind(i, j), base[i - 1], base[j + 1], parameters)

    @cache
    def weight(i, j, inner):
        if i < 0:
            return prod(stem(RNA.exp_E_ExtLoop, k, l) for k, l in inner)
        ends = base[i + 1], base[j - 1]
        if not inner:
            return RNA.exp_E_Hairpin(j - i - 1, kind(i, j), *ends, sequence[i:], parameters)
        if len(inner) == 1:
            ((k, l),) = inner
            sizes, kinds = (k - i - 1, j - l - 1), (kind(i, j), kind(l, k))
            return RNA.exp_E_IntLoop(*sizes, *kinds, *ends, base[k - 1], base[l + 1], parameters)
        unpaired = j - i - 1 - sum(l - k + 1 for k, l in inner)
        stems = prod(stem(RNA.exp_E_MLstem, k, l) for k, l in ((j, i), *inner))
        return parameters.expMLclosing * parameters.expMLbase**unpaired * stems

    by_loop = Counter()
    for structure in all_structures(sequence):
        loops = list(loops_of(structure, -1, length))
        by_loop.update(dict.fromkeys(loops, prod(weight(*loop) for loop in loops)))
    total = sum(summed_weight for (i, _, _), summed_weight in by_loop.items() if i < 0)

    probabilities = Counter()
    for (i, j, inner), summed_weight in by_loop.items():
        bases = [(k, k) for k in range(i + 1, j) if not any(x <= k <= y for x, y in inner)]
        keys = [(i, j, *member) for member in (*bases, *inner)]
        keys += [(i, j)] * (i >= 0) + [("stack", i, j)] * (i >= 0 and inner == ((i + 1, j - 1),))
        probabilities.update(dict.fromkeys(keys, summed_weight / total))
    return probabilities
