"""Folding single sequences: the library's entry points."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from stemloom.folding.options import FoldOptions, unused_options
from stemloom.folding.vienna.fold_input import ScoredStructure, as_pairs_only, fold_input_of
from stemloom.folding.vienna.session import Vienna
from stemloom.kernel.threads import batched, ordered_chain
from stemloom.rna.ensemble import Ensemble
from stemloom.rna.errors import OptionError, warn
from stemloom.rna.limits import Cost, MemoryBudget, thread_count
from stemloom.rna.molecule import Rna

_BASES_PER_BATCH = 200
# The memory of one probability as a Python object, and again as JSON or in a message.
_BYTES_PER_ENTRY = 600


class Folded(NamedTuple):
    """The structures of one record, and warnings of what was left out or had no effect."""

    rnas: list[Rna]
    warnings: tuple[str, ...] = ()

    def issue_warnings(self) -> list[Rna]:
        """The records, once each warning has been issued as a `StemloomWarning`."""
        for message in self.warnings:
            warn(message)
        return self.rnas


def fold(rna: Rna, options: FoldOptions | None = None, *, max_memory: int | None = None) -> Rna:
    """Predict the secondary structure of an RNA.

    For more than the first suboptimal or sampled structure, use `fold_many`.

    Parameters
    ----------
    rna : Rna
        Its constraint and reactivities guide the fold.
    options : FoldOptions, optional
        By default the minimum free energy at 37 degrees Celsius.
    max_memory : int, optional
        The most bytes to use. By default four fifths of the machine's memory.

    Returns
    -------
    Rna
        The record with the predicted structure, its free energy in kcal/mol and, on request, its
        ensemble (1-based). These replace any that it had.

    Raises
    ------
    InputError
        If no structure satisfies a constraint, or in-loop probabilities are asked for with a
        constraint or SHAPE data.
    LimitError
        If a record is too long, or needs more than `max_memory`.

    Examples
    --------
    >>> hairpin = fold(Rna("hairpin", "GGGGAAACCCC"))
    >>> hairpin.structure, hairpin.energy
    ('((((...))))', -4.5)
    """
    (folded,) = fold_records([rna], options, MemoryBudget(max_memory), threads=1)
    return folded.rnas[0]


def fold_many(
    rnas: Iterable[Rna],
    options: FoldOptions | None = None,
    *,
    threads: int | None = None,
    max_memory: int | None = None,
) -> Iterator[list[Rna]]:
    """Predict the secondary structures of many RNAs, in parallel.

    Parameters
    ----------
    rnas : iterable of Rna
        Their constraints and reactivities guide the folds.
    options : FoldOptions, optional
        By default the minimum free energy at 37 degrees Celsius.
    threads : int, optional
        By default one for each core. The results do not depend on it.
    max_memory : int, optional
        The most bytes to use. By default four fifths of the machine's memory.

    Yields
    ------
    list of Rna
        For each input record in order, one record for each of its structures, with its free
        energy in kcal/mol. The first carries the ensemble, if one was asked for.

    Raises
    ------
    InputError
        If no structure satisfies a constraint, or in-loop probabilities are asked for with a
        constraint or SHAPE data.
    LimitError
        If a record is too long, or needs more than `max_memory`.

    Examples
    --------
    >>> (found,) = fold_many([Rna("hairpin", "GGGGAAACCCC")], FoldOptions(suboptimal=0.5))
    >>> [(each.structure, each.energy) for each in found]
    [('((((...))))', -4.5), ('(((....))).', -4.3)]
    """
    results = fold_records(rnas, options, MemoryBudget(max_memory), thread_count(threads))
    return (folded.issue_warnings() for folded in results)


def fold_records(
    rnas: Iterable[Rna], options: FoldOptions | None, budget: MemoryBudget, threads: int
) -> Iterator[Folded]:
    """The result for each record. Closing the iterator stops the folds that are under way."""
    chosen = options or FoldOptions()
    if chosen.pseudoknots:
        raise OptionError(
            "pseudoknots are predicted for aligned RNAs, not for single records; "
            "use `stemloom msa`, or `stemloom fold --consensus` on an alignment"
        )

    def fold_batch(batch: list[Rna]) -> Iterator[Folded]:
        return (_fold_record(rna, chosen, vienna) for rna in batch)

    with Vienna(budget) as vienna:
        yield from ordered_chain(fold_batch, batched(rnas, len, _BASES_PER_BATCH), threads)


def with_structure(
    rna: Rna, vienna: Vienna, max_span: int | None = None
) -> tuple[Rna, tuple[str, ...]]:
    """The record, folded if it has no structure, and in that case a warning that says so."""
    if rna.structure is not None:
        return rna, ()
    lack = f"record {rna.name!r} has no structure"
    if rna.ensemble is None:
        energy, structure = vienna.mfe(fold_input_of(rna, FoldOptions(max_span=max_span)))
        warning = f"{lack}, so it was folded to minimum free energy"
        return replace(rna, structure=structure, energy=energy), (warning,)

    from stemloom.folding.probabilities import from_ensemble, representative

    structure = representative(from_ensemble(rna.ensemble, False), len(rna), FoldOptions("mea"))
    warning = f"{lack}, so it takes the one of maximum expected accuracy in its ensemble"
    return replace(rna, structure=structure, energy=None), (warning,)


def _fold_record(rna: Rna, options: FoldOptions, vienna: Vienna) -> Folded:
    fold_input = fold_input_of(rna, options)
    ensemble, representative = None, None
    if options.ensemble or options.method != "mfe":
        ensemble, representative = _from_probabilities(rna, options, vienna)

    warnings = unused_options(options, bool(rna.reactivities), bool(rna.dms))
    if representative is not None:
        structures = [vienna.evaluate(fold_input, representative)]
    elif options.samples is not None:
        structures = vienna.sample(fold_input, options.samples)
    elif options.suboptimal is not None:
        structures = vienna.suboptimal_structures(
            fold_input, options.suboptimal, options.max_structures + 1
        )
        if len(structures) > options.max_structures:
            structures.pop()
            warnings += (_truncation_warning(rna, structures, options),)
    else:
        structures = [vienna.mfe(fold_input)]

    records = [
        replace(
            rna,
            structure=as_pairs_only(structure),
            energy=energy,
            ensemble=None if rank else ensemble,
            quadruplex=tuple(found.end() for found in re.finditer("[+~]", structure)),
        )
        for rank, (energy, structure) in enumerate(structures)
    ]
    return Folded(records, warnings)


def _from_probabilities(
    rna: Rna, options: FoldOptions, vienna: Vienna
) -> tuple[Ensemble | None, str | None]:
    """The ensemble, and the centroid or MEA structure; each is None unless `options` ask for it."""
    # Imported here, since a minimum free energy alone needs neither numpy nor numba.
    from stemloom.folding import ensembles, probabilities

    cutoff = min(options.min_probability, probabilities.structure_cutoff(options))
    found = ensembles.compute(rna, options, cutoff, vienna)
    structure = None
    if options.method != "mfe":
        structure = probabilities.representative(found, len(rna), options)
    if not options.ensemble:
        return None, structure
    found = found.above(options.min_probability)
    entries = len(found.i) + (0 if found.loop_members is None else len(found.loop_members))
    job = f"listing the ensemble of record {rna.name!r}"
    with vienna.budget.reserve(Cost(entries * _BYTES_PER_ENTRY), job, "raise --min-probability"):
        return probabilities.to_ensemble(found), structure


def _truncation_warning(rna: Rna, kept: list[ScoredStructure], options: FoldOptions) -> str:
    return (
        f"record {rna.name!r}: of the structures within {options.suboptimal:g} kcal/mol, only the "
        f"best {len(kept):,} are kept, up to {kept[-1].energy - kept[0].energy:.2f} above the "
        "minimum; raise --max-structures for more"
    )
