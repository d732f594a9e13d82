"""Data types as text in a named format, with a warning for whatever the format cannot hold."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING, Any

from stemloom.formats.reading import aligned, as_alignments
from stemloom.formats.registry import ALIGNMENT_PARTS, RECORD_PARTS, Content, Format, writers
from stemloom.rna.alignment import Alignment, has_annotations, without_unaligned
from stemloom.rna.errors import InputError, check_choice, warn
from stemloom.rna.matches import Matches
from stemloom.rna.molecule import Rna

if TYPE_CHECKING:
    from stemloom.rna.conserved_region import ConservedRegion
    from stemloom.rna.distances import DistanceMatrix

# The others would write a record that no reader accepts.
_HOLD_AN_EMPTY_ALIGNMENT = ("text", "json", "tsv")


def writer(format: str, *contents: Content) -> Format:
    """The registry's row of that name for one of these contents, or else an `OptionError`."""
    choices = writers(*contents)
    check_choice("format", format, tuple(choices))
    return choices[format]


def format_rnas(rnas: Iterable[Rna], format: str = "dbn") -> Iterator[str]:
    """Write RNAs as text.

    Whatever the format cannot hold is reported as a `StemloomWarning`.

    Parameters
    ----------
    rnas : iterable of Rna
        The records.
    format : str, default "dbn"
        `text`, `json`, `tsv`, `dbn`, `fasta`, `ct`, `bpseq`, `pp` or `locarna`; or `stockholm` or
        `clustal`, in which the records are the rows of an alignment.

    Returns
    -------
    iterator of str
        The text of each record in turn.

    Raises
    ------
    OptionError
        If `format` is none of these.
    InputError
        For `clustal` if lengths differ, and for `pp` without a structure or an ensemble.

    Examples
    --------
    >>> print(*format_rnas([Rna("hairpin", "GAAAC", "(...)")]), end="")
    >hairpin
    GAAAC
    (...)
    """
    row = writer(format, "records", "alignments")
    checked = _checked_rnas(rnas, row)
    if row.holds == "records":
        return row.written(checked)
    return format_alignments(_stacked(list(checked), format), format)


def format_alignments(alignments: Iterable[Alignment], format: str = "stockholm") -> Iterator[str]:
    """Write alignments as text, gaps included.

    Whatever the format cannot hold is reported as a `StemloomWarning`.

    Parameters
    ----------
    alignments : iterable of Alignment
        Pairwise or multiple alignments.
    format : str, default "stockholm"
        `text`, `json`, `tsv`, `stockholm`, `clustal`, `fasta` or `dbn`.

    Returns
    -------
    iterator of str
        The text of each alignment in turn. Positions are 1-based and inclusive.

    Raises
    ------
    OptionError
        If `format` is none of these.
    InputError
        For `tsv`, if an alignment has other than two rows.

    Examples
    --------
    >>> from stemloom import Row
    >>> rows = Row("a", "GA-C", "", 1, 3), Row("b", "GAUC", "", 1, 4)
    >>> print(*format_alignments([Alignment(rows)], "fasta"), end="")
    >a
    GA-C
    >b
    GAUC
    """
    row = writer(format, "alignments")
    if format == "stockholm":  # cmbuild wants a name on each of several alignments
        alignments = _named(alignments)
    return row.written(_checked_alignments(alignments, row))


def format_hits(hits: Sequence[Alignment], format: str = "text") -> Iterator[str]:
    """Write the hits of `search` or of `scan` as text.

    Parameters
    ----------
    hits : sequence of Alignment
        Ranked hits, each with the row of the motif or query, and then the target's.
    format : str, default "text"
        `text`, `tsv`, `bed`, or another format of `format_alignments`. Hits of `scan` also have
        `gff3`; their `fasta` is the targets' bases, and their `stockholm` one alignment a query.

    Returns
    -------
    iterator of str
        The text in pieces. Positions are 1-based and inclusive, but BED's start is 0-based.

    Raises
    ------
    OptionError
        If `format` is none of these.

    Examples
    --------
    >>> from stemloom import Row
    >>> rows = Row("a", "GA-C", "", 1, 3), Row("b", "GAUC", "", 5, 8)
    >>> [line.split() for line in format_hits([Alignment(rows, score=12.0)], "bed")]
    [['b', '4', '8', 'a', '12', '+']]
    """
    from stemloom.rna.hits import is_scan_hit

    # No hits at all may come from either; then only scan's own formats are written as scan's.
    is_scan = all(map(is_scan_hit, hits)) and (hits or format not in writers("hits"))
    if row := writers("scan hits" if is_scan else "hits").get(format):
        return row.written(hits)
    if format not in ("json", "stockholm") and any(hit.p_value for hit in hits):
        warn(f"{format} has no place for: p-value; json holds all")
    return format_alignments(hits, format)


