"""From match probabilities and likely pairs to the best matched columns.

A match gains its probability less a price, and two matched pairs earn a bonus that grows with
their probabilities. The sum is about the expected accuracy of alignment and structure together.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stemloom.alignment.columns import Columns
from stemloom.alignment.sankoff.profile import Pairs, Singles
from stemloom.alignment.sankoff.pruning import Candidates, Cells, arcs_of, band_of, steps_of
from stemloom.alignment.sankoff.sparse import best_matches
from stemloom.folding.nesting import best_nested
from stemloom.rna.structure import parse_pairs


class Objective(NamedTuple):
    """A pair of probability p brings `pair_weight * (sqrt(p) - pair_price)` to its arc's bonus."""

    match_price: float = 0.3
    pair_weight: float = 0.5
    pair_price: float = 0.3
    cell_floor: float = 2e-3


OBJECTIVE = Objective()
# A stem alone must not pull a local hit out to bases that are hardly ever aligned.
LOCAL_OBJECTIVE = OBJECTIVE._replace(cell_floor=0.05)

_ANCHOR_GAIN = 1e4
# Past this, unlikely cells are dropped. Only long RNAs with little in common come near it.
_MOST_STEPS = 10**9


def candidates_of(pairs: Pairs, objective: Objective = OBJECTIVE) -> Candidates:
    bonus = objective.pair_weight * (np.sqrt(pairs.probability) - objective.pair_price)
    return Candidates(pairs.i, pairs.j, bonus)


def match_columns(
    chance: Singles,
    a: Candidates,
    b: Candidates,
    objective: Objective = OBJECTIVE,
    anchors: Sequence[tuple[int, int]] = (),
) -> tuple[float, Columns]:
    """The best score, and the columns in which two bases meet. They include `anchors`."""
    length, width = chance.shape
    held = np.array(anchors, np.int64).reshape(-1, 2)
    floor = objective.cell_floor
    while True:
        i, k = np.nonzero(chance >= floor)
        gain = (
            np.r_[chance[i, k], chance[*held.T] + np.float64(_ANCHOR_GAIN)] - objective.match_price
        )
        band = band_of(Cells(np.r_[i, held[:, 0]], np.r_[k, held[:, 1]], gain), length, width)
        arcs = arcs_of(band, a, b, width)
        if steps_of(band, arcs) <= _MOST_STEPS or floor > objective.match_price:
            break
        floor = 3 * floor + 1e-3
    score, columns = best_matches(band, arcs, width)
    return score - _ANCHOR_GAIN * len(held), columns


def own_score(length: int, candidates: Candidates) -> float:
    """The score of a side against itself, if every match were certain."""
    i, j, bonus = candidates
    chosen = [x * length + y for x, y in parse_pairs(best_nested(length, i, j, bonus))]
    return length * (1 - OBJECTIVE.match_price) + 2 * float(
        bonus[np.isin(i * length + j, chosen)].sum()
    )
