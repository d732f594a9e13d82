"""The local pair HMM of the filter of `cluster`, cell by cell."""

from collections import defaultdict


def forward_total(odds, stay, gap, extend):
    """`odds[i][j]` is that of matching position i with position j."""
    match, down, right = defaultdict(float), defaultdict(float), defaultdict(float)
    for i, row in enumerate(odds):
        for j, emission in enumerate(row):
            before = i - 1, j - 1
            match[i, j] = emission * (1 + stay * match[before] + down[before] + right[before])
            down[i, j] = extend * down[i - 1, j] + gap * match[i - 1, j]
            right[i, j] = extend * right[i, j - 1] + gap * match[i, j - 1]
    return sum(match.values())
