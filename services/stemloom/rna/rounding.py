"""How many decimals results keep, so that every processor prints the same."""

DECIMALS = 6
# Method sankoff computes in single precision.
FITTED_DECIMALS = 3
# Ensembles hold very small probabilities.
PROBABILITY_DECIMALS = 9


def rounded(value: float, decimals: int = DECIMALS) -> float:
    """A plain float, and never -0.0.

    >>> rounded(2 / 3), rounded(-1e-9)
    (0.666667, 0.0)
    """
    return round(float(value), decimals) + 0.0
