"""When a record's own structure stands in for its ensemble."""

from stemloom.rna.molecule import Rna


def has_known_structure(rna: Rna) -> bool:
    """Whether the RNA has a structure but no ensemble, beside which it would be a prediction."""
    return rna.structure is not None and rna.ensemble is None


def uses_known_structure(rna: Rna, other: Rna) -> bool:
    """Whether the RNA's known structure is taken as an ensemble of one.

    If both have one, both are folded: comparing the two structures is what `fixed` does.
    """
    return has_known_structure(rna) and not has_known_structure(other)
