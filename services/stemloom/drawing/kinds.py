"""`draw`, and the kinds of picture that each result has."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Literal, TypeAlias, cast

from stemloom.drawing.picture import Picture
from stemloom.drawing.scan_hits import best_ranks, check_hits, is_from_scan, is_scan, renumbered
from stemloom.rna.accuracy import Accuracy
from stemloom.rna.alignment import Alignment, without_unaligned
from stemloom.rna.alphabet import GAP
from stemloom.rna.conserved_region import ConservedRegion
from stemloom.rna.distances import DistanceMatrix
from stemloom.rna.errors import InputError, OptionError, check_choice
from stemloom.rna.families import Family
from stemloom.rna.matches import Matches
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import UNPAIRED
from stemloom.rna.tree import Tree

Kind = Literal[
    "auto",
    "structure",
    "dotplot",
    "mountain",
    "overlay",
    "arcs",
    "hits",
    "matches",
    "alignment",
    "consensus",
    "figure",
    "frequencies",
    "overview",
    "tree",
    "heatmap",
    "accuracy",
    "families",
]
Drawable: TypeAlias = (
    Rna | Alignment | list[Alignment] | list[Family] | Matches | DistanceMatrix | Tree | Accuracy
)
Painters = dict[str, Callable[[], Picture]]

# Above so many bases or columns, more than a 23S rRNA has, single ones are too small to see.
LONG = 4_000
_LONGEST_IN_A_FIGURE = 600

_NEEDS = {
    "overlay": "two rows with structures",
    "arcs": "two rows with structures",
    "consensus": "a structure",
    "figure": "a structure",
    "frequencies": "a structure",
}


def draw(
    result: Drawable,
    kind: Kind = "auto",
    *,
    rnas: Sequence[Rna] = (),
    tree: Tree | None = None,
    lengths: Mapping[str, int] | None = None,
    regions: Sequence[ConservedRegion] | None = None,
) -> Picture:
    """Draw an RNA or a result.

    Parameters
    ----------
    result : Rna, Alignment, list of Alignment, Matches, DistanceMatrix, Tree or Accuracy
        What to draw. A list holds the local hits of two RNAs, best first, or the hits of a `scan`.
        The families of `cluster_rnas` have the kind `families`, a chart of their sizes.
    kind : str
        The kind of picture; `auto` is the result's usual one. An `Rna` has `structure`, `dotplot`
        and `mountain`; `Matches` have `matches` and `dotplot`. Any alignment has `alignment`, and a
        multiple one its `tree`. With structures it has `consensus`, `figure` (that and the
        alignment, for print) and `frequencies`, and two rows have `overlay` and `arcs`.
        Local alignments and scans have `hits`. A `DistanceMatrix` has `heatmap` and `tree`,
        a `Tree` has `tree`, and an `Accuracy` has `accuracy`. Any alignment also has
        `overview`. Above 4,000 columns or bases the usual kinds are `overview`, and for `Matches`
        `dotplot`.
    rnas : sequence of Rna
        For `hits`: the whole RNAs that the hits lie in.
    tree : Tree, optional
        For a `DistanceMatrix`: its tree from `cluster`; by default that of average linkage.
    lengths : mapping of str to int, optional
        For the hits of a `scan`: the lengths of the targets, by name. A target that is neither
        here nor in `rnas` is drawn up to its last hit.
    regions : sequence of ConservedRegion, optional
        For an `overview`: the alignment's regions; by default all that `conserved_regions` finds.

    Returns
    -------
    Picture
        The picture, to save or to show in Jupyter.

    Raises
    ------
    OptionError
        If the result has no picture of that kind.
    InputError
        If the result is malformed, or an RNA has neither a structure nor an ensemble.
    LimitError
        If a structure or alignment has more than 12,000 bases or columns.

    Examples
    --------
    >>> draw(Rna("hairpin", "GGGAAACCC", "(((...)))"), "mountain").title
    'hairpin (9 nt)'
    """
    if kind == "hits" and is_from_scan(result):
        result = [result]
    painters = painters_of(result, rnas, tree, lengths, regions)
    if kind == "hits" and kind not in painters and isinstance(result, Alignment | list):
        raise OptionError("a picture of hits needs local alignments, and their RNAs as --records")
    if kind in _NEEDS and kind not in painters and "alignment" in painters:
        raise OptionError(
            f"a picture of kind {kind} needs {_NEEDS[kind]}; draw kind alignment"
            + ", or run `stemloom fold --consensus` first" * ("consensus" not in painters)
        )
    check_choice("for this result, the kind of picture", kind, ("auto", *painters))
    return painters.get(kind, next(iter(painters.values())))()


def painters_of(
    result: Drawable,
    rnas: Sequence[Rna] = (),
    tree: Tree | None = None,
    lengths: Mapping[str, int] | None = None,
    conserved: Sequence[ConservedRegion] | None = None,
) -> Painters:
    """For each kind of picture of a result, the function that draws it; the usual kind first."""
    from stemloom.drawing import charts, families, regions, single

    if is_scan(result):
        return _of_scan(result, {rna.name: len(rna) for rna in rnas} | dict(lengths or {}))
    if is_from_scan(result):
        check_hits([result])
        return _of_alignments([renumbered(result)], ())
    match result:
        case Rna():
            kinds = {
                "structure": single.structure,
                "dotplot": single.dot_plot,
                "mountain": single.mountain,
            }
            return {kind: partial(paint, result) for kind, paint in kinds.items()}
        case Alignment():
            return _of_alignments([result], rnas, conserved)
        case [Alignment(), *_]:
            return _of_alignments(cast("list[Alignment]", result), rnas, conserved)
        case [Family(), *_]:
            return {"families": partial(families.family_sizes, cast("list[Family]", result))}
        case Matches():
            result.check()
            dots: Painters = {"dotplot": partial(regions.match_dots, result)}
            both: Painters = {"matches": partial(regions.matches, result), **dots}
            return dots | both if is_long(result) else both
        case DistanceMatrix():
            return _of_matrix(result, tree)
        case Tree():
            return {"tree": partial(charts.tree_picture, result)}
        case Accuracy():
            return {"accuracy": partial(charts.accuracy_bars, result)}
    raise InputError(f"cannot draw {result!r:.40}; expected an RNA, or a result of Stemloom")


def is_long(result: Drawable) -> bool:
    """Whether an alignment or matches are too long for the pictures that show each base."""
    match result:
        case [Alignment() as best, *_] | (Alignment() as best):
            return len(best.rows[0].sequence) > LONG
        case Matches():
            return max(map(len, result.rnas)) > LONG
    return False


def regions_of(
    alignment: Alignment, given: Sequence[ConservedRegion] | None = None
) -> Sequence[ConservedRegion]:
    """The given regions, or else the alignment's own. One without a structure has none."""
    from stemloom.rna.regions import conserved_regions

    has_structure = alignment.consensus_structure or any(row.structure for row in alignment.rows)
    return conserved_regions(alignment) if given is None and has_structure else given or ()


