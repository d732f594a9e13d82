"""The alignment of one hit: at each node, the case that has most of the Inside odds."""

import numpy as np

from stemloom.rna.arrays import Float32Matrix, Int32Matrix
from stemloom.search.homology.covariance_model import (
    EMPTY,
    FORK,
    INSERT_LEFT,
    INSERT_RIGHT,
    LEFT,
    PAIR,
    RIGHT,
    CovarianceModel,
)
from stemloom.search.homology.inside import Inside, separate_rows

# A node, whether the one above it was deleted, and its stretch of the window as d and j.
State = tuple[int, bool, int, int]
Match = tuple[int, int]  # a column of the model, and a position of the window


def best_matches(model: CovarianceModel, odds: Float32Matrix, ends: slice) -> Int32Matrix:
    """The matches of the best hit that ends at one of these j, in order."""
    tracer = _Tracer(model, odds)
    matches: list[Match] = []
    waiting = [tracer.best_begin(ends)]
    while waiting:
        found, children = tracer.step(*waiting.pop())
        matches += found
        waiting += children
    return np.array(sorted(matches), np.int32).reshape(-1, 2)


class _Tracer:
    def __init__(self, model: CovarianceModel, odds: Float32Matrix) -> None:
        self._model, self._inside = model, Inside(model, odds, separate_rows(model), np.float64)
        self._odds = odds.astype(float)

    def best_begin(self, ends: slice) -> State:
        def odds_of(node: int) -> float:
            return float(
                self._model.local_begin[node] * self._inside.table(node, False)[:, ends].sum()
            )

        node = max(self._model.local_begin.nonzero()[0].tolist(), key=odds_of)
        table = self._inside.table(node, False)[:, ends]
        row, column = divmod(int(table.argmax()), table.shape[1])
        return node, False, int(self._model.shortest[node]) + row, ends.start + column

    def step(
        self, node: int, after_deletion: bool, d: int, j: int
    ) -> tuple[list[Match], list[State]]:
        kind = self._model.kind[node]
        if kind == EMPTY:
            return [], []
        if kind == FORK:
            left, right = int(self._model.left_child[node]), node - 1
            splits = [
                [(left, after_deletion, d - k, j - k), (right, after_deletion, k, j)]
                for k in self._band(right)
            ]
            return [], max(splits, key=lambda two: self._value(*two[0]) * self._value(*two[1]))
        if kind in (INSERT_LEFT, INSERT_RIGHT):
            return [], [self._after_insertion(node, after_deletion, d, j)]
        return self._emission(node, after_deletion, d, j)

    def _after_insertion(self, node: int, after_deletion: bool, d: int, j: int) -> State:
        opens, extends = float(self._model.open[node]), float(self._model.extend[node])
        shift, none = int(self._model.kind[node] == INSERT_RIGHT), (node - 1, after_deletion, d, j)
        if (stays := (1 - opens) * self._value(*none)) > self._value(
            node, after_deletion, d, j
        ) / 2:
            return none
        cases = [(stays, none)]
        for count in range(1, d - self._band(node - 1).start + 1):
            state = node - 1, False, d - count, j - shift * count
            cases.append(
                (opens * (1 - extends) * extends ** (count - 1) * self._value(*state), state)
            )
        return max(cases)[1]

    def _emission(
        self, node: int, after_deletion: bool, d: int, j: int
    ) -> tuple[list[Match], list[State]]:
        model, kind, child = self._model, self._model.kind[node], node - 1
        deletes, half = (
            float((model.extend if after_deletion else model.open)[node]),
            float(model.half[node]),
        )
        first, last = (int(model.start[node]), j - d), (int(model.stop[node]) - 1, j - 1)
        options: list[tuple[float, list[Match], State]] = [(deletes, [], (child, True, d, j))]
        if 0 < d <= j:
            left, right = self._odds[:, j - d], self._odds[:, j - 1]
            alone = (1 - deletes) * (half if kind == PAIR else 1)
            if kind != RIGHT:
                options.append(
                    (alone * (model.left[node] @ left), [first], (child, False, d - 1, j))
                )
            if kind != LEFT:
                options.append(
                    (alone * (model.right[node] @ right), [last], (child, False, d - 1, j - 1))
                )
            if kind == PAIR:
                both = left @ model.emission[node].reshape(len(left), -1) @ right
                options.append(
                    (
                        (1 - deletes) * (1 - 2 * half) * both,
                        [first, last],
                        (child, False, d - 2, j - 1),
                    )
                )
        odds, matches, state = max(
            (weight * self._value(*state), found, state) for weight, found, state in options
        )
        ends_here = not after_deletion and float(model.local_end[node]) > odds
        return ([], []) if ends_here else (matches, [state])

    def _band(self, node: int) -> range:
        return range(self._model.shortest[node], self._model.longest[node] + 1)

    def _value(self, node: int, after_deletion: bool, d: int, j: int) -> float:
        if j < 0 or d not in (band := self._band(node)):
            return 0
        return float(self._inside.table(node, after_deletion)[d - band.start, j])
