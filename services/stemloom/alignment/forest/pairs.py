"""Many pairs in one kernel call: for each the tables, the best hit, and its traceback."""

from typing import NamedTuple

from stemloom.alignment.forest.fill import fill_arcs, fill_forest, fill_gapped
from stemloom.alignment.forest.layout import Forest, Subforest, SubforestPair, outermost
from stemloom.alignment.forest.packed import PackedForests, bases_at, forest_at
from stemloom.alignment.forest.results import Results, Traceback, write_hit
from stemloom.alignment.forest.tables import SCORE_RANGE, ForestTables, width_of
from stemloom.alignment.forest.trace import ForestComparison, best_hit
from stemloom.alignment.weights import Scores
from stemloom.kernel.jit import jit
from stemloom.rna.arrays import Int64Array

MODES = "global", "local", "motif"
_GLOBAL, _LOCAL, _MOTIF = range(len(MODES))


class PairBatch(NamedTuple):
    """The pairs to align. They take turns in `tables` and `traceback`."""

    f: PackedForests
    g: PackedForests
    record_f: Int64Array  # by pair
    record_g: Int64Array
    mode: int  # an index into MODES
    scores: Scores
    tables: ForestTables
    traceback: Traceback
    results: Results


@jit(inline=True)
def _children(forests: ForestComparison, loop_f: int, loop_g: int) -> SubforestPair:
    return SubforestPair(
        Subforest(loop_f, 0, width_of(forests.f, loop_f)),
        Subforest(loop_g, 0, width_of(forests.g, loop_g)),
    )


@jit(inline=True)
def _first_hit(forests: ForestComparison, mode: int) -> SubforestPair:
    """The hit that `hits.find_hits` would list first. With no earlier hit it needs no queue."""
    last_f, last_g, local = outermost(forests.f), outermost(forests.g), mode == _LOCAL
    whole = _children(forests, last_f, last_g)
    if mode == _GLOBAL:
        return whole
    bounds = forests.tables.best_local
    for loop_g in range(last_g if local else 0, last_g + 1):
        bounds[last_f, loop_g], _ = best_hit(forests, _children(forests, last_f, loop_g), local)
    loops_f, best = range(0 if local else last_f, last_f + 1), 1 if local else -SCORE_RANGE
    for loop_f in loops_f:
        for loop_g in range(last_g + 1):
            best = max(best, bounds[loop_f, loop_g])
    for loop_f in loops_f:
        for loop_g in range(last_g + 1):
            if bounds[loop_f, loop_g] == best:
                score, hit = best_hit(forests, _children(forests, loop_f, loop_g), local)
                has_bases = hit.g.start < hit.g.stop and (hit.f.start < hit.f.stop or not local)
                if score >= best and has_bases:
                    return hit
    empty_f = Subforest(last_f, 0, 0 if local else whole.f.stop)
    return SubforestPair(empty_f, Subforest(last_g, 0, 0))


@jit(inline=True)
def _forests_of(batch: PairBatch, pair: int) -> tuple[Forest, Forest]:
    return forest_at(batch.f, batch.record_f[pair]), forest_at(batch.g, batch.record_g[pair])


@jit(inline=True)
def _finish(batch: PairBatch, pair: int, f: Forest, g: Forest, stop: int) -> None:
    """Write the best hit of a pair, if the loops before `stop` are all that F has."""
    if stop > outermost(f):
        forests = ForestComparison(batch.tables, f, g)
        a, b = bases_at(batch.f, batch.record_f[pair]), bases_at(batch.g, batch.record_g[pair])
        hit = _first_hit(forests, batch.mode)
        write_hit(forests, a, b, hit, batch.scores, batch.traceback, batch.results, pair)


# Three kernels, so that each method and locality compiles only its own fill.
@jit
def align_by_forest(batch: PairBatch, start: int, stop: int) -> None:
    """Align each pair. A batch of one may take several calls, for loops [start, stop) of F."""
    for pair in range(len(batch.record_f)):
        f, g = _forests_of(batch, pair)
        fill_forest(batch.tables, f, g, start, min(stop, outermost(f) + 1))
        _finish(batch, pair, f, g, stop)


@jit
def align_by_arcs(batch: PairBatch, start: int, stop: int) -> None:
    """`align_by_forest` for the method `arcs`."""
    for pair in range(len(batch.record_f)):
        f, g = _forests_of(batch, pair)
        fill_arcs(batch.tables, f, g, start, min(stop, outermost(f) + 1))
        _finish(batch, pair, f, g, stop)


@jit
def align_gapped(batch: PairBatch, start: int, stop: int) -> None:
    """`align_by_forest` under gapped locality."""
    for pair in range(len(batch.record_f)):
        f, g = _forests_of(batch, pair)
        fill_gapped(batch.tables, f, g, start, min(stop, outermost(f) + 1))
        _finish(batch, pair, f, g, stop)
