"""Anchors that come in a file of their own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stemloom.formats.common.decoding import PathLike
from stemloom.formats.common.source import Source
from stemloom.formats.reading import as_rnas, parse_results, read_with
from stemloom.formats.registry import detect, formats_of
from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import InputError, warn
from stemloom.rna.matches import Matches, anchored
from stemloom.rna.molecule import Anchor, Rna


def read_anchors(path: PathLike, rnas: Sequence[Rna]) -> list[Rna]:
    r"""Give RNAs the anchors of a file, in place of their own.

    Parameters
    ----------
    path : str or os.PathLike
        BED (record, 0-based start, exclusive end, anchor name); or records with anchors, or saved
        chains of exact pattern matches, whose RNAs have the names and sequences of `rnas`.
    rnas : sequence of Rna
        The RNAs to anchor.

    Returns
    -------
    list of Rna
        The same RNAs, in order, with an anchor on each anchored base. Positions are 1-based.

    Raises
    ------
    InputError
        If the file cannot be read, is malformed, has no anchors, or is about other RNAs.

    Examples
    --------
    >>> import pathlib, tempfile, stemloom
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "boxes.bed")
    >>> _ = path.write_text("a\t1\t3\tbox\n")
    >>> [rna] = stemloom.read_anchors(path, [stemloom.Rna("a", "GACU")])
    >>> [tuple(anchor) for anchor in rna.anchors]
    [('box.1', 2), ('box.2', 3)]
    >>> folder.cleanup()
    """

    def attach(source: Source) -> list[Rna]:
        format = detect(source, formats_of("anchors"))
        return (format.load(format.attach) if format else _attach_from_rnas)(source, rnas)

    return read_with(attach, path)


def _attach_from_rnas(source: Source, rnas: Sequence[Rna]) -> list[Rna]:
    anchors: dict[tuple[str, str], tuple[Anchor, ...]] = {
        (rna.name, rna.sequence): () for rna in rnas
    }
    results = parse_results(source)
    for rna in _anchored_rnas(results, source.name):
        if (rna.name, rna.sequence) not in anchors:
            raise InputError(
                f"{source.name}: found anchors for {rna.name!r}, but no record has that name and "
                "sequence; give the records that the anchors were made for"
            )
        anchors[rna.name, rna.sequence] += rna.anchors
    if not any(anchors.values()) and any(isinstance(result, Matches) for result in results):
        warn(f"{source.name}: the saved chains are empty, so nothing is anchored")
    elif not any(anchors.values()):
        raise InputError(
            f"{source.name}: found no anchors; expected BED, records with anchors, or matches "
            "as saved by `stemloom epm --format json`"
        )
    return [replace(rna, anchors=anchors[rna.name, rna.sequence]) for rna in rnas]


def _anchored_rnas(results: Sequence[Rna | Alignment | Matches], origin: str) -> Iterator[Rna]:
    chains = [result for result in results if isinstance(result, Matches)]
    records = as_rnas([result for result in results if not isinstance(result, Matches)], origin)
    yield from (rna for rna in records if rna.anchors)
    for number, chain in enumerate(chains, 1):
        for rna in anchored(chain):
            own = (Anchor(f"{number}.{name}", position) for name, position in rna.anchors)
            yield replace(rna, anchors=tuple(own))