def format_matches(results: Iterable[Matches], format: str = "text") -> Iterator[str]:
    """Write exact pattern matches as text.

    Parameters
    ----------
    results : iterable of Matches
        The matches, the chain or a cluster of each pair of RNAs.
    format : str, default "text"
        `text`, `json` or `tsv`; or `locarna` or `anchors`, which write the two RNAs of a chain or
        cluster with its anchors, as LocARNA's FASTA and as JSON records.

    Returns
    -------
    iterator of str
        The text of each result in turn. Positions are 1-based and inclusive.

    Raises
    ------
    OptionError
        If `format` is none of these.

    Examples
    --------
    >>> import stemloom
    >>> a, b = stemloom.Rna("a", "GGAAACC", "((...))"), stemloom.Rna("b", "GGAAACC", "((...))")
    >>> [table] = format_matches([stemloom.find_matches(a, b)], "tsv")
    >>> table.splitlines()[1].split()[-4:]
    ['1-7', '1-7', 'GGAAACC', '((...))']
    """
    return writer(format, "matches").written(results)


def format_regions(regions: Iterable["ConservedRegion"], format: str = "text") -> Iterator[str]:
    """Write the conserved regions of alignments as text.

    Parameters
    ----------
    regions : iterable of ConservedRegion
        As `conserved_regions` gives them, those of one alignment after those of another.
    format : str, default "text"
        `text`, `json`, `tsv`, or `bed`, which has a line for each region in each RNA.

    Returns
    -------
    iterator of str
        The text in pieces. Positions are 1-based and inclusive, but BED's start is 0-based.

    Raises
    ------
    OptionError
        If `format` is none of these.

    Examples
    --------
    >>> from stemloom import Row, conserved_regions
    >>> alignment = Alignment((Row("a", "AGGGGAAACCCC", "", 11, 22),), ".((((...))))")
    >>> [line.split() for line in format_regions(conserved_regions(alignment), "bed")]
    [['a', '11', '22', 'region_1', '4']]
    """
    return writer(format, "regions").written(list(regions))


def format_matrix(matrix: "DistanceMatrix", format: str = "tsv") -> Iterator[str]:
    r"""Write a distance or similarity matrix as text.

    Parameters
    ----------
    matrix : DistanceMatrix
        It is written whole, as a square.
    format : str, default "tsv"
        `tsv` or `text` for a table whose corner names the metric; `json` for an object a row.

    Returns
    -------
    iterator of str
        The lines.

    Raises
    ------
    OptionError
        If `format` is none of these.

    Examples
    --------
    >>> from stemloom import DistanceMatrix
    >>> list(format_matrix(DistanceMatrix(["a", "b"], [2.5], "forest")))
    ['forest_distance\ta\tb\n', 'a\t0\t2.5\n', 'b\t2.5\t0\n']
    """
    return writer(format, "matrix").written(matrix)


def _named(alignments: Iterable[Alignment]) -> Iterator[Alignment]:
    """One without a name is called after its rows, so that files can be joined for `cmbuild`."""
    uses: Counter[str] = Counter()
    for each in alignments:
        first, *others = ["".join(row.name.split()[:1]) for row in each.rows] or [""]
        rest = others[0] if len(others) == 1 else f"{len(others)}_more"
        name = each.name or (f"{first}_and_{rest}" if others else first) or "alignment"
        uses[name] += 1
        yield replace(each, name=name if each.name or uses[name] == 1 else f"{name}_{uses[name]}")


def _checked_alignments(alignments: Iterable[Alignment], written_as: Format) -> Iterator[Alignment]:
    format = written_as.name
    for alignment in alignments if format == "json" else map(without_unaligned, alignments):
        rows = alignment.rows
        if format == "tsv" and len(rows) != 2:
            raise InputError("a table holds alignments of two rows only; use stockholm or json")
        if not rows[0].sequence and format not in _HOLD_AN_EMPTY_ALIGNMENT:
            names = " and ".join(repr(row.name) for row in rows)
            warn(f"left out the empty alignment of {names}: {format} cannot hold it; json can")
            continue
        parts = vars(alignment) | {
            "structure": any(row.structure for row in rows),
            "score": bool(alignment.method),
            "positions": any(row.start > 1 for row in rows),
            "reactivities": any(row.reactivities or row.dms for row in rows),
            "annotations": has_annotations(alignment),
        }
        _warn_of_losses(parts, ALIGNMENT_PARTS, written_as)
        yield alignment


def _checked_rnas(rnas: Iterable[Rna], written_as: Format) -> Iterator[Rna]:
    format = written_as.name
    for rna in rnas:
        if written_as.holds == "records":  # For the others, `aligned` says what a row cannot hold.
            _warn_of_losses(vars(rna) | {"reactivities": rna.is_probed}, RECORD_PARTS, written_as)
        if format in ("ct", "bpseq", "stockholm") and rna.structure is None:
            warn(f"a record without a structure is written as unpaired in {format}")
        if format == "pp" and rna.structure and rna.ensemble:
            warn("pp holds the ensemble, so the structure is left out; json holds both")
        yield rna


def _warn_of_losses(values: dict[str, Any], parts: str, format: Format) -> None:
    lost = [part for part in parts.split() if values[part] and part not in format.keeps.split()]
    if lost:
        words = ", ".join(lost).replace("e_value", "E-value").replace("_", " ")
        warn(f"{format.name} has no place for: {words}; json holds all")


def _stacked(rnas: list[Rna], format: str) -> list[Alignment]:
    """Records as alignments. Stockholm can hold unaligned ones, each as an alignment of its own."""
    if format == "stockholm" and len(list(groupby(rnas, len))) > 1:
        warn("the records differ in length, so each is written as an alignment of its own")
        return [aligned([rna]) for rna in rnas]
    return as_alignments(rnas, f"cannot write {format}")
