"""The last step of `align_multiple` and `fold_alignment`: what supports the consensus."""

from stemloom.multiple.consensus.covariation.e_values import with_covariation
from stemloom.rna.alignment import Alignment
from stemloom.rna.limits import MemoryBudget


def with_statistics(alignment: Alignment, budget: MemoryBudget, threads: int) -> Alignment:
    """The alignment with its statistics. Its rows and consensus structure are final.

    The consensus may cross, and a row may be all gaps. `alignment.method` is "consensus" if the
    columns were given, and else the method that aligned them.
    """
    return with_covariation(alignment, budget)
