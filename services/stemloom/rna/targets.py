"""A sequence to scan, which may be far longer than an RNA."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Target:
    """A contig, chromosome or transcript to scan, or the next part of one.

    Attributes
    ----------
    name : str
        Any text; its hits carry it unchanged.
    sequence : str
        DNA or RNA in either case, of any length. A letter other than A, C, G, T and U is unknown.
    continues : bool
        Whether this goes on where the target before it ended. So a chromosome can be streamed.

    Examples
    --------
    >>> parts = [Target("chr1", "ACGTacgt"), Target("chr1", "NNNNACGT", continues=True)]
    >>> sum(len(part.sequence) for part in parts)
    16
    """

    name: str
    sequence: str
    continues: bool = False
