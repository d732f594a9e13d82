"""The base pair probabilities of a record: those that it carries, or newly computed ones."""

from contextlib import suppress
from typing import cast

import numpy as np

from stemloom.folding.mccaskill.partition import OutOfRangeError, PartitionFunction, partition_cost
from stemloom.folding.options import MAX_LOOP, PARAMETER_SETS, EnergyParameters, FoldOptions
from stemloom.folding.probabilities import (
    Probabilities,
    from_ensemble,
    from_vienna,
    representative,
    structure_cutoff,
)
from stemloom.folding.vienna.fold_input import (
    FoldInput,
    effective_constraint,
    fold_input_of,
    unambiguous,
)
from stemloom.folding.vienna.session import Vienna
from stemloom.rna.arrays import Float64Array
from stemloom.rna.errors import InputError, OptionError, check_choice, check_range
from stemloom.rna.limits import MAX_LENGTH, MemoryBudget
from stemloom.rna.molecule import Rna

_SMALLER_SPAN = "set a smaller --max-span in `stemloom fold`"
# Pairing weights within this factor of 1 are left to ViennaRNA when the kernel's range fails.
_MODERATE_WEIGHT = 100.0


def probabilities_of(rna: Rna, options: FoldOptions, budget: MemoryBudget) -> Probabilities:
    """The probabilities that reach `options.min_probability`.

    They come from the record's own ensemble, unless it has none, or it lacks in-loop probabilities
    that `options` ask for.
    """
    saved = rna.ensemble
    if saved is not None and (not options.in_loop or saved.bases_in_loops or saved.pairs_in_loops):
        return from_ensemble(saved, options.in_loop).above(options.min_probability)
    with Vienna(budget) as vienna:
        return compute(rna, options, options.min_probability, vienna)


def pair_probabilities(
    sequence: str,
    parameters: str,
    floor: float,
    budget: MemoryBudget,
    pairing_weights: Float64Array | None = None,
    max_span: int | None = None,
    longest_side: int = MAX_LOOP,
) -> Probabilities:
    """The pairs with a probability of at least `floor`, at 37 degrees Celsius.

    `parameters` is "turner2004", "langdon2018" or "andronescu2007". `pairing_weights` multiply
    the Boltzmann weight of each pair (i, j) by w[i] * w[j]; 0 forbids a base to pair. A smaller
    `longest_side` saves time: see `PartitionFunction`.

    If the structures' weights leave the range of a double, the result is approximate: extreme
    pairing weights give way to their square roots, and moderate ones go to ViennaRNA, which
    rounds them by up to 1%.

    >>> found = pair_probabilities("GGGGAAAACCCC", "langdon2018", 0.5, MemoryBudget())
    >>> found.i.tolist(), found.j.tolist()
    ([0, 1, 2, 3], [11, 10, 9, 8])
    """
    check_choice("parameters", parameters, PARAMETER_SETS)
    check_range("max_span", max_span, 1, MAX_LENGTH)
    check_range("longest_side", longest_side, 3, MAX_LOOP)
    length = len(sequence)
    weights = None if pairing_weights is None else _checked_weights(pairing_weights, length)
    subject = f"a sequence of {length:,} nt"
    cost = partition_cost(length, max_span)
    with budget.reserve(cost, f"folding {subject}", _SMALLER_SPAN), suppress(OutOfRangeError):
        partition = PartitionFunction(sequence, 37.0, max_span, parameters, weights, longest_side)
        return Probabilities(*partition.pairs(floor), partition.energy, "stemloom")
    if weights is not None and (abs(np.log(weights[weights > 0])) > np.log(_MODERATE_WEIGHT)).any():
        return pair_probabilities(
            sequence, parameters, floor, budget, np.sqrt(weights), max_span, longest_side
        )
    fold_input = FoldInput(
        subject,
        (unambiguous(sequence),),
        FoldOptions(max_span=max_span, parameters=cast(EnergyParameters, parameters)),
        pairing_weights=() if weights is None else tuple(weights.tolist()),
    )
    with Vienna(budget) as vienna:
        return from_vienna(vienna.pair_probabilities(fold_input, floor))


def _checked_weights(given: Float64Array, length: int) -> Float64Array:
    weights = np.ascontiguousarray(given, np.float64)
    if weights.shape != (length,) or not ((weights >= 0) & (weights < np.inf)).all():
        raise OptionError(f"expected {length:,} finite pairing weights of 0 or more, one a base")
    return weights


def quick_structure(sequence: str, options: FoldOptions, budget: MemoryBudget) -> str:
    """The maximum-expected-accuracy structure, or the centroid if `options.method` says so.

    It needs no minimum free energy, which takes many times longer.

    >>> quick_structure("GGGGAAAACCCCA", FoldOptions(), MemoryBudget())
    '((((....)))).'
    """
    with Vienna(budget) as vienna:
        found = compute(Rna("sequence", sequence), options, structure_cutoff(options), vienna)
    return representative(found, len(sequence), options)


def compute(rna: Rna, options: FoldOptions, cutoff: float, vienna: Vienna) -> Probabilities:
    """The pairs that reach `cutoff`: by our kernel where it applies, else by ViennaRNA."""
    unsupported = _unsupported_feature(rna, options)
    if unsupported is None:
        with suppress(OutOfRangeError):
            return _by_mccaskill_kernel(rna, options, cutoff, vienna.budget)
        unsupported = "weights this extreme"
    if options.in_loop:
        raise InputError(
            f"record {rna.name!r}: in-loop probabilities cannot be computed with {unsupported}; "
            "ask for the ensemble alone"
        )
    return from_vienna(vienna.pair_probabilities(fold_input_of(rna, options), cutoff))


def _unsupported_feature(rna: Rna, options: FoldOptions) -> str | None:
    """What our McCaskill kernel cannot model about this input, if anything."""
    if effective_constraint(rna.constraint):
        return "a constraint"
    if rna.reactivities:
        return "SHAPE data"
    if rna.dms:
        return "DMS data"
    if options.circular:
        return "a circular RNA"
    if options.parameters != PARAMETER_SETS[0]:
        return f"the parameters {options.parameters}"
    return "lonely pairs ruled out" if options.no_lonely_pairs else None


def _by_mccaskill_kernel(
    rna: Rna, options: FoldOptions, cutoff: float, budget: MemoryBudget
) -> Probabilities:
    cost = partition_cost(len(rna), options.max_span)
    with budget.reserve(cost, f"folding record {rna.name!r}", _SMALLER_SPAN):
        partition = PartitionFunction(rna.sequence, options.temperature, options.max_span)
        members = partition.loop_members(options.min_probability) if options.in_loop else None
        return Probabilities(*partition.pairs(cutoff), partition.energy, "stemloom", members)