def _of_scan(hits: Sequence[Alignment], lengths: Mapping[str, int]) -> Painters:
    """All hits along their targets; the other kinds show the first query's best hit."""
    from stemloom.drawing.tracks import hits_along_targets

    check_hits(hits)
    painters: Painters = {"hits": partial(hits_along_targets, hits, lengths)}
    for _, best in best_ranks(hits, 1):
        painters |= painters_of(best)
    return painters


def _of_alignments(
    found: Sequence[Alignment],
    rnas: Sequence[Rna],
    conserved: Sequence[ConservedRegion] | None = None,
) -> Painters:
    from stemloom.drawing import charts, multiple, pairwise, regions
    from stemloom.drawing.figure import consensus_figure
    from stemloom.drawing.overview import overview
    from stemloom.drawing.rows import title_of, with_structures

    for each in found:
        each.check()
    best, painters = with_structures(without_unaligned(found[0])), Painters()
    is_pair, has_columns = len(best.rows) == 2, bool(best.rows[0].sequence)
    if is_pair and best.mode in ("local", "motif") and rnas:
        painters["hits"] = partial(regions.hits, found, rnas)
    of_pair: Painters = {
        "overlay": partial(pairwise.overlay, best),
        "arcs": partial(pairwise.arcs, best),
    }
    if not is_pair or not all(row.structure for row in best.rows):
        of_pair = {}
    if has_columns:
        painters |= of_pair if best.consensus is None else {}
        figure: Painters = {"figure": partial(consensus_figure, best, with_rows=True)}
        painters |= figure if _is_short_family(best) else {}
        painters["alignment"] = partial(multiple.columns, best)
        if best.consensus_structure:
            painters["consensus"] = partial(consensus_figure, best, with_rows=False)
            painters |= figure | {"frequencies": partial(multiple.consensus_structure, best)}
        painters |= of_pair
        whole: Painters = {"overview": lambda: overview(best, regions_of(found[0], conserved))}
        painters = whole | painters if is_long(best) else painters | whole
    if best.guide_tree is not None:
        title = f"guide tree of {title_of(best)}"
        painters["tree"] = partial(charts.tree_picture, best.guide_tree, title)
    if not painters:
        raise InputError(
            "the alignment is empty, so only its whole RNAs can be drawn; add --records"
        )
    return painters


def _is_short_family(alignment: Alignment) -> bool:
    """Whether it has several rows with a consensus that fits a page."""
    rows = alignment.rows
    bases = sum(len(row.sequence) - row.sequence.count(GAP) for row in rows)
    is_family = len(rows) > 2 or (len(rows) == 2 and alignment.consensus is not None)
    has_pairs = bool(alignment.consensus_structure.strip(UNPAIRED))
    return is_family and has_pairs and bases <= _LONGEST_IN_A_FIGURE * len(rows)


def _of_matrix(matrix: DistanceMatrix, tree: Tree | None) -> Painters:
    from stemloom.drawing import charts
    from stemloom.rna.linkage import tree_of_matrix

    tree = tree or tree_of_matrix(matrix)
    leaves = [node for node, below in zip(tree.nodes, tree.children(), strict=True) if not below]
    if leaves != list(tree.nodes[: len(matrix)]) or matrix.names != tuple(x.name for x in leaves):
        raise InputError("the tree is not of this matrix; give that of `stemloom.cluster`")
    title = f"tree of {len(matrix):,} records"
    return {
        "heatmap": partial(charts.heat_map, matrix, tree),
        "tree": partial(charts.tree_picture, tree, title),
    }
