"""Sankoff's problem by listing structures, with ViennaRNA's energies."""

from functools import cache
from itertools import pairwise

import RNA

PAIRS = {"AU", "UA", "GC", "CG", "GU", "UG"}


def structures(sequence):
    @cache
    def between(i, j):
        if i >= j:
            return [""]
        found = ["." + rest for rest in between(i + 1, j)]
        for k in range(i + 4, j):
            if sequence[i] + sequence[k] in PAIRS:
                found += [f"({x}){y}" for x in between(i + 1, k) for y in between(k + 1, j)]
        return found

    return between(0, len(sequence))


def least_total(a, b, mismatch, gap):
    """Two structures are equivalent if they have the same brackets, which are then aligned."""

    @cache
    def unpaired(x, y):
        if not x or not y:
            return gap * (len(x) + len(y))
        matched = unpaired(x[1:], y[1:]) + mismatch * (x[0] != y[0])
        return min(matched, unpaired(x[1:], y) + gap, unpaired(x, y[1:]) + gap)

    def by_brackets(sequence):
        found, folder = {}, RNA.fold_compound(sequence)
        for structure in structures(sequence):
            paired = [i for i, symbol in enumerate(structure) if symbol != "."]
            loops = [sequence[i + 1 : j] for i, j in pairwise([-1, *paired, len(sequence)])]
            described = folder.eval_structure(structure), [sequence[i] for i in paired], loops
            found.setdefault(structure.replace(".", ""), []).append(described)
        return found

    of_b = by_brackets(b)
    return min(
        energy_a
        + energy_b
        + mismatch * sum(map(str.__ne__, paired_a, paired_b))
        + sum(map(unpaired, loops_a, loops_b))
        for brackets, of_a in by_brackets(a).items()
        for energy_a, paired_a, loops_a in of_a
        for energy_b, paired_b, loops_b in of_b.get(brackets, ())
    )
