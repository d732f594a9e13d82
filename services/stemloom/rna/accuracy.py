"""How well an alignment agrees with a reference."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Accuracy:
    """How well a test alignment agrees with a reference. Higher is better.

    Attributes
    ----------
    name : str
        The reference's name, or else the test's.
    sps : float
        Sum-of-pairs score: the fraction of the reference's aligned position pairs that the test
        has.
    alignment_f1 : float
        F1 score of the aligned position pairs, from 0 to 1.
    structure_f1 : float or None
        F1 score of the test's consensus structure, projected on each row, against the reference's
        base pairs. None if either has no structure.
    structure_mcc : float or None
        Matthews correlation coefficient of the same base pairs, from -1 to 1.
    warnings : tuple of str
        What was left out of the comparison.
    crossing_f1 : float or None
        As `structure_f1`, of only the pairs that cross another: both helices of each pseudoknot.
        None if neither has any.

    Examples
    --------
    >>> Accuracy("tRNA", sps=0.9, alignment_f1=0.88).structure_f1 is None
    True
    """

    name: str
    sps: float
    alignment_f1: float
    structure_f1: float | None = None
    structure_mcc: float | None = None
    warnings: tuple[str, ...] = ()
    crossing_f1: float | None = None
