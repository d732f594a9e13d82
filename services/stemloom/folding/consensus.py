"""One structure for all the rows of an alignment, as RNAalifold finds it."""

from dataclasses import replace

from stemloom.folding.options import FoldOptions, unused_options
from stemloom.folding.probing import as_vector, column_energies
from stemloom.folding.vienna.fold_input import (
    FoldInput,
    ScoredStructure,
    effective_constraint,
    unambiguous,
)
from stemloom.folding.vienna.session import Vienna
from stemloom.rna.alignment import Alignment, projected
from stemloom.rna.annotation import without_covariation_marks
from stemloom.rna.errors import InputError, LimitError, OptionError
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import parse_pairs

# ViennaRNA sums the rows' energies in 32 bits, and takes 100,000 kcal/mol for infinite.
MAX_ROWS = 10_000
MAX_CELLS = 10_000_000


def fold_columns(alignment: Alignment, options: FoldOptions, budget: MemoryBudget) -> Alignment:
    """The alignment with its nested consensus structure, projected on each row."""
    if options.ensemble or options.suboptimal is not None or options.samples is not None:
        raise OptionError(
            "an alignment gets one consensus structure; for an ensemble, or for suboptimal or "
            "sampled structures, fold its records one by one"
        )
    if options.quadruplexes:
        raise OptionError("quadruplexes are found in single records; fold the rows one by one")
    with Vienna(budget) as vienna:
        energy, consensus = _consensus(_fold_input_of(alignment, options), vienna)
    pairs = parse_pairs(consensus)
    rows = [
        replace(row, structure=projected(consensus, row.sequence, pairs)) for row in alignment.rows
    ]
    annotations, dropped = without_covariation_marks(alignment.column_annotations)
    has_shape, has_dms = any(row.reactivities for row in rows), any(row.dms for row in rows)
    return replace(
        alignment,
        warnings=(*alignment.warnings, *unused_options(options, has_shape, has_dms), *dropped),
        column_annotations=annotations,
        rows=tuple(rows),
        consensus_structure=consensus,
        consensus=None,
        score=energy,
        relative_score=None,
        higher_is_better=False,
        method="consensus",
        mode=options.method,
    )


def _fold_input_of(alignment: Alignment, options: FoldOptions) -> FoldInput:
    alignment.check()
    subject = f"alignment {alignment.name or alignment.rows[0].name!r}"
    rows = tuple(unambiguous(row.sequence) for row in alignment.rows)
    if not rows[0]:
        raise InputError(f"{subject} has no columns")
    if len(rows) > MAX_ROWS or len(rows) * len(rows[0]) > MAX_CELLS:
        raise LimitError(
            f"{subject} has {len(rows):,} rows of {len(rows[0]):,} columns, but the limits are "
            f"{MAX_ROWS:,} rows and {MAX_CELLS:,} letters; fold a sample of the rows"
        )
    if constraint := effective_constraint(alignment.constraint):
        Rna(subject, "N" * len(constraint), constraint=constraint)  # checks its notation
    energies = as_vector(column_energies(alignment.rows, options), len(rows[0]))
    return FoldInput(subject, rows, options, constraint, energies, is_alignment=True)


def _consensus(fold_input: FoldInput, vienna: Vienna) -> ScoredStructure:
    if fold_input.options.method == "mfe":
        return vienna.mfe(fold_input)

    from stemloom.folding.probabilities import from_vienna, representative, structure_cutoff

    found = from_vienna(vienna.pair_probabilities(fold_input, structure_cutoff(fold_input.options)))
    return vienna.evaluate(fold_input, representative(found, fold_input.length, fold_input.options))
