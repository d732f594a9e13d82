"""A query as columns: one RNA or the rows of an alignment, with its likely base pairs."""

from typing import NamedTuple

import numpy as np

from stemloom.alignment.sankoff.base_pairs import ProbablePairs
from stemloom.alignment.sankoff.consensus import consensus_pairs
from stemloom.alignment.sankoff.evidence import has_known_structure
from stemloom.alignment.sankoff.folded import fold_for_alignment
from stemloom.folding.nesting import best_nested
from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import GAP, LETTERS
from stemloom.rna.arrays import Float64Array, UInt8Matrix
from stemloom.rna.errors import InputError
from stemloom.rna.limits import MAX_LENGTH, MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import largest_nested, parse_pairs

GAP_CODE = len(LETTERS)

# Low, since the profile weighs each pair by its probability.
_PAIR_PENALTY = 0.1
_MOST_ROWS_FOLDED = 24
_CODES = bytes.maketrans((LETTERS + GAP).encode(), bytes(range(GAP_CODE + 1)))


class Query(NamedTuple):
    letters: UInt8Matrix  # by row and column: an index into LETTERS, or GAP_CODE
    pairs: ProbablePairs  # nested pairs of columns
    is_given: bool  # whether the user gave the structure

    def row_weights(self) -> Float64Array:
        """Henikoff's position-based weights, so that near copies count as one. They sum to 1."""
        width = self.letters.shape[1]
        keys = self.letters + (GAP_CODE + 1) * np.arange(width)
        counts = np.bincount(keys.ravel(), minlength=(GAP_CODE + 1) * width)
        kinds = np.count_nonzero(counts.reshape(width, -1), axis=1)
        weights = (1 / (counts[keys] * kinds)).sum(axis=1)
        return np.asarray(weights / weights.sum())


def query_of(given: Rna | Alignment, budget: MemoryBudget) -> Query:
    """A structure that is not given is predicted."""
    if isinstance(given, Rna):
        pairs = fold_for_alignment(given, budget, "exact", MAX_LENGTH).pairs
        return Query(
            letters_of([given.sequence]), nested(pairs, len(given)), has_known_structure(given)
        )
    given.check()
    letters = letters_of([row.sequence for row in given.rows])
    if not (has_base := letters != GAP_CODE).any():
        raise InputError(f"the query alignment {given.name!r} has no bases")
    if consensus := parse_pairs(given.consensus_structure):
        i, j = np.array(sorted(largest_nested(consensus)), np.int64).T.copy()
        return Query(letters, ProbablePairs(i, j, np.ones(len(i))), True)
    (rows,) = has_base.any(axis=1).nonzero()
    aligned = []
    for row in rows[:: -(-len(rows) // _MOST_ROWS_FOLDED)]:
        folded = fold_for_alignment(given.rows[row].rna(), budget, "exact", MAX_LENGTH)
        aligned.append(folded.aligned(np.where(has_base[row], has_base[row].cumsum() - 1, -1)))
    width = letters.shape[1]
    i, j, probability, share = consensus_pairs(aligned, np.full(width, 0.9), folded.model.consensus)
    return Query(letters, nested(ProbablePairs(i, j, probability * share), width), False)


def letters_of(rows: list[str]) -> UInt8Matrix:
    return np.frombuffer("".join(rows).encode().translate(_CODES), np.uint8).reshape(len(rows), -1)


def nested(pairs: ProbablePairs, width: int) -> ProbablePairs:
    """The nested subset of maximum expected accuracy."""
    structure = best_nested(width, pairs.i, pairs.j, pairs.probability - _PAIR_PENALTY)
    keys = np.array(parse_pairs(structure), np.int64).reshape(-1, 2) @ (width, 1)
    chosen = np.searchsorted(pairs.i * width + pairs.j, keys)
    return ProbablePairs(pairs.i[chosen], pairs.j[chosen], pairs.probability[chosen])
