"""An RNA's base pair and in-loop probabilities: computed, saved or estimated. 0-based."""

import numpy as np

from stemloom.epm.ensemble.known import has_known_structure
from stemloom.epm.options import EpmOptions
from stemloom.folding.ensembles import probabilities_of
from stemloom.folding.options import FoldOptions
from stemloom.folding.probabilities import Probabilities
from stemloom.folding.vienna.fold_input import effective_constraint
from stemloom.rna.arrays import Float64Array, Int64Array
from stemloom.rna.errors import counted
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna


def unpaired_probabilities(
    i: Int64Array, j: Int64Array, p: Float64Array, length: int
) -> Float64Array:
    """For each base, the probability that it is in none of the base pairs (i, j)."""
    return 1.0 - np.bincount(i, p, length) - np.bincount(j, p, length)


def in_loop_probabilities(
    rna: Rna, use_structure: bool, options: EpmOptions, budget: MemoryBudget
) -> tuple[Probabilities, list[str]]:
    """The base pair and in-loop probabilities of `rna`, and warnings of what was assumed.

    With `use_structure`, its structure has probability 1.
    """
    cutoff = min(options.min_pair_probability, options.min_base_in_loop, options.min_pair_in_loop)
    warnings = []
    if use_structure:
        if crossing := len(rna.pairs) - len(rna.nested_pairs):
            warnings.append(f"record {rna.name!r}: left out {counted(crossing, 'crossing pair')}")
        i, j = np.array(rna.nested_pairs, np.int64).reshape(-1, 2).T
        known = Probabilities(i, j, np.ones(len(i)), np.full(len(i), np.nan), None, None)
        return _with_estimated_loops(known, len(rna), cutoff), warnings
    if has_known_structure(rna):
        warnings.append(f"record {rna.name!r}: its structure is set aside for its ensemble")
    reason = _why_estimated(rna)
    folding = FoldOptions(in_loop=reason is None, min_probability=cutoff, max_span=options.max_span)
    found = probabilities_of(rna, folding, budget)
    if reason is None:
        return found, warnings
    warnings.append(
        f"record {rna.name!r}: in-loop probabilities are estimated from its pairs, since {reason}"
    )
    return _with_estimated_loops(found, len(rna), cutoff), warnings


def _why_estimated(rna: Rna) -> str | None:
    if rna.ensemble is not None:
        saved = rna.ensemble.bases_in_loops or rna.ensemble.pairs_in_loops
        return None if saved else "its ensemble has none (stemloom fold --in-loop saves them)"
    if effective_constraint(rna.constraint):
        return "it has a constraint"
    if rna.dms:
        return "it has DMS data"
    return "it has SHAPE data" if rna.reactivities else None


def _with_estimated_loops(found: Probabilities, length: int, cutoff: float) -> Probabilities:
    """Estimate in-loop probabilities from base pair probabilities; exact for a single structure.

    The probability of each unpaired base and base pair is divided among the loops around it, the
    innermost first. A loop takes what is left, up to the probability that its closing pair is
    formed and not stacked. The stacked pair gets the stacking probability.
    """
    i, j, probability = found.i, found.j, found.probability
    unpaired = unpaired_probabilities(i, j, probability, length)
    first, last = np.r_[np.arange(length), i], np.r_[np.arange(length), j]
    order = np.argsort(first, kind="stable")
    first, last, unplaced = first[order], last[order], np.r_[unpaired, probability][order]
    rows = [np.empty((0, 5))]
    for pair in np.argsort(j - i, kind="stable"):
        near = np.arange(*np.searchsorted(first, (i[pair] + 1, j[pair])))
        inside = near[(last[near] < j[pair]) & (unplaced[near] >= cutoff)]
        k, l = first[inside], last[inside]
        stacked = (k == i[pair] + 1) & (l == j[pair] - 1) & (k < l)
        stacking = found.stacking[pair]
        if np.isnan(stacking):
            stacking = min(probability[pair], unplaced[inside[stacked]].sum())
        share = np.where(
            stacked, stacking, np.minimum(unplaced[inside], probability[pair] - stacking)
        )
        unplaced[inside] -= share
        members = np.broadcast_arrays(i[pair], j[pair], k, l, share)
        rows.append(np.column_stack(members)[share >= cutoff])
    return found._replace(loop_members=np.concatenate(rows))
