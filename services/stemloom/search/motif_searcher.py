"""Motif search in one target: folding it, choosing the hits to keep, and their p-values."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from random import Random

from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.align import align_forests
from stemloom.folding.ensembles import quick_structure
from stemloom.folding.mccaskill.partition import partition_cost
from stemloom.folding.options import FoldOptions
from stemloom.folding.structures import fold_records, with_structure
from stemloom.folding.vienna.session import Vienna
from stemloom.kernel.threads import ordered_chain
from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import BASES
from stemloom.rna.errors import counted
from stemloom.rna.limits import MAX_LENGTH, Cost
from stemloom.rna.molecule import Rna
from stemloom.search.motif_alignment import motif_hits
from stemloom.search.motif_hits import TargetHits, signed_score
from stemloom.search.options import DEFAULT_SPAN, SearchOptions
from stemloom.search.shuffle import shuffled

# The default cutoff lies this share of the way from the motif's score against itself down to the
# score of deleting all of it.
_DEFAULT_CUTOFF_LOSS = 1 / 8
_ADVICE = "use fewer --shuffles or a smaller --max-span, or split the record"


class MotifSearcher:
    """A motif, prepared once for many targets. Threads may share it."""

    def __init__(self, motif: Rna, options: SearchOptions, vienna: Vienna) -> None:
        self._options, self._aligning, self._vienna = options, options.for_alignment(), vienna
        self._motif = EncodedRna(motif, vienna)
        span = options.max_span or min(max(DEFAULT_SPAN, 3 * len(motif) // 2), MAX_LENGTH)
        self._folding = FoldOptions("mea", max_span=span)
        self._warnings = self._motif.warnings
        if span < (widest := max((j - i + 1 for i, j in self._motif.rna.pairs), default=0)):
            self._warnings += (
                f"a pair of the motif spans {widest:,} bases, but folding allows {span:,}; "
                "raise --max-span",
            )
        self._cutoff = self._signed_cutoff()

    def search(self, target: Rna, threads: int) -> TargetHits:
        """The hits in one target, best first. `threads` share its shuffles."""
        shuffles = self._options.shuffles if _has_bases(target) else 0
        self._refuse_if_too_large(target, shuffles)
        structured, warnings = self._with_structure(target)
        hits = list(islice(self._hits_within_cutoff(structured), self._options.top))
        if hits and shuffles:
            hits = self._with_p_values(hits, target, threads)
        if (limit := self._options.max_p_value) is not None:
            hits = [hit for hit in hits if (hit.p_value or 1) <= limit]
        return TargetHits(hits, (*self._warnings, *warnings, *self._warnings_for(target)))

    def _signed_cutoff(self) -> float:
        weights, motif = self._options.scoring.weights, self._motif
        sign = 1 if weights.objective == "similarity" else -1
        if self._options.cutoff is not None:
            return sign * self._options.cutoff
        copy = align_forests(motif, motif, self._aligning, self._vienna.budget)[0]
        length, pairs = len(motif.rna), len(motif.rna.nested_pairs)
        deleted = length * weights.base_indel + pairs * weights.pair_indel
        if copy.method == "arcs":
            deleted = (length - 2 * pairs) * weights.base_indel + pairs * weights.arc_removing
        return signed_score(copy) - _DEFAULT_CUTOFF_LOSS * (signed_score(copy) - sign * deleted)

    def _refuse_if_too_large(self, target: Rna, shuffles: int) -> None:
        if folds := shuffles + (target.structure is None):
            memory, steps = partition_cost(len(target), self._folding.max_span)
            job = f"folding record {target.name!r} and {counted(shuffles, 'shuffle')} of it"
            with self._vienna.budget.reserve(Cost(memory, folds * steps), job, _ADVICE):
                pass

    def _with_structure(self, target: Rna) -> tuple[Rna, tuple[str, ...]]:
        if _is_sequence_only(target):
            return self._folded(target.name, target.sequence), ()
        if target.structure is not None or target.ensemble is not None:
            return with_structure(target, self._vienna)
        (folded,) = fold_records([target], self._folding, self._vienna.budget, threads=1)
        return folded.rnas[0], folded.warnings

    def _folded(self, name: str, sequence: str) -> Rna:
        """Targets and their shuffles must be folded alike, or p-values would be biased."""
        return Rna(name, sequence, quick_structure(sequence, self._folding, self._vienna.budget))

    def _hits_within_cutoff(self, target: Rna) -> Iterator[Alignment]:
        """Under the default cutoff, the best hit is kept whatever it scores."""
        for rank, hit in enumerate(motif_hits(self._motif, target, self._aligning, self._vienna)):
            if signed_score(hit) < self._cutoff and (rank or self._options.cutoff is not None):
                return
            yield hit

    def _with_p_values(self, hits: list[Alignment], target: Rna, threads: int) -> list[Alignment]:
        def best_of_shuffle(number: int) -> Iterator[float]:
            rng = Random(f"{self._options.seed} {number} {target.sequence}")
            shuffle = self._folded(target.name, shuffled(target.sequence, rng))
            best = next(motif_hits(self._motif, shuffle, self._aligning, self._vienna), None)
            yield -math.inf if best is None else signed_score(best)

        null_scores = list(ordered_chain(best_of_shuffle, range(self._options.shuffles), threads))
        return [replace(hit, p_value=_p_value(signed_score(hit), null_scores)) for hit in hits]

    def _warnings_for(self, target: Rna) -> Iterator[str]:
        if crossing := len(target.pairs) - len(target.nested_pairs):
            yield (
                f"record {target.name!r}: {counted(crossing, 'crossing pair')} of "
                f"{len(target.pairs):,} set aside, and shown as unpaired"
            )
        if self._options.shuffles and not _has_bases(target):
            yield "a target without A, C, G or U has no shuffles that fold, and so no p-values"
        elif self._options.shuffles and not _is_sequence_only(target):
            yield (
                "p-values are rough for a target that brings a structure, an ensemble or a guide "
                "to folding, since its shuffles are folded from sequence alone"
            )


def _p_value(observed: float, null_scores: list[float]) -> float:
    """The target counts as one of its own shuffles, so the estimate is valid and never 0."""
    return (1 + sum(score >= observed for score in null_scores)) / (1 + len(null_scores))


def _has_bases(rna: Rna) -> bool:
    return any(base in rna.sequence for base in BASES)


def _is_sequence_only(rna: Rna) -> bool:
    return not (rna.structure or rna.ensemble or rna.constraint or rna.is_probed)
