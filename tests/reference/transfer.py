"""Structure inference as in the lecture notes (6.3.4), with the weights of the method `arcs`."""

from functools import cache
from itertools import product

from stemloom.rna.alphabet import IUPAC
from tests.reference.arcs import kept_base
from tests.reference.forest import substitution

CANONICAL = {"AU", "UA", "GC", "CG", "GU", "UG"}


def may_pair(sequence, k, l):
    readings = product(IUPAC[sequence[k]], IUPAC[sequence[l]])
    return l - k > 3 and all(x + y in CANONICAL for x, y in readings)


def transfer_scorer(weights, plain, known_first=True):
    """A function from a forest and an interval [k, l) of `plain` to their optimal score."""
    best = max if weights.objective == "similarity" else min

    def ordered(x, y):
        return (x, y) if known_first else (y, x)

    @cache
    def kept(table, letter, k):
        return kept_base(weights, getattr(weights, table), *ordered(letter, plain[k]))

    @cache
    def tree(node, k, l):
        """One tree, whose bases are the only ones that plain[k] and plain[l-1] may meet."""
        if not node.children:
            if l - k == 1:
                return kept("base_table", node.letters, k)
            return weights.base_indel * (1 + l - k)
        inside, (five, three) = node.children[1:-1], node.letters
        cases = [weights.arc_removing + score(inside, k, l)]
        if k < l:
            cases.append(
                weights.arc_altering + kept("altering_table", five, k) + score(inside, k + 1, l)
            )
            cases.append(
                weights.arc_altering
                + kept("altering_table", three, l - 1)
                + score(inside, k, l - 1)
            )
        if k + 1 < l:
            bases = kept("breaking_table", five, k) + kept("breaking_table", three, l - 1)
            cases.append(weights.arc_breaking + bases + score(inside, k + 1, l - 1))
            if may_pair(plain, k, l - 1):
                pair = substitution(weights, *ordered(node.letters, plain[k] + plain[l - 1]))
                cases.append(pair + score(inside, k + 1, l - 1))
        return best(cases)

    @cache
    def score(forest, k, l):
        if not forest:
            return weights.base_indel * (l - k)
        cases = [score(forest[:-1], k, r) + tree(forest[-1], r, l) for r in range(k, l + 1)]
        if k < l:
            cases.append(score(forest, k, l - 1) + weights.base_indel)
        return best(cases)

    return score
