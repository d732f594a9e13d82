"""Data types from files. The format is detected from the content, never from the file's name."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal, TypeVar

from stemloom.formats.common.decoding import PathLike, open_source
from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.formats.registry import Format, detect, formats_of, readers, refused
from stemloom.rna.alignment import Alignment, has_annotations, whole_row
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import InputError, check_choice, counted, warn
from stemloom.rna.matches import Matches
from stemloom.rna.molecule import Rna
from stemloom.rna.tree import Tree

Parsed = TypeVar("Parsed")

_ANY = "expected at least one record"
_NOT_IN_A_ROW = ("energy", "constraint", "anchors", "ensemble", "quadruplex")


def read_rnas(*paths: PathLike) -> list[Rna]:
    """Read the RNAs of files, detecting each file's format from its content.

    What a reader changes or leaves out is reported as a `StemloomWarning`.

    Parameters
    ----------
    *paths : str or os.PathLike
        Files in any format that is read, packed or not; `-` is standard input.

    Returns
    -------
    list of Rna
        The records of all files, in order. The rows of an alignment lose their gaps.

    Raises
    ------
    InputError
        If a file cannot be read or is malformed; the message names the file and line.
    LimitError
        If a file or an RNA is larger than its limit.

    Examples
    --------
    >>> [(rna.name, len(rna)) for rna in read_rnas("docs/examples/trna.dbn")]
    [('alanine', 76), ('leucine', 85)]
    """
    return [rna for path in paths for rna in as_rnas(read_with(parse_items, path), str(path))]


def read_alignments(*paths: PathLike) -> list[Alignment]:
    r"""Read the alignments of files, with their gaps.

    Parameters
    ----------
    *paths : str or os.PathLike
        Files in any format that is read, packed or not; `-` is standard input.

    Returns
    -------
    list of Alignment
        Those of all files, in order. A file's single records count as one alignment.

    Raises
    ------
    InputError
        If a file cannot be read, is malformed, or has single records of different lengths.

    Examples
    --------
    >>> import pathlib, tempfile, stemloom
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "pair.fa")
    >>> _ = path.write_text(">a\nGGA-C\n>b\nGGAUC\n")
    >>> [row.sequence for row in stemloom.read_alignments(path)[0].rows]
    ['GGA-C', 'GGAUC']
    >>> folder.cleanup()
    """
    return [one for path in paths for one in as_alignments(read_with(parse_items, path), str(path))]


def read_matches(*paths: PathLike) -> list[Matches]:
    """Read saved exact pattern matches.

    Parameters
    ----------
    *paths : str or os.PathLike
        Files that `stemloom epm --format json` wrote; `-` is standard input.

    Returns
    -------
    list of Matches
        The results of all files, in order. Positions are 1-based.

    Raises
    ------
    InputError
        If a file cannot be read, is malformed, or holds records and not matches.

    Examples
    --------
    >>> import pathlib, tempfile, stemloom
    >>> found = stemloom.find_matches(*stemloom.read_rnas("docs/examples/trna.dbn"))
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "matches.json")
    >>> _ = path.write_text("".join(stemloom.format_matches([found], "json")))
    >>> stemloom.read_matches(path) == [found]
    True
    >>> folder.cleanup()
    """
    rnas, saved = read_rnas_or_matches(*paths)
    if rnas:
        raise InputError(
            f"found records, first {rnas[0].name!r}; expected matches as saved by "
            "`stemloom epm --format json`"
        )
    return saved


def read_rnas_or_matches(*paths: PathLike) -> tuple[list[Rna], list[Matches]]:
    """The records of all files, or else their saved matches; a mixture is an error."""
    rnas: list[Rna] = []
    saved: list[Matches] = []
    for path in paths:
        results = read_with(parse_results, path)
        saved += [result for result in results if isinstance(result, Matches)]
        if items := [result for result in results if not isinstance(result, Matches)]:
            rnas += as_rnas(items, str(path))
        if rnas and saved:
            raise InputError(f"{path}: found both records and saved matches; give only one kind")
    return rnas, saved


def read_tree(path: PathLike) -> Tree:
    """Read a Newick tree.

    Parameters
    ----------
    path : str or os.PathLike
        A file of one tree; `-` is standard input.

    Returns
    -------
    Tree
        Its nodes, children before their parents. Underscores in names are kept.

    Raises
    ------
    InputError
        If a file cannot be read or is malformed; the message names the file and line.

    Examples
    --------
    >>> import pathlib, tempfile, stemloom
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "tree.nwk")
    >>> _ = path.write_text("(a:0.5,b:1)root;")
    >>> [node.name for node in stemloom.read_tree(path).nodes]
    ['a', 'b', 'root']
    >>> folder.cleanup()
    """
    from stemloom.formats.distances.newick import parse_one_tree

    return read_with(parse_one_tree, path)


def read_reactivities(
    path: PathLike | Sequence[PathLike],
    rnas: Sequence[Rna],
    *,
    reagent: Literal["shape", "dms"] = "shape",
    offset: int = 0,
) -> list[Rna]:
    r"""Add the SHAPE or DMS reactivities of files to RNAs.

    Parameters
    ----------
    path : str or os.PathLike, or a sequence of them
        Tables of position and reactivity, ShapeMapper's profiles, or RNA Framework's XML. A profile
        goes to the RNA of its name, its file's name or its bases; if none matches, in order.
    rnas : sequence of Rna
        The RNAs, of which some or all were probed.
    reagent : {"shape", "dms"}, default "shape"
        DMS data are kept for A and C only.
    offset : int, default 0
        Is added to the files' positions. Rows that then lie outside an RNA are left out.

    Returns
    -------
    list of Rna
        The same RNAs, in order, with their `reactivities` or `dms` set.

    Raises
    ------
    InputError
        If the file cannot be read, is malformed, or does not fit the RNAs' lengths or bases.

    Examples
    --------
    >>> import pathlib, tempfile, stemloom
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "a.shape")
    >>> _ = path.write_text("1 0.1\n2 -999\n3 0.9\n")
    >>> [rna] = stemloom.read_reactivities(path, [stemloom.Rna("a", "GAC")])
    >>> [tuple(each) for each in rna.reactivities]
    [(1, 0.1), (3, 0.9)]
    >>> folder.cleanup()
    """
    from stemloom.formats.probing.assignment import with_reactivities

    def parse(source: Source) -> list[Any]:
        # The first reader says what is wrong with a file of no known format.
        formats = formats_of("reactivities")
        format = detect(source, [*formats, *(x for x in refused() if x.holds == "other")])
        refuse(source, format)
        format = format or formats[0]
        return list(format.load(format.profiles)(source))

    check_choice("reagent", reagent, ("shape", "dms"))
    paths = path if isinstance(path, Sequence) and not isinstance(path, str) else [path]
    if not paths:
        return list(rnas)
    profiles = [profile for each in paths for profile in read_with(parse, each)]
    probed = with_reactivities(rnas, profiles, reagent == "dms", offset)
    for profile in profiles:
        profile.source.issue_warnings()
    return probed


def read_results(path: PathLike) -> list[Any]:
    """The records, alignments, matches, matrix, trees, accuracies or families in a file."""

    def parse(source: Source) -> list[Any]:
        format = detect(source, readers("matrix", "accuracies", "trees", "families"))
        return list(format.load(format.read)(source)) if format else parse_results(source)

    return read_with(parse, path)


def read_with(parse: Callable[[Source], Parsed], path: PathLike, expected: str = _ANY) -> Parsed:
    """Open a file, parse it, and issue the parser's warnings."""
    return parse_source(parse, open_source(path), expected)


