"""The last step of `align_multiple` and `fold_alignment`: what supports the consensus."""

from collections.abc import Sequence

from stemloom.alignment.significance.p_values import with_p_values
from stemloom.multiple.consensus.covariation.e_values import with_covariation
from stemloom.rna.alignment import Alignment
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna


def with_statistics(
    alignment: Alignment, rnas: Sequence[Rna], budget: MemoryBudget, threads: int, left_out: int = 0
) -> Alignment:
    """The alignment with its statistics. Its rows and consensus structure are final.

    The consensus may cross, and a row may be all gaps. `alignment.method` is "consensus" if the
    columns were given, and else the method that aligned them. `rnas` and `left_out` are as in
    `with_p_values`.
    """
    return with_p_values(with_covariation(alignment, budget), rnas, budget, threads, left_out)
