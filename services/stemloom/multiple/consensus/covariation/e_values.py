"""An E-value for each consensus pair, and for any other significant pair of columns.

As in R-scape's two-set test (Rivas 2020), the consensus pairs are one set of tests, and all other
pairs of columns another. `tests/fitting/covariation.py` fits `POWER_CURVE`.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stemloom.multiple.consensus.covariation.null import CELLS_AT_ONCE, Table, predictions
from stemloom.multiple.consensus.covariation.placement import (
    BAND,
    GAP_CODE,
    UNKNOWN_CODE,
    misplaced,
)
from stemloom.multiple.consensus.covariation.score import candidates, log_p_values
from stemloom.multiple.consensus.covariation.tree import (
    distances_of,
    neighbour_joining,
    rows_in_order,
)
from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import BASES, GAP
from stemloom.rna.arrays import BoolArray, Float64Array, Int64Array, UInt8Matrix
from stemloom.rna.consensus import SIGNIFICANT_E_VALUE, Covariation
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.rounding import rounded
from stemloom.rna.structure import Pair, parse_pairs

# E = p x tests x this. The p-values are cautious: with this, descent alone gives about 0.1
# significant pairs an alignment, in the two sets together.
CALIBRATION = 0.5
# A real pair's log odds of being significant: the intercept, and the slope in `Evidence.reach`.
POWER_CURVE = (-1.5, 3.1)

# Of more distinct rows, or more letters, an even sample of the rows is tested.
MAX_ROWS, _MAX_CELLS = 500, 2_000_000
# Pairs outside the consensus are sought among so many columns, the most variable.
MAX_COLUMNS = 2_000
_MIN_ROWS = 3
_LEAST_OCCUPANCY = 0.25
_LEAST_E_VALUE = 1e-300

_CODES = np.full(256, UNKNOWN_CODE, np.uint8)
_CODES[list((BASES + GAP).encode())] = [*range(len(BASES)), GAP_CODE]


class Evidence(NamedTuple):
    """The bases that count, and what descent predicts for them."""

    codes: UInt8Matrix  # by row and column
    predicted: Table  # by row, base and column
    varies: BoolArray  # by column
    surprisal: Float64Array  # by column: minus the log probability of its bases

    def e_values(self, pairs: Sequence[Pair], tests: float) -> list[Covariation]:
        """For 0-based pairs of columns. A column that never changes cannot covary."""
        i, j = np.array(pairs, np.int64).reshape(-1, 2).T
        tested, logs = self.varies[i] & self.varies[j], np.zeros(len(i))
        logs[tested] = log_p_values(self.codes, self.predicted, i[tested], j[tested])
        values = (tests * np.exp(logs)).clip(_LEAST_E_VALUE)
        return [
            Covariation(a + 1, b + 1, float(f"{value:.2g}"))
            for (a, b), value in zip(pairs, values, strict=True)
        ]

    def reach(self, pairs: Sequence[Pair], tests: float) -> Float64Array:
        """By pair: the log of its less variable column's surprisal, over that which it needs."""
        i, j = np.array(pairs, np.int64).reshape(-1, 2).T
        surprisal = (self.surprisal * self.varies).clip(1e-9)
        needed = np.log(max(tests, CALIBRATION) / SIGNIFICANT_E_VALUE)
        return np.asarray(np.log(np.minimum(surprisal[i], surprisal[j]) / needed))


def with_covariation(alignment: Alignment, budget: MemoryBudget) -> Alignment:
    """The alignment with its `covariation` and `covariation_power`."""
    pairs, sequences = parse_pairs(alignment.consensus_structure), tested_rows(alignment)
    tests = CALIBRATION * len(pairs)
    if len(sequences) < _MIN_ROWS:
        untested = (Covariation(i + 1, j + 1, tests) for i, j in sorted(pairs))
        return replace(alignment, covariation=tuple(untested), covariation_power=0.0)
    rows, columns = len(sequences), len(sequences[0])
    job = f"testing the covariation of {rows:,} rows of {columns:,} columns"
    with budget.reserve(_cost(rows, columns), job, "use fewer rows"):
        evidence = evidence_of(sequences, alignment.method)
        found = evidence.e_values(pairs, tests) + _other_pairs(evidence, pairs)
    intercept, slope = POWER_CURVE
    power = (1 / (1 + np.exp(-intercept - slope * evidence.reach(pairs, tests)))).sum()
    return replace(alignment, covariation=tuple(sorted(found)), covariation_power=rounded(power, 1))


def tested_rows(alignment: Alignment) -> list[str]:
    """The distinct rows with bases, sorted so that their order in the input does not matter."""
    distinct = sorted({row.sequence for row in alignment.rows if row.sequence.strip(GAP)})
    fitting = max(_MAX_CELLS // max(len(alignment.rows[0].sequence), 1), _MIN_ROWS)
    count = min(len(distinct), MAX_ROWS, fitting)
    return [distinct[n * len(distinct) // count] for n in range(count)]


def evidence_of(sequences: Sequence[str], method: str) -> Evidence:
    """For gapped rows that `method` aligned."""
    codes = _CODES[np.frombuffer("".join(sequences).encode(), np.uint8)].reshape(len(sequences), -1)
    distances = distances_of(codes)
    forks = neighbour_joining(distances)
    # Method sankoff weighs sequence with structure, and makes too little covariation to matter.
    if method != "sankoff":
        codes[misplaced(codes, rows_in_order(forks), distances)] = UNKNOWN_CODE
    predicted = predictions(codes, forks)
    is_base = codes[:, None] == np.arange(len(BASES))[:, None]
    surprisal = -np.log(predicted, out=np.zeros(predicted.shape), where=is_base).sum(axis=(0, 1))
    return Evidence(codes, predicted, is_base.any(axis=0).sum(axis=0) > 1, surprisal)


def _other_pairs(evidence: Evidence, consensus: Sequence[Pair]) -> list[Covariation]:
    """The significant pairs of columns that the consensus lacks."""
    occupancy = (evidence.codes < len(BASES)).mean(axis=0)
    columns: Int64Array = np.flatnonzero(evidence.varies & (occupancy >= _LEAST_OCCUPANCY))
    if len(columns) < 2:
        return []
    tests = CALIBRATION * len(columns) * (len(columns) - 1) / 2
    by_surprisal = np.argsort(-evidence.surprisal[columns].round(6), kind="stable")
    columns = np.sort(columns[by_surprisal[:MAX_COLUMNS]])
    likely = candidates(evidence.codes, evidence.predicted, columns, SIGNIFICANT_E_VALUE / tests)
    found = evidence.e_values(sorted(set(likely) - set(consensus)), tests)
    return [pair for pair in found if pair.is_significant]


def _cost(rows: int, columns: int) -> Cost:
    """The tables by cell, the pair HMM's band, the walk of the tree, the tree, and the pairs."""
    cells, screened = rows * columns, min(columns, MAX_COLUMNS)
    band = 64 * min(2 * BAND + 1, columns) * columns
    by_pair = 10 * screened**2 + 48 * min(CELLS_AT_ONCE, 8 * cells)
    return Cost(110 * cells + band + 400 * min(cells, CELLS_AT_ONCE) + 48 * rows**2 + by_pair)
