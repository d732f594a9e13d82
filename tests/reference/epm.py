"""Exact pattern matches, chains and clusters, straight from their definitions.

An edge is two 1-based positions, one in each RNA; a match is a set of edges.
"""

from functools import cache
from itertools import combinations, product


def edges_of(match):
    return frozenset(zip(match.positions_a, match.positions_b, strict=True))


@cache
def partners(rna):
    return {x + 1: y + 1 for i, j in rna.pairs for x, y in ((i, j), (j, i))}


def agree(a, b, edge):
    i, j = edge
    if not (1 <= i <= len(a) and 1 <= j <= len(b)):
        return False
    return (a.sequence[i - 1], a.structure[i - 1]) == (b.sequence[j - 1], b.structure[j - 1])


def neighbours(a, b, edge):
    i, j = edge
    near = [(i - 1, j - 1), (i + 1, j + 1), (partners(a).get(i, 0), partners(b).get(j, 0))]
    return {other for other in near if agree(a, b, other)}


def component(a, b, edge, allowed=None):
    reached, fresh = set(), {edge}
    while fresh:
        reached |= fresh
        fresh = {y for x in fresh for y in neighbours(a, b, x)} - reached
        fresh = fresh if allowed is None else fresh & allowed
    return frozenset(reached)


def fit(a, b, first, second):
    """Whether two edges keep their order, and are paired in both RNAs or in neither."""
    (i, j), (k, l) = first, second
    return (i - k) * (j - l) > 0 and (partners(a).get(i) == k) == (partners(b).get(j) == l)


def is_pattern(a, b, edges):
    return (
        all(agree(a, b, edge) for edge in edges)
        and component(a, b, min(edges), edges) == edges
        and all(fit(a, b, *two) for two in combinations(edges, 2))
    )


def is_maximal(a, b, edges):
    around = {other for edge in edges for other in neighbours(a, b, edge)} - edges
    return not any(all(fit(a, b, new, edge) for edge in edges) for new in around)


def components(a, b):
    """The connected sets of edges. One that is a pattern is a match; any other needs a cut."""
    cells = product(range(1, len(a) + 1), range(1, len(b) + 1))
    return {component(a, b, edge) for edge in cells if agree(a, b, edge)}


def largest_pattern_size(a, b, edges):
    """By enumeration, among a few edges."""
    sizes = range(len(edges), 0, -1)
    subsets = (frozenset(subset) for size in sizes for subset in combinations(edges, size))
    return next(len(subset) for subset in subsets if is_pattern(a, b, subset))


def bound_after(inner, outer):
    """The edge of `outer` that follows `inner`, if that lies before it or in one of its holes."""
    (top, left), (bottom, right) = min(edges_of(inner)), max(edges_of(inner))
    edges = sorted(edges_of(outer))
    for (i, j), (k, l) in zip([(0, 0), *edges], edges, strict=False):
        if i < top and j < left and bottom < k and right < l:
            return k, l
    return None


def compatible(first, second):
    return bool(bound_after(first, second) or bound_after(second, first))


def heaviest_chain(matches, weight):
    if not matches:
        return 0
    first, *rest = matches
    with_first = heaviest_chain([other for other in rest if compatible(first, other)], weight)
    return max(weight(first) + with_first, heaviest_chain(rest, weight))


def steps_between(rna, start, end, over_pairs):
    reached, steps = {start}, 0
    while end not in reached:
        paired = {partners(rna).get(at, at) for at in reached} if over_pairs else set()
        reached |= paired | {at + by for at in reached for by in (-1, 1) if 0 < at + by <= len(rna)}
        steps += 1
    return steps


def is_near(a, b, inner, outer, options):
    bound = bound_after(inner, outer)
    if bound is None:
        return False
    ends = zip((a, b), max(edges_of(inner)), bound, strict=True)
    in_a, in_b = (steps_between(*each, options.distance == "path") for each in ends)
    is_even = options.distance != "equal" or abs(in_a - in_b) <= options.max_difference
    return max(in_a, in_b) <= options.max_distance and is_even
