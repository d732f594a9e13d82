"""The p-value of two RNAs by sequence and structure, from the match network of `sankoff`."""

from typing import TYPE_CHECKING

import numpy as np

from stemloom.alignment.significance.null import Compositions, Floats, covariates_of, fitted_null
from stemloom.alignment.significance.sequence import Joined, batch_scores, letters_of
from stemloom.rna.alphabet import BASES

if TYPE_CHECKING:
    from stemloom.alignment.sankoff.folded import FoldedRna

# The network was fitted on no RNA with fewer known bases, and takes any two such for relatives.
FEWEST_BASES = 30
# The null was fitted up to here.
LONGEST = 1_500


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
