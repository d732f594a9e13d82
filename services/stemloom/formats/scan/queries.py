"""The queries of a scan: each record of a file, and each alignment as a whole."""

from collections import Counter
from dataclasses import replace

from stemloom.formats.common.decoding import PathLike, name_of, stem_of
from stemloom.formats.common.source import RnaOrAlignment
from stemloom.formats.reading import parse_items, read_with
from stemloom.formats.scan.hit_alignment import hit_alignments
from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import LimitError, counted, warn
from stemloom.rna.hits import is_scan_hit
from stemloom.rna.molecule import Rna


def read_queries(path: PathLike) -> list[Rna | Alignment]:
    """Read the queries of a file, for `scan`.

    Parameters
    ----------
    path : str or os.PathLike
        A file in any format that is read, packed or not; `-` is standard input.

    Returns
    -------
    list of Rna and Alignment
        A query for each record, and one for each alignment. FASTA is an alignment only if it has
        gaps. An alignment without a name gets the file's, and repeated names get `_2`, `_3`, ...
        Saved hits of `scan` give the alignment of each query's hits.

    Raises
    ------
    InputError
        If the file cannot be read or is malformed; the message names the file and line.
    LimitError
        If the file or an RNA is larger than its limit.

    Examples
    --------
    >>> [query.name for query in read_queries("docs/examples/trna.dbn")]
    ['alanine', 'leucine']
    """
    try:
        items = read_with(parse_items, path)
    except LimitError as error:
        raise LimitError(f"{error}. If this is a target, give the query before it") from None
    if hits := [item for item in items if isinstance(item, Alignment) and is_scan_hit(item)]:
        items = [*(item for item in items if not is_scan_hit(item)), *hit_alignments(hits)]
    if _could_be_aligned(items):
        warn(
            f"{name_of(path)}: took {len(items):,} records of equal length as a query each; if "
            "they are one alignment, `stemloom convert --format stockholm` makes it one query"
        )
    names = _told_apart([item.name or stem_of(path) for item in items], name_of(path))
    return [
        item if name == item.name else replace(item, name=name)
        for item, name in zip(items, names, strict=True)
    ]


def _could_be_aligned(items: list[RnaOrAlignment]) -> bool:
    """Ensembles and alternative structures of one sequence are no rows of an alignment."""
    sequences = {item.sequence for item in items if isinstance(item, Rna) and not item.ensemble}
    return len(sequences) == len(items) > 1 and len(set(map(len, sequences))) == 1


def _told_apart(names: list[str], origin: str) -> list[str]:
    """Hits name their query, so no two queries may share a name."""
    taken, distinct = set(names), []
    copies: Counter[str] = Counter()
    for name in names:
        copies[name] += 1
        new = name
        if copies[name] > 1:
            while (new := f"{name}_{copies[name]}") in taken:
                copies[name] += 1
            taken.add(new)
        distinct.append(new)
    if changed := [new for name, new in zip(names, distinct, strict=True) if name != new]:
        warn(
            f"{origin}: queries need distinct names, so {counted(len(changed), 'name')} changed; "
            f"the first to {changed[0]!r}"
        )
    return distinct
