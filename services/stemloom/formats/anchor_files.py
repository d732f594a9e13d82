"""Anchors that come in a file of their own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stemloom.formats.decoding import PathLike
from stemloom.formats.reading import read_rnas_or_matches
from stemloom.rna.errors import InputError
from stemloom.rna.matches import anchored
from stemloom.rna.molecule import Anchor, Rna


def read_anchors(path: PathLike, rnas: Sequence[Rna]) -> list[Rna]:
    """The records, with the anchors of a file in place of their own.

    The file holds records with anchors, or saved chains of exact pattern matches. Each of its
    RNAs must have the name and the sequence of a record.
    """
    anchors: dict[tuple[str, str], tuple[Anchor, ...]] = {
        (rna.name, rna.sequence): () for rna in rnas
    }
    for rna in _anchored_rnas(path):
        if (rna.name, rna.sequence) not in anchors:
            raise InputError(
                f"{path}: found anchors for {rna.name!r}, but no record has that name and "
                "sequence; give the records that the anchors were made for"
            )
        anchors[rna.name, rna.sequence] += rna.anchors
    if not any(anchors.values()):
        raise InputError(
            f"{path}: found no anchors; expected records with anchors, or matches as saved by "
            "`stemloom epm --format json`"
        )
    return [replace(rna, anchors=anchors[rna.name, rna.sequence]) for rna in rnas]


def _anchored_rnas(path: PathLike) -> Iterator[Rna]:
    records, chains = read_rnas_or_matches(path)
    yield from (rna for rna in records if rna.anchors)
    for number, chain in enumerate(chains, 1):
        for rna in anchored(chain):
            own = (Anchor(f"{number}.{name}", position) for name, position in rna.anchors)
            yield replace(rna, anchors=tuple(own))
