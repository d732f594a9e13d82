"""Multiple alignment: the library's entry point."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stemloom.alignment.columns import row_from
from stemloom.alignment.methods import are_anchored, automatic_method, methods_of
from stemloom.alignment.sankoff.sizes import size_warnings
from stemloom.multiple.annotations import with_annotations
from stemloom.multiple.consensus.statistics import with_statistics
from stemloom.multiple.groups import Cluster, Progress, Progressive
from stemloom.multiple.inputs import Inputs
from stemloom.multiple.options import FOREST_SETTINGS, SANKOFF_SETTINGS, MsaMethod, MsaOptions
from stemloom.multiple.trees import guide_tree, resolved, restricted
from stemloom.rna.alignment import Alignment, Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import OptionError, counted
from stemloom.rna.limits import MemoryBudget, thread_count
from stemloom.rna.molecule import Rna
from stemloom.rna.rounding import rounded
from stemloom.rna.summary import consensus_of
from stemloom.rna.tree import Tree
from stemloom.rna.unused import unused_beside_structures

_DEFAULTS = MsaOptions()


def align_multiple(
    rnas: Sequence[Rna],
    options: MsaOptions | None = None,
    *,
    alignments: Sequence[Alignment] = (),
    tree: Tree | None = None,
    threads: int | None = None,
    max_memory: int | None = None,
    progress: Progress | None = None,
) -> list[Alignment]:
    """Align many RNAs by sequence and structure, progressively along a guide tree.

    Parameters
    ----------
    rnas : sequence of Rna
        The records, with or without structures.
    options : MsaOptions, optional
        The method and its settings.
    alignments : sequence of Alignment, optional
        Alignments whose columns stay intact: one to add records to, or several to merge.
    tree : Tree, optional
        A guide tree whose leaves name the records. By default one is computed.
    threads : int, optional
        The number of threads. The result does not depend on it.
    max_memory : int, optional
        The memory budget, in bytes.
    progress : callable, optional
        Called as ``progress(stage, done, total)``. It may stop the work by raising an exception.

    Returns
    -------
    list of Alignment
        One alignment of all records; or with `options.cutoff` one a cluster, the largest first.
        Rows are in input order, those of `alignments` first. Their `start` and `end` are
        1-based and inclusive. In mode "local" a row is the shared part of its record, and the
        first alignment names the records without one in `unaligned`. Unless there is a cutoff,
        each of those keeps its place as a row of gaps.

    Raises
    ------
    InputError
        If there is no record, the tree lacks one, anchors contradict each other, or in mode
        "local" no two records share a part.
    OptionError
        If method "forest" is asked for in mode "local".
    LimitError
        If the job would exceed the memory budget or a limit.

    Examples
    --------
    >>> rnas = [Rna("a", "GGAAACC", "((...))"), Rna("b", "GCAAAAGC", "((....))")]
    >>> (found,) = align_multiple([*rnas, Rna("c", "GGAAACCU", "((...)).")])
    >>> [row.sequence for row in found.rows], found.consensus_structure
    (['GGAAA-CC-', 'GCAAAAGC-', 'GGAAA-CCU'], '((....)).')
    """
    inputs, budget = Inputs.of(alignments, rnas), MemoryBudget(max_memory)
    return align_inputs(inputs, options, tree, budget, thread_count(threads), progress)


def align_inputs(
    inputs: Inputs,
    options: MsaOptions | None,
    tree: Tree | None,
    budget: MemoryBudget,
    threads: int,
    progress: Progress | None,
) -> list[Alignment]:
    """`align_multiple` within a budget that others share."""
    options, progress = options or _DEFAULTS, progress or (lambda *_: None)
    rnas, groups = inputs.rnas, inputs.groups
    method, unaligned = _method_for(options, rnas), tuple[str, ...]()
    places: list[tuple[int, str]] = []
    whole, total = inputs.as_evidence(), len(rnas)
    warnings = (*inputs.warnings, *_unused_settings(method, rnas, options))
    if tree is not None:
        tree, pruned = resolved(tree, [rna.name for rna in rnas], groups)
        warnings += pruned
    if method == "forest":
        from stemloom.multiple.forest import engine as forest

        found = forest.align_groups(rnas, groups, tree, options, budget, threads, progress)
    else:
        from stemloom.multiple.sankoff import engine as sankoff

        warnings += tuple(size_warnings(rnas, options.band, options.max_span))
        if options.mode == "local":
            parts = sankoff.shared_parts(inputs, options, budget, threads, progress)
            unaligned = tuple(rna.name for record, rna in enumerate(rnas) if record not in parts)
            warnings += tuple(_unaligned_warnings(unaligned, len(rnas)))
            if not parts:
                rows = tuple(Row(name, "", "", 0, 0) for name in unaligned)
                empty = Alignment(rows, higher_is_better=True, method=method, mode="local")
                return [replace(empty, warnings=warnings, unaligned=unaligned)]
            # The clusters of a cutoff have no common order to keep.
            places = [
                (record, rna.name)
                for record, rna in enumerate(rnas)
                if record not in parts and options.cutoff is None
            ]
            whole = [whole[record] for record in sorted(parts)]
            kept = [index for index, group in enumerate(groups) if group.members[0] in parts]
            inputs, tree = inputs.cut_to(parts), tree and restricted(tree, kept)
            rnas, groups = inputs.rnas, inputs.groups
        found = sankoff.align_groups(rnas, groups, tree, options, budget, threads, progress)
    alignments: Iterator[Alignment] = (each for each, _ in _alignments(found, inputs))
    has_knotted_seed = any(each.alignment.consensus_structure.strip("(.)") for each in inputs.given)
    if method == "sankoff" or options.pseudoknots or has_knotted_seed:
        from stemloom.multiple.consensus.pseudoknots import with_pseudoknots

        alignments = (
            with_pseudoknots(alignment, members, options, budget, threads)
            for alignment, members in _alignments(found, inputs)
        )
    annotated = (
        with_annotations(
            replace(alignment, name="" if options.cutoff is None else f"cluster_{number}"),
            sorted(cluster.group.members),
            inputs.given,
        )
        for number, (alignment, cluster) in enumerate(
            zip(alignments, _ranked(found), strict=True), 1
        )
    )
    clusters = [
        replace(
            alignment,
            rows=_with_empty_rows(alignment.rows, places),
            method=method,
            mode=options.mode,
            unaligned=unaligned if number == 1 else (),
            warnings=(warnings + found.warnings if number == 1 else ()) + alignment.warnings,
        )
        for number, alignment in enumerate(annotated, 1)
    ]
    if not options.statistics:
        return clusters
    records = ([whole[x] for x in sorted(each.group.members)] for each in _ranked(found))
    return [
        with_statistics(alignment, own, budget, threads, left_out=total - len(own))
        for alignment, own in zip(clusters, records, strict=True)
    ]


def _method_for(options: MsaOptions, rnas: Sequence[Rna]) -> MsaMethod:
    if options.mode == "local":
        if options.method == "forest":
            raise OptionError("method forest has no mode local; use method sankoff, or mode global")
        return "sankoff"
    if options.method == "auto":
        if any(getattr(options, name) is not None for name in SANKOFF_SETTINGS):
            return "sankoff"
        return automatic_method(methods_of("msa")[1:], rnas)
    return options.method


def _with_empty_rows(rows: Sequence[Row], places: Sequence[tuple[int, str]]) -> tuple[Row, ...]:
    """With a row of gaps for each index and name, so that row n is still record n."""
    rows, gaps = list(rows), GAP * len(rows[0].sequence)
    for index, name in places:
        rows.insert(index, Row(name, gaps, gaps, 0, 0))
    return tuple(rows)


def _unaligned_warnings(names: Sequence[str], records: int) -> Iterator[str]:
    if len(names) == records:
        yield (
            f"found no part that any two of the {records:,} records share; "
            "to align them all the same, use mode global"
        )
    elif names:
        listed = ", ".join(map(repr, names))
        yield f"left out {counted(len(names), 'record')} without the shared part: {listed}"


def _unused_settings(method: MsaMethod, rnas: Sequence[Rna], options: MsaOptions) -> Iterator[str]:
    if method == "sankoff":
        for name in FOREST_SETTINGS:
            if getattr(options, name) != getattr(_DEFAULTS, name):
                yield f"{name} has no effect on method sankoff; use method forest"
        return
    for name in SANKOFF_SETTINGS:
        if getattr(options, name) is not None:
            yield f"{name} has no effect on method forest; use method sankoff"
    yield from unused_beside_structures(rnas, "method forest", "method sankoff does")
    if are_anchored(rnas):
        yield "method forest cannot hold anchors, so they have no effect; use method sankoff"
    if options.scoring.has_arc_weights:
        yield "the weights for arcs have no effect on method forest"


def _alignments(found: Progressive, inputs: Inputs) -> Iterator[tuple[Alignment, list[Rna]]]:
    """Each cluster, and the records of its rows."""
    names = [rna.name for rna in inputs.rnas]
    for cluster in _ranked(found):
        rows, relative = _rows(cluster, inputs), cluster.relative_score
        alignment = Alignment(
            rows,
            cluster.consensus_structure,
            rounded(cluster.score),
            None if relative is None else rounded(relative),
            higher_is_better=True,
            confidence=tuple(map(rounded, cluster.confidence)),
            consensus=consensus_of(rows, cluster.consensus_structure),
            guide_tree=guide_tree(cluster.root, found.joins, inputs.groups, names),
        )
        yield alignment, [inputs.rnas[member] for member in sorted(cluster.group.members)]


def _ranked(found: Progressive) -> list[Cluster]:
    """The largest first."""
    return sorted(found.clusters, key=lambda x: (-len(x.group.members), min(x.group.members)))


def _rows(cluster: Cluster, inputs: Inputs) -> tuple[Row, ...]:
    rows = {}
    for index, (member, positions) in enumerate(zip(*cluster.group, strict=True)):
        rna, start = inputs.rnas[member], inputs.starts[member]
        row = row_from(rna, positions, cluster.structures[index])
        confidence = cluster.row_confidence[index] if cluster.row_confidence else ()
        rows[member] = replace(row, start=start, end=start + len(rna) - 1, confidence=confidence)
    return tuple(rows[member] for member in sorted(rows))
