"""The metrics that need no alignment, from their definitions. A tree is (label, span, children)."""

from functools import cache

COARSE_INDEL = {"S": 1, "H": 2, "B": 2, "I": 2, "M": 2}


def natural_forest(rna, with_sequence, first=0, stop=None):
    closes, trees, at = dict(rna.nested_pairs), [], first
    while at < (len(rna) if stop is None else stop):
        last = closes.get(at, at)
        bases = "".join(rna.sequence[k] for k in sorted({at, last}))
        label = bases if with_sequence else "UP"[last > at]
        trees.append((label, (at + 1, last + 1), natural_forest(rna, with_sequence, at + 1, last)))
        at = last + 1
    return tuple(trees)


def coarse_forest(natural):
    return tuple(("S", tree[1], (_loop_of(tree),)) for tree in natural if tree[0] == "P")


def _loop_of(pair):
    _, span, children = pair
    kinds = "".join(child[0] for child in children)
    if kinds == "P":
        return _loop_of(children[0])
    if kinds.count("P") == 1:
        label = "I" if kinds[0] == kinds[-1] == "U" else "B"
    else:
        label = "M" if "P" in kinds else "H"
    return label, span, coarse_forest(children)


def forest_of(rna, metric):
    natural = natural_forest(rna, metric == "tree-edit-sequence")
    return coarse_forest(natural) if metric == "tree-edit-coarse" else natural


def postorder(forest):
    return [node for tree in forest for node in (*postorder(tree[2]), tree)]


def edit_cost(metric, x, y):
    """Of turning label x into y, where "" is no node."""
    if metric == "tree-edit-sequence":
        return _levenshtein(x, y)
    if not (x and y):
        return COARSE_INDEL[x + y] if metric == "tree-edit-coarse" else 1 + (x + y == "P")
    if x == y or metric == "tree-edit":
        return int(x != y)
    return float("inf") if "S" in (x, y) else 1 if {x, y} == {"B", "I"} else 2


@cache
def _levenshtein(x, y):
    if not (x and y):
        return len(x + y)
    replaced = _levenshtein(x[1:], y[1:]) + (x[0] != y[0])
    return min(replaced, _levenshtein(x[1:], y) + 1, _levenshtein(x, y[1:]) + 1)


def tree_edit(a, b, metric):
    """Lemmas 6.2 and 6.3 of the lecture notes: the last root is deleted, inserted or kept."""

    @cache
    def distance(f, g):
        ways = []
        if f:
            ways.append(distance(f[:-1] + f[-1][2], g) + edit_cost(metric, f[-1][0], ""))
        if g:
            ways.append(distance(f, g[:-1] + g[-1][2]) + edit_cost(metric, "", g[-1][0]))
        if f and g:
            rest = distance(f[:-1], g[:-1]) + distance(f[-1][2], g[-1][2])
            ways.append(rest + edit_cost(metric, f[-1][0], g[-1][0]))
        return min(ways, default=0)

    return distance(forest_of(a, metric), forest_of(b, metric))


def base_pair(a, b):
    return len(set(a.pairs) ^ set(b.pairs))


def hausdorff(a, b):
    def nearest(i, j, pairs):
        return min((max(abs(i - k), abs(j - l)) for k, l in pairs), default=max(len(a), len(b)))

    ways = (a.pairs, b.pairs), (b.pairs, a.pairs)
    return max((nearest(i, j, others) for own, others in ways for i, j in own), default=0)


def mountain(a, b, p):
    def height(rna, k):
        return sum(i <= k < j for i, j in rna.pairs)

    positions = range(max(len(a), len(b)))
    return sum(abs(height(a, k) - height(b, k)) ** p for k in positions) ** (1 / p)
