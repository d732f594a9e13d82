"""Warnings for the parts of records that a method has no use for."""

from collections.abc import Sequence

from stemloom.rna.molecule import Rna


def unused_beside_structures(rnas: Sequence[Rna], user: str, advice: str = "") -> tuple[str, ...]:
    """For a method that takes a given structure as it is, and so never folds that record.

    >>> unused_beside_structures([Rna("a", "GAAAC", "(...)", constraint="x....")], "epm")
    ("epm takes a given structure as it is, and does not use that record's constraint",)
    """
    known = [rna for rna in rnas if rna.structure is not None]
    parts = ["reactivities"] * any(rna.is_probed for rna in known)
    parts += ["constraint"] * any(rna.constraint for rna in known)
    message = (
        f"{user} takes a given structure as it is, and does not use that record's "
        f"{' and '.join(parts)}{advice and f'; {advice}'}"
    )
    return (message,) * bool(parts)


def unused_anchors(rnas: Sequence[Rna], user: str) -> tuple[str, ...]:
    """For a command that holds no anchors."""
    message = f"{user} cannot hold anchors, so they have no effect"
    return (message,) * any(rna.anchors for rna in rnas)
