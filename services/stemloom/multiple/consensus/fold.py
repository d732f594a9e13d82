"""The consensus of an existing alignment: the library's entry point."""

from stemloom.folding.consensus import fold_columns
from stemloom.folding.options import FoldOptions
from stemloom.multiple.consensus.statistics import with_statistics
from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import GAP
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna


def fold_alignment(
    alignment: Alignment, options: FoldOptions | None = None, *, max_memory: int | None = None
) -> Alignment:
    """Predict the consensus structure of an alignment, as RNAalifold does.

    Parameters
    ----------
    alignment : Alignment
        Its constraint guides the fold.
    options : FoldOptions, optional
        By default the minimum free energy at 37 degrees Celsius.
    max_memory : int, optional
        The most bytes to use. By default four fifths of the machine's memory.

    Returns
    -------
    Alignment
        With the consensus structure, and that structure projected on each row. `score` is the
        mean free energy of the rows less a bonus for covariation, in kcal/mol. It leaves out
        the helices that `options.pseudoknots` adds. `p_value` says how often unrelated RNAs
        align as well as the rows can.

    Raises
    ------
    OptionError
        If `options` ask for an ensemble, or for suboptimal or sampled structures.
    InputError
        If the alignment has no columns, or no structure satisfies its constraint.
    LimitError
        If it has over 10,000 rows or 10 million letters, or needs more than `max_memory`.

    Examples
    --------
    >>> from stemloom import Row
    >>> rows = Row("a", "GGGGAAACCCC", "", 1, 11), Row("b", "GCGGAAACCGC", "", 1, 11)
    >>> fold_alignment(Alignment(rows)).consensus_structure
    '((((...))))'
    """
    return fold_with_statistics(alignment, options or FoldOptions(), MemoryBudget(max_memory))


def fold_with_statistics(
    alignment: Alignment, options: FoldOptions, budget: MemoryBudget
) -> Alignment:
    """`fold_alignment` within a budget that others share."""
    folded = fold_columns(alignment, options, budget)
    if options.pseudoknots:
        from stemloom.multiple.consensus.pseudoknots import folded_with_pseudoknots

        folded = folded_with_pseudoknots(folded, alignment, options.max_span, budget)
    # The rows' structures come from the alignment, so they are no evidence for it.
    shown = (row for row in folded.rows if row.sequence.strip(GAP))
    rnas = [Rna(row.name, row.sequence.replace(GAP, "")) for row in shown]
    return with_statistics(folded, rnas, budget, threads=1)
