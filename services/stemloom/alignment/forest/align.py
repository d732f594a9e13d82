"""Forest and arc alignment, from RNAs to alignments. A single pair is a batch of one."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress, takewhile

import numpy as np

from stemloom.alignment.encoded import EncodedRna, forest_rules
from stemloom.alignment.forest.aligner import (
    METHOD_ADVICE,
    STEPS_PER_CALL,
    FilledForests,
    TablePlan,
)
from stemloom.alignment.forest.alignments import alignments_of
from stemloom.alignment.forest.hits import find_hits
from stemloom.alignment.forest.layout import ForestRules, ForestSizes, SizedForest
from stemloom.alignment.forest.packed import PackedForests, pack
from stemloom.alignment.forest.pairs import (
    MODES,
    PairBatch,
    align_by_arcs,
    align_by_forest,
    align_gapped,
)
from stemloom.alignment.forest.results import empty_results, empty_traceback, write_hit
from stemloom.alignment.forest.tables import SCORE_RANGE
from stemloom.alignment.options import AlignOptions
from stemloom.alignment.records import Records
from stemloom.alignment.weights import Scheme, scheme_of
from stemloom.rna.alignment import Alignment
from stemloom.rna.arrays import Int64Array
from stemloom.rna.errors import StemloomError
from stemloom.rna.limits import Cost, MemoryBudget

Hits = list[Alignment]

# Pairs whose tables are larger gain nothing from sharing a call.
_MOST_BATCH_BYTES = 2**24
# The packed forests and the results of a batch. For one pair, `TablePlan` counts them.
_BYTES_PER_BASE = 120


def align_batch(
    records: Records, pairs: Sequence[tuple[int, int]], options: AlignOptions
) -> Iterator[Iterable[Hits]]:
    """`align_forests` for each two records, in runs. One without a structure is folded first."""
    encoded: dict[int, EncodedRna] = {}
    error = None
    try:
        for index in dict.fromkeys(chain.from_iterable(pairs)):
            encoded[index] = records.prepared(EncodedRna, index, records.vienna)
    except StemloomError as raised:
        error = raised
        pairs = list(takewhile(lambda pair: pair[0] in encoded and pair[1] in encoded, pairs))
    if pairs:
        firsts, seconds = [encoded[a] for a, _ in pairs], [encoded[b] for _, b in pairs]
        yield from _hits_of_pairs(firsts, seconds, options, records.budget)
    if error:
        raise error


def align_forests(
    a: EncodedRna, b: EncodedRna, options: AlignOptions, budget: MemoryBudget
) -> Hits:
    """The optimal alignment, then any suboptimal hits that `options` ask for."""
    return next(chain.from_iterable(_hits_of_pairs([a], [b], options, budget)))


def _hits_of_pairs(
    firsts: list[EncodedRna], seconds: list[EncodedRna], options: AlignOptions, budget: MemoryBudget
) -> Iterator[Iterable[Hits]]:
    """Align the pairs in one batch if they can share it, and else in several.

    Returns runs of pairs. Only a batch of one is refused, and only when its turn comes.
    """
    scheme = scheme_of(options.scoring, options.method == "arcs")
    bases = [a.length + b.length for a, b in zip(firsts, seconds, strict=True)]
    scale = scheme.scale(min(bases), SCORE_RANGE)
    is_one = len(bases) == 1
    if not is_one and (options.suboptimal is not None or not scale):
        # Suboptimal hits are read from a pair's tables, before the next pair takes them.
        groups = list(range(len(bases)))
    elif scale != scheme.scale(max(bases), SCORE_RANGE):
        # Weights are rounded to suit each pair, so no result depends on the batch.
        scales = {count: scheme.scale(count, SCORE_RANGE) for count in set(bases)}
        groups = [scales[count] for count in bases]
    elif (batch := _Batch(firsts, seconds, bases, scheme, options)).fits(budget) or is_one:
        return iter([batch.hits(budget)])
    else:
        groups = (np.argsort(bases, kind="stable").argsort() < len(bases) // 2).tolist()
    return _hits_by_group(firsts, seconds, groups, options, budget)


def _hits_by_group(
    firsts: list[EncodedRna],
    seconds: list[EncodedRna],
    groups: list[int],
    options: AlignOptions,
    budget: MemoryBudget,
) -> Iterator[Iterable[Hits]]:
    """In the order of the pairs. A group is aligned at its first pair, and freed at its last."""
    hits: dict[int, Iterator[Hits]] = {}
    left = Counter(groups)
    for group in groups:
        if group not in hits:
            chosen = [each == group for each in groups]
            sides = list(compress(firsts, chosen)), list(compress(seconds, chosen))
            hits[group] = chain.from_iterable(_hits_of_pairs(*sides, options, budget))
        left[group] -= 1
        yield [next(hits[group] if left[group] else hits.pop(group))]


class _Batch:
    """Pairs that share one set of gains and tables. `bases` has the total length of each."""

    def __init__(
        self,
        firsts: list[EncodedRna],
        seconds: list[EncodedRna],
        bases: list[int],
        scheme: Scheme,
        options: AlignOptions,
    ) -> None:
        self._firsts, self._seconds, self._bases = firsts, seconds, sum(bases)
        self._scheme, self._options = scheme, options
        self._gains = gains = scheme.gains(bases[0], SCORE_RANGE)
        # Nothing of a motif may be left out.
        locality_f = "closed" if options.mode == "motif" else options.locality
        self._f, self._record_f, f = _packed(firsts, forest_rules(gains, locality_f))
        self._g, self._record_g, g = _packed(seconds, forest_rules(gains, options.locality))
        self._plan = TablePlan(f, g, gapped=options.locality == "gapped")
        memory, steps = self._plan.cost
        shared = _BYTES_PER_BASE * self._bases if len(bases) > 1 else 0
        self._cost = Cost(memory + shared, steps * len(bases))

    def fits(self, budget: MemoryBudget) -> bool:
        memory, steps = self._cost
        return memory <= min(budget.limit, _MOST_BATCH_BYTES) and steps <= STEPS_PER_CALL

    def hits(self, budget: MemoryBudget) -> Iterable[Hits]:
        """The kernels run at once; the alignments are made as they are read."""
        firsts, seconds, plan, arcs = self._firsts, self._seconds, self._plan, self._gains.arcs
        job = f"aligning {firsts[0].rna.name!r} with {seconds[0].rna.name!r}"
        with budget.reserve(self._cost, job, METHOD_ADVICE):
            batch = PairBatch(
                self._f,
                self._g,
                self._record_f,
                self._record_g,
                MODES.index(self._options.mode),
                self._scheme.scores,
                plan.allocate(self._gains),
                empty_traceback(plan.f.slots + plan.g.slots, arcs),
                empty_results(len(firsts), self._bases, arcs),
            )
            align = align_gapped if plan.gapped else align_by_arcs if arcs else align_by_forest
            for start, stop in plan.calls():
                align(batch, start, stop)
            best = alignments_of(batch.results, firsts, seconds, self._scheme, self._options)
            if self._options.suboptimal is not None:
                return [[next(best), *self._suboptimal_hits(batch)]]
            return ([hit] for hit in best)

    def _suboptimal_hits(self, batch: PairBatch) -> Iterator[Alignment]:
        """For a batch of one, whose packed arrays are therefore those of its two RNAs."""
        f, g, results = batch.f, batch.g, batch.results
        filled = FilledForests(SizedForest(f.forests), SizedForest(g.forests), batch.tables)
        for hit in find_hits(filled, self._options)[1:]:
            write_hit(
                filled.forests, f.bases, g.bases, hit, batch.scores, batch.traceback, results, 0
            )
            yield from alignments_of(
                results, self._firsts, self._seconds, self._scheme, self._options
            )


def _packed(
    rnas: list[EncodedRna], rules: ForestRules
) -> tuple[PackedForests, Int64Array, ForestSizes]:
    """Each RNA packed once, the record that stands for each of `rnas`, and the largest sizes."""
    record_of: dict[EncodedRna, int] = {}
    records = np.array([record_of.setdefault(rna, len(record_of)) for rna in rnas], np.int64)
    packed, largest = pack(list(record_of), rules)
    return packed, records, largest
