"""The recurrences of Herrbach et al. 2006, 3.3, 4.1 and 4.2, case by case."""

from functools import cache

from stemloom.rna.structure import parse_pairs
from tests.reference.forest import may_stop, substitution


def kept_base(weights, table, x, y):
    return substitution(weights._replace(base_table=table), x, y)


def arc_scorer(weights, prefix=""):
    """A function from two forests to their optimal score. See `may_stop` for `prefix`."""
    best = max if weights.objective == "similarity" else min

    def unmatched(pair, rest, other, flip):
        """Every way to remove, alter or break `pair` over the first siblings of `other`."""

        def both(x, y):
            return score(y, x) if flip else score(x, y)

        def kept(table, letter, node):
            return kept_base(
                weights, table, *((node.letters, letter) if flip else (letter, node.letters))
            )

        inside, (five, three) = pair.children[1:-1], pair.letters
        for r in range(len(other) + 1):
            u, after = other[:r], both(rest, other[r:])
            yield after + weights.arc_removing + both(inside, u)
            if u and not u[0].children:
                yield (
                    after
                    + weights.arc_altering
                    + kept(weights.altering_table, five, u[0])
                    + both(inside, u[1:])
                )
            if u and not u[-1].children:
                yield (
                    after
                    + weights.arc_altering
                    + kept(weights.altering_table, three, u[-1])
                    + both(inside, u[:-1])
                )
            if r > 1 and not u[0].children and not u[-1].children:
                bases = kept(weights.breaking_table, five, u[0]) + kept(
                    weights.breaking_table, three, u[-1]
                )
                yield after + weights.arc_breaking + bases + both(inside, u[1:-1])

    @cache
    def score(f, g):
        cases = [0] if may_stop(f, g, prefix) else []
        if f and g and len(f[0].letters) == len(g[0].letters):
            inside = score(f[0].children[1:-1], g[0].children[1:-1])
            cases.append(
                substitution(weights, f[0].letters, g[0].letters) + inside + score(f[1:], g[1:])
            )
        if f:
            cases += (
                unmatched(f[0], f[1:], g, False)
                if f[0].children
                else [weights.base_indel + score(f[1:], g)]
            )
        if g:
            cases += (
                unmatched(g[0], g[1:], f, True)
                if g[0].children
                else [weights.base_indel + score(f, g[1:])]
            )
        return best(cases)

    return score


def score_of_arc_rows(alignment, weights):
    """The score of an arc alignment of nested structures, from its rows and what is left out."""
    a, b = alignment.rows
    matched = set(parse_pairs(alignment.consensus_structure))
    free = {column for column, mark in enumerate(alignment.marks) if mark != "~"}
    total = 0
    for i, j in [pair for row in (a, b) for pair in parse_pairs(row.structure.replace("-", "."))]:
        if (i, j) in matched:
            total += (
                substitution(weights, a.sequence[i] + a.sequence[j], b.sequence[i] + b.sequence[j])
                / 2
            )
        elif alignment.marks[i] != "~":
            assert {i, j} <= free, "a base takes part in one operation at most"
            kept = [
                (a.sequence[c], b.sequence[c])
                for c in (i, j)
                if "-" not in (a.sequence[c], b.sequence[c])
            ]
            assert alignment.marks[i] == alignment.marks[j] == "rab"[len(kept)]
            table = weights.breaking_table if len(kept) == 2 else weights.altering_table
            total += (weights.arc_removing, weights.arc_altering, weights.arc_breaking)[len(kept)]
            total += sum(kept_base(weights, table, x, y) for x, y in kept)
        free -= {i, j}
    for x, y in ((a.sequence[column], b.sequence[column]) for column in free):
        total += weights.base_indel if "-" in x + y else substitution(weights, x, y)
    return total
