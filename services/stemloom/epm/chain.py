"""The best set of matches that neither overlap nor cross."""

import numpy as np
from numpy.typing import NDArray

from stemloom.epm.table import MatchTable
from stemloom.rna.limits import MemoryBudget


def best_chain(
    table: MatchTable, weights: NDArray[np.float64], budget: MemoryBudget
) -> NDArray[np.int64]:
    """Indices of the heaviest chain, from the 5' end. It depends on positions and weights alone."""
    raise NotImplementedError
