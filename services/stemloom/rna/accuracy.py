"""How well an alignment agrees with a reference."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Accuracy:
    """Measures from 0 to 1, the correlation from -1; higher is better.

    `sps` is the share of the reference's aligned positions that the test has, and `alignment_f1`
    also counts those that it has in excess. The other two compare the test's consensus structure,
    row by row, with the reference's pairs, and are `None` if either has no structure.
    """

    name: str
    sps: float
    alignment_f1: float
    structure_f1: float | None = None
    structure_mcc: float | None = None
    warnings: tuple[str, ...] = ()
