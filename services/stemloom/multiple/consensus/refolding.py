"""What the rows can still pair once the consensus has taken its bases, as IPknot asks.

Each stretch of taken bases becomes a short spacer of N, and the rest is folded as any RNA is. Its
pairs are then free to cross the consensus.
"""

from collections.abc import Sequence

import numpy as np

from stemloom.alignment.sankoff.base_pairs import ProbablePairs, probable_pairs
from stemloom.alignment.sankoff.consensus import AlignedRna
from stemloom.alignment.sankoff.evidence import evidence_of
from stemloom.alignment.sankoff.model import fitted_model
from stemloom.alignment.sankoff.sizes import span_for
from stemloom.kernel.threads import ordered_chain
from stemloom.rna.alphabet import GAP, encode
from stemloom.rna.arrays import BoolArray
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Reactivity, Rna

SPACER = 3
MOST_ROWS = 20


def refolded_rows(
    sequences: Sequence[str],
    rnas: Sequence[Rna],
    is_paired: BoolArray,
    max_span: int | None,
    budget: MemoryBudget,
    threads: int,
) -> list[AlignedRna]:
    """Some rows that stand for all, each with its probable pairs among the unpaired columns."""

    def refold(row: int) -> list[AlignedRna]:
        return [_refolded(rnas[row], sequences[row], is_paired, max_span, budget)]

    return list(ordered_chain(refold, _representatives(sequences, MOST_ROWS), threads))


def _representatives(sequences: Sequence[str], most: int) -> list[int]:
    """Distinct rows at even steps through their sorted list, in which alike ones are neighbours.

    >>> _representatives(["GG", "AA", "AC", "GG", "CC"], 2)
    [2, 3]
    """
    distinct = sorted({sequence: index for index, sequence in enumerate(sequences)}.items())
    count = min(most, len(distinct))
    return [distinct[(2 * step + 1) * len(distinct) // (2 * count)][1] for step in range(count)]


def _refolded(
    rna: Rna, row: str, is_paired: BoolArray, max_span: int | None, budget: MemoryBudget
) -> AlignedRna:
    column = np.flatnonzero(np.frombuffer(row.encode(), np.uint8) != ord(GAP))
    is_taken = is_paired[column] | is_constrained(rna)
    position = np.arange(len(rna))
    into_stretch = position - np.maximum.accumulate(np.where(is_taken, -1, position))
    kept = position[into_stretch <= SPACER]
    letters = np.where(is_taken, "N", list(rna.sequence))[kept]
    new = {old: new for new, old in enumerate(kept.tolist(), 1) if not is_taken[old]}
    shape, dms = (
        tuple(Reactivity(new[at - 1], x) for at, x in probed if at - 1 in new)
        for probed in (rna.reactivities, rna.dms)
    )
    span = span_for(len(rna), max_span)
    rest = Rna(rna.name, "".join(letters), reactivities=shape, dms=dms)
    evidence = evidence_of(rest, budget, span and span_for(len(rest), span))
    i, j, probability = probable_pairs(evidence, "exact", fitted_model().base_pairs)
    i, j = kept[i], kept[j]
    fits = j - i < (span or len(rna))
    pairs = ProbablePairs(i[fits], j[fits], probability[fits])
    return AlignedRna(np.frombuffer(encode(rna.sequence), np.uint8), pairs, column, False)


def is_constrained(rna: Rna) -> BoolArray:
    """By base: whether a constraint has settled it. Such a base joins no pseudoknot."""
    return np.array([symbol != "." for symbol in rna.constraint or "." * len(rna)], bool)