def parse_source(parse: Callable[[Source], Parsed], source: Source, expected: str = _ANY) -> Parsed:
    """Parse a text, and issue the parser's warnings."""
    if not any(source.lines):
        raise InputError(f"{source.name}: the file is empty; {expected}")
    parsed = parse(source)
    source.issue_warnings()
    return parsed


def parse_items(source: Source) -> list[RnaOrAlignment]:
    """The items of a text in any format. Saved matches stand for their two RNAs."""
    return [
        item
        for result in parse_results(source)
        for item in (result.rnas if isinstance(result, Matches) else [result])
    ]


def parse_results(source: Source) -> list[RnaOrAlignment | Matches]:
    """The records, alignments and saved matches of a text in any format."""
    format = detect(source, readers("records", "alignments", "reactivities") + refused())
    refuse(source, format)
    items = list(format.load(format.read)(source)) if format else []
    if not items:
        raise InputError(f"{source.name}: the file has no records; expected at least one")
    return items


def refuse(source: Source, format: Format | None) -> None:
    """Raise `InputError` if `format`, which was detected, is one that RNAs are not read from."""
    if format and format.refusal:
        number = next(number for number, line in source.numbered() if line[0] != "#")
        raise source.error(number, f"this is {format.refusal}")


def as_rnas(items: Sequence[RnaOrAlignment], origin: str) -> Iterator[Rna]:
    """Each record, and each row of each alignment."""
    rows = [row for item in items if isinstance(item, Alignment) for row in item.rows]
    empty = [row.name for row in rows if not row.sequence.strip(GAP)]
    if items and len(empty) == len(rows) and all(isinstance(item, Alignment) for item in items):
        raise InputError(f"{origin}: no row has any bases; expected at least one record")
    if empty:
        warn(f"{origin}: left out {counted(len(empty), 'row')} without bases, first {empty[0]!r}")
    if any(GAP in row.sequence for row in rows):
        warn(f"{origin}: the rows of an alignment are taken as records, without their gaps")
    if any(isinstance(item, Alignment) and has_annotations(item) for item in items):
        warn(f"{origin}: records have no place for the alignment's annotations")
    if any(row.start > 1 for row in rows):
        warn(f"{origin}: a row that is part of an RNA becomes a record, numbered anew from 1")
    for item in items:
        try:
            yield from _with_bases(item).rnas() if isinstance(item, Alignment) else [item]
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None


def _with_bases(alignment: Alignment) -> Alignment:
    return replace(alignment, rows=tuple(row for row in alignment.rows if row.sequence.strip(GAP)))


def as_alignments(items: Sequence[RnaOrAlignment], origin: str) -> list[Alignment]:
    """Each alignment, and one more of all single records."""
    alignments = [item for item in items if isinstance(item, Alignment)]
    if rnas := [item for item in items if isinstance(item, Rna)]:
        if odd := next((rna for rna in rnas if len(rna) != len(rnas[0])), None):
            raise InputError(
                f"{origin}: the records are not aligned: {rnas[0].name!r} has {len(rnas[0]):,} "
                f"columns and {odd.name!r} has {len(odd):,}; align them first"
            )
        alignments.append(aligned(rnas))
    return alignments


def aligned(rnas: Sequence[Rna]) -> Alignment:
    """Records of one length as the rows of an alignment."""
    if lost := [part for part in _NOT_IN_A_ROW if any(getattr(rna, part) for rna in rnas)]:
        warn(f"a row of an alignment has no place for: {', '.join(lost)}")
    rows = tuple(
        replace(
            whole_row(rna.name, rna.sequence, rna.structure or ""),
            reactivities=rna.reactivities,
            dms=rna.dms,
        )
        for rna in rnas
    )
    structures = {row.structure for row in rows}
    return Alignment(rows, structures.pop() if len(structures) == 1 else "")
