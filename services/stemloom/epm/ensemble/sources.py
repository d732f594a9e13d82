"""Where an RNA's likely pairs and loops come from. Positions here are 0-based."""

import numpy as np

from stemloom.epm.options import EpmOptions
from stemloom.folding.ensembles import probabilities_of
from stemloom.folding.options import FoldOptions
from stemloom.folding.probabilities import Probabilities
from stemloom.folding.vienna.fold_input import binding
from stemloom.rna.errors import counted
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna


def has_known_structure(rna: Rna) -> bool:
    """Beside an ensemble, a structure is only a prediction."""
    return rna.structure is not None and rna.ensemble is None


def serves_as_ensemble(rna: Rna, other: Rna) -> bool:
    """Whether the RNA's structure stands for all: two known ones are the fixed method's job."""
    return has_known_structure(rna) and not has_known_structure(other)


def likely_in(
    rna: Rna, is_certain: bool, options: EpmOptions, budget: MemoryBudget
) -> tuple[Probabilities, list[str]]:
    """The probabilities of `rna`, loop members included, and warnings of what was assumed.

    If `is_certain`, its structure is its only one.
    """
    floor = min(options.min_pair_probability, options.min_base_in_loop, options.min_pair_in_loop)
    warnings = []
    if is_certain:
        if crossing := len(rna.pairs) - len(rna.nested_pairs):
            warnings.append(f"record {rna.name!r}: left out {counted(crossing, 'crossing pair')}")
        return _with_estimated_loops(_certain(rna), len(rna), floor), warnings
    if has_known_structure(rna):
        warnings.append(f"record {rna.name!r}: its structure is set aside for its ensemble")
    obstacle = _obstacle_to_exact_loops(rna)
    folding = FoldOptions(in_loop=obstacle is None, min_probability=floor)
    found = probabilities_of(rna, folding, budget)
    if obstacle is None:
        return found, warnings
    warnings.append(
        f"record {rna.name!r}: in-loop probabilities are estimated from its pairs, since {obstacle}"
    )
    return _with_estimated_loops(found, len(rna), floor), warnings


def _obstacle_to_exact_loops(rna: Rna) -> str | None:
    if rna.ensemble is not None:
        saved = rna.ensemble.bases_in_loops or rna.ensemble.pairs_in_loops
        return None if saved else "its ensemble has none (stemloom fold --in-loop saves them)"
    if binding(rna.constraint):
        return "it has a constraint"
    return "it has SHAPE data" if rna.reactivities else None


def _certain(rna: Rna) -> Probabilities:
    i, j = np.array(rna.nested_pairs, np.int64).reshape(-1, 2).T
    return Probabilities(i, j, np.ones(len(i)), np.full(len(i), np.nan), None, None)


def _with_estimated_loops(found: Probabilities, length: int, floor: float) -> Probabilities:
    """Share out each base and pair among the pairs around it, the innermost first.

    A loop takes as much as is left of a member, up to the chance of its closing pair; what a
    stacked pair takes is not open to the others. For a single structure this is exact.
    """
    i, j, probability = found.i, found.j, found.probability
    unpaired = 1 - np.bincount(i, probability, length) - np.bincount(j, probability, length)
    first, last = np.r_[np.arange(length), i], np.r_[np.arange(length), j]
    order = np.argsort(first, kind="stable")
    first, last, unplaced = first[order], last[order], np.r_[unpaired, probability][order]
    rows = [np.empty((0, 5))]
    for closer in np.argsort(j - i, kind="stable"):
        near = np.arange(*np.searchsorted(first, (i[closer] + 1, j[closer])))
        inside = near[(last[near] < j[closer]) & (unplaced[near] >= floor)]
        k, l = first[inside], last[inside]
        stacked = (k == i[closer] + 1) & (l == j[closer] - 1) & (k < l)
        stacking = found.stacking[closer]
        if np.isnan(stacking):
            stacking = min(probability[closer], unplaced[inside[stacked]].sum())
        share = np.where(
            stacked, stacking, np.minimum(unplaced[inside], probability[closer] - stacking)
        )
        unplaced[inside] -= share
        members = np.broadcast_arrays(i[closer], j[closer], k, l, share)
        rows.append(np.column_stack(members)[share >= floor])
    return found._replace(loop_members=np.concatenate(rows))
