"""The p-value of two RNAs by sequence and structure, from the match network of `sankoff`."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from stemloom.alignment.significance.combination import best_of
from stemloom.alignment.significance.null import Compositions, Floats, covariates_of, fitted_null
from stemloom.alignment.significance.regions import Region
from stemloom.alignment.significance.sequence import Joined, batch_scores, letters_of
from stemloom.kernel.threads import ordered_chain
from stemloom.rna.alphabet import BASES
from stemloom.rna.limits import MemoryBudget

if TYPE_CHECKING:
    from stemloom.alignment.sankoff.folded import FoldedRna

IndexPair = tuple[int, int]

# The network was fitted on no RNA with fewer known bases, and takes any two such for relatives.
FEWEST_BASES = 30
# The null was fitted up to here.
LONGEST = 1_500


class StructureTest:
    """Regions are known by their index. Each is folded once, and each pair compared once."""

    def __init__(self, regions: Sequence[Region], budget: MemoryBudget, threads: int) -> None:
        self._regions, self._budget, self._threads = regions, budget, threads
        self._folded: dict[int, FoldedRna] = {}
        self._p: dict[IndexPair, float] = {}

    def p_values(self, pairs: list[IndexPair]) -> Floats:
        """They allow for the choice of both regions."""
        if new := sorted(set(pairs) - self._p.keys()):
            unfolded = sorted({x for pair in new for x in pair} - self._folded.keys())
            folded = ordered_chain(lambda x: [self._fold(x)], unfolded, self._threads)
            self._folded.update(zip(unfolded, folded, strict=True))
            found = ordered_chain(lambda pair: [self._compare(*pair)], new, self._threads)
            self._p.update(zip(new, found, strict=True))
        return np.array([self._p[pair] for pair in pairs])

    # The networks are imported late, since most families are told by sequence alone.
    def _fold(self, x: int) -> "FoldedRna":
        from stemloom.alignment.sankoff.folded import fold_for_alignment

        return fold_for_alignment(self._regions[x].plain(), self._budget, "flanked")

    def _compare(self, x: int, y: int) -> float:
        from stemloom.alignment.sankoff.align import compare

        a, b = self._folded[x], self._folded[y]
        log_p = structure_log_p(a, b, compare(a, b, (), self._budget).log_odds)
        return float(best_of(math.exp(log_p), self._regions[x].trials * self._regions[y].trials))


def can_judge(sequence: str, longest: int = LONGEST) -> bool:
    """Whether the match network's log odds mean anything for this RNA."""
    return len(sequence) <= longest and bool(
        np.count_nonzero(letters_of(sequence) < len(BASES)) >= FEWEST_BASES
    )


def structure_log_p(a: "FoldedRna", b: "FoldedRna", log_odds: float) -> float:
    """From the network's `log_odds` for two flanked RNAs without repeats."""
    return float(fitted_null("structure").log_p(*score_and_covariates(a, b, log_odds)))


def score_and_covariates(a: "FoldedRna", b: "FoldedRna", log_odds: float) -> tuple[Floats, Floats]:
    """The score is the mean of the network's and the pair HMM's, as in `cluster`."""
    x, y = letters_of(a.rna.sequence), letters_of(b.rna.sequence)
    score = (log_odds + batch_scores([x], Joined.of([y]))[0, 0]) / 2
    of_sequences = covariates_of(Compositions.of([x]), Compositions.of([y]))[0, 0]
    # Two well-folded RNAs score higher than two others, related or not.
    paired = [2 * float((each.pairs.probability**2).sum()) / len(each.rna) for each in (a, b)]
    known = [each.rna.structure is not None for each in (a, b)]
    both = paired[0] * paired[1]
    of_structures = sum(paired), both, both**2, sum(known), all(known), all(known) * both
    return score, np.append(of_sequences, of_structures)
