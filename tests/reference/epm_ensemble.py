"""Every match over two ensembles, by its definition. Positions are 0-based.

An element is (k, k) for an unpaired base or (k, l) for a pair. A match is a set of (element of A,
element of B).
"""

from functools import cache
from itertools import pairwise


class LikelyElements:
    """What reaches the thresholds in one RNA's ensemble."""

    def __init__(self, rna, options):
        ensemble, self.sequence = rna.ensemble, rna.sequence
        self.pairs = {
            (i - 1, j - 1): p for i, j, p, _ in ensemble.pairs if p >= options.min_pair_probability
        }
        self.elements = set(self.pairs) | {
            (k, k)
            for k in range(len(rna))
            if 1 - sum(p for pair, p in self.pairs.items() if k in pair) >= options.min_base_in_loop
        }
        self.in_loop = {
            ((i - 1, j - 1), (k - 1, k - 1)): p
            for i, j, k, p in ensemble.bases_in_loops
            if p >= options.min_base_in_loop
        } | {
            ((i - 1, j - 1), (k - 1, l - 1)): p
            for i, j, k, l, p in ensemble.pairs_in_loops
            if p >= options.min_pair_in_loop
        }

    def letters(self, element):
        return [self.sequence[k] for k in sorted(set(element))]


class EpmDefinition:
    def __init__(self, a, b, options):
        self.sides, self.options = (LikelyElements(a, options), LikelyElements(b, options)), options
        self.element_matches = {
            (e, f)
            for e in self.sides[0].elements
            for f in self.sides[1].elements
            if self._exact(e, f) and self._near(e, f)
        }

    def _exact(self, e, f):
        return self.sides[0].letters(e) == self.sides[1].letters(f)

    def _near(self, e, f):
        left, right = e[0] - f[0], e[1] - f[1]
        limits = (
            (abs(left - right), self.options.max_span_difference),
            (max(abs(left), abs(right)), self.options.max_position_difference),
        )
        return all(limit is None or found <= limit for found, limit in limits)

    def is_match(self, match):
        edges = edges_of(match)
        return (
            match <= self.element_matches
            and all(i < j and k < l for (i, k), (j, l) in pairwise(edges))
            and not any(e[0] < g[0] < e[1] < g[1] for e, _ in match for g, _ in match)
            and all(self._in_its_loop(matched, match) for matched in match)
            and is_connected(match)
        )

    def _in_its_loop(self, matched, match):
        closing = closing_arc_match(matched, match)
        return closing is None or all(
            (closing[x], matched[x]) in side.in_loop for x, side in enumerate(self.sides)
        )

    def score(self, match):
        total = self.options.sequence_weight * len(edges_of(match))
        for matched in match:
            inner = tuple((i + 1, j - 1) for i, j in matched)
            for x, side in enumerate(self.sides):
                total += self.options.structure_weight * side.pairs.get(matched[x], 0)
                if inner in match and inner[x][0] < inner[x][1]:
                    total += self.options.stacking_weight * side.in_loop[matched[x], inner[x]]
        return total

    @cache  # noqa: B019
    def extensions(self, match):
        larger = (match | {matched} for matched in self.element_matches - match)
        return [each for each in larger if self.is_match(each)]

    def all_matches(self):
        """A connected match can be grown an element at a time, so this misses none."""
        found = newest = {frozenset([matched]) for matched in self.element_matches}
        while newest:
            newest = {larger for match in newest for larger in self.extensions(match)} - found
            found = found | newest
        return found


def edges_of(match):
    return sorted(edge for e, f in match for edge in {(e[0], f[0]), (e[1], f[1])})


def closing_arc_match(matched, match):
    return max(
        (g for g in match if g[0][0] < matched[0][0] and matched[0][1] < g[0][1]), default=None
    )


def is_connected(match):
    """Through neighbours in both sequences, and through matched pairs."""
    reached, rest = [min(match)], set(match) - {min(match)}
    for matched in reached:
        beside = {(i + step, k + step) for i, k in edges_of([matched]) for step in (-1, 1)}
        joined = {other for other in rest if beside & set(edges_of([other]))}
        rest -= joined
        reached += joined
    return not rest
