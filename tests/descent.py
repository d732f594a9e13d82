"""Sequences that are related by descent alone: every site evolves on its own."""

import math
import random
from typing import NamedTuple

_TRANSITION = dict(zip("ACGU", "GUAC", strict=True))


class Descent(NamedTuple):
    """How a family evolves. `depth` is the mean number of substitutions a site, root to leaf."""

    rows: int
    depth: float
    shape: str = "random"  # or "balanced", "ladder" or "star"
    rate_shape: float | None = None  # of the gamma distribution of the sites' rates
    transitions: float = 1 / 3  # their share of the substitutions
    indels: float = 0.0  # for each substitution
    is_clock: bool = True


def evolved(rng: random.Random, root: str, how: Descent) -> list[str]:
    """The leaves of a random tree. Without indels, they are aligned as they stand."""
    tree, depths = _tree(rng, how, how.rows), []
    _add_depths(tree, 0, depths)
    scale, leaves = how.depth * how.rows / sum(depths), []

    def rate():
        return rng.gammavariate(how.rate_shape, 1 / how.rate_shape) if how.rate_shape else 1

    def descend(node, sites):
        if not node:
            leaves.append("".join(base for base, _ in sites))
        for length, child in node:
            descend(child, _mutated(rng, sites, length * scale, how, rate))

    descend(tree, [(base, rate()) for base in root])
    rng.shuffle(leaves)
    return leaves


def _tree(rng, how, leaves):
    """A node is a list of branch lengths and children."""
    if leaves == 1:
        return []
    left = {"balanced": leaves // 2, "ladder": 1}.get(how.shape) or rng.randint(1, leaves - 1)
    sizes = [1] * leaves if how.shape == "star" else [left, leaves - left]
    return [
        (
            math.log(leaves / size) if how.is_clock else rng.expovariate(1),
            _tree(rng, how, size),
        )
        for size in sizes
    ]


def _add_depths(node, depth, depths):
    if not node:
        depths.append(depth)
    for length, child in node:
        _add_depths(child, depth + length, depths)


def _mutated(rng, sites, length, how, new_rate):
    child, skipped = [], 0
    for base, rate in sites:
        if skipped:
            skipped -= 1
            continue
        if rng.random() < how.indels * length * rate:
            size = 1 + int(rng.expovariate(0.6))
            if rng.random() < 0.5:
                skipped = size - 1
                continue
            child += [(rng.choice("ACGU"), new_rate()) for _ in range(size)]
        now, time = base, rng.expovariate(1)
        while time < length * rate:
            transversions = "CU" if now in "AG" else "AG"
            now = _TRANSITION[now] if rng.random() < how.transitions else rng.choice(transversions)
            time += rng.expovariate(1)
        child.append((now, rate))
    return child
