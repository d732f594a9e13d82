"""The base pair probabilities of a record: those that it carries, or newly computed ones."""

from contextlib import suppress

from stemloom.folding.mccaskill.partition import OutOfRangeError, PartitionFunction, partition_cost
from stemloom.folding.options import FoldOptions
from stemloom.folding.probabilities import (
    Probabilities,
    from_ensemble,
    from_vienna,
    representative,
    structure_cutoff,
)
from stemloom.folding.vienna.fold_input import effective_constraint, fold_input_of
from stemloom.folding.vienna.session import Vienna
from stemloom.rna.errors import InputError
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna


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
    return "lonely pairs ruled out" if options.no_lonely_pairs else None


def _by_mccaskill_kernel(
    rna: Rna, options: FoldOptions, cutoff: float, budget: MemoryBudget
) -> Probabilities:
    cost = partition_cost(len(rna), options.max_span)
    advice = "set a smaller --max-span in `stemloom fold`"
    with budget.reserve(cost, f"folding record {rna.name!r}", advice):
        partition = PartitionFunction(rna.sequence, options.temperature, options.max_span)
        members = partition.loop_members(options.min_probability) if options.in_loop else None
        return Probabilities(*partition.pairs(cutoff), partition.energy, "stemloom", members)
