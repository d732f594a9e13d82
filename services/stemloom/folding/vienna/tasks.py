"""Calls of ViennaRNA. Each takes a `FoldInput`, and returns plain values that pickle quickly."""

import math
from array import array
from typing import Any, NamedTuple

from stemloom.folding.constraints import obeys
from stemloom.folding.vienna.fold_input import FoldInput, Scored
from stemloom.rna.errors import InputError, LimitError, ServiceError
from stemloom.rna.structure import parse_pairs

# What ViennaRNA reports, or more, where a sum has run out of range.
_INFINITE_ENERGY = 99_999
# It scales for an ensemble 7% below the energy it is given; rigid ones need less, loose ones more.
_SCALE_GUESSES = (1.0, 0.94, 1.06)
_MOST_AFTER_ROUNDING = 1.001
_DIRECTIONS = {"|": 0, "<": 1, ">": -1}


class PairColumns(NamedTuple):
    """An ensemble's free energy, and its pairs in order of i, then j. Positions are 0-based."""

    energy: float
    i: "array[int]"
    j: "array[int]"
    probability: "array[float]"
    stacking: "array[float]"


def compound(problem: FoldInput, mode: str = "DEFAULT", **details: int) -> Any:
    """ViennaRNA's `fold_compound`. `mode` ends the name of one of its `OPTION_` flags."""
    import RNA

    options, flag = problem.options, getattr(RNA, f"OPTION_{mode}")
    model = RNA.md(
        temperature=options.temperature,
        noLP=int(options.no_lonely_pairs),
        max_bp_span=problem.span,
        **details,
    )
    sequences = list(problem.rows) if problem.is_alignment else problem.rows[0]
    folder = RNA.fold_compound(sequences, model, flag)
    if problem.constraint and mode == "DEFAULT":
        _constrain(folder, problem.constraint)
    if problem.reactivities:
        slope, intercept = options.shape_slope, options.shape_intercept
        folder.sc_add_SHAPE_deigan([0.0, *problem.reactivities], slope, intercept, flag)
    return folder


def _constrain(folder: Any, constraint: str) -> None:
    import RNA

    folder.hc_add_from_db(constraint, RNA.CONSTRAINT_DB_DEFAULT | RNA.CONSTRAINT_DB_ENFORCE_BP)
    # That leaves a base marked < or > free to stay unpaired.
    must_pair = RNA.CONSTRAINT_CONTEXT_ALL_LOOPS | RNA.CONSTRAINT_CONTEXT_ENFORCE
    for position, symbol in enumerate(constraint, 1):
        if symbol in _DIRECTIONS:
            folder.hc_add_bp_nonspecific(position, _DIRECTIONS[symbol], must_pair)


def scored(energy: float, structure: str) -> Scored:
    """With the energy in the hundredths that ViennaRNA counts in."""
    return Scored(round(energy, 2) + 0.0, structure)


def minimise(folder: Any, problem: FoldInput) -> Scored:
    """Fill the energy tables. All else needs a structure to exist, so this comes first."""
    structure, energy = folder.mfe()
    if problem.constraint and not obeys(structure, problem.constraint):
        raise InputError(
            "no structure meets the constraint; a base that must pair needs a complementary "
            "partner that the constraint, the span limit and the rule on lonely pairs allow"
        )
    return scored(energy, structure)


def mfe(problem: FoldInput) -> Scored:
    """A structure of minimum free energy."""
    return minimise(compound(problem), problem)


def evaluate(problem: FoldInput, structure: str) -> Scored:
    """A structure's energy; for an alignment, the mean of the rows less the covariation bonus."""
    if problem.is_alignment:
        folder = compound(problem._replace(constraint=None))
        bonus = folder.eval_covar_structure(structure)
        return scored(folder.eval_structure(structure) - bonus, structure)
    # Outermost stems add up, each with its two neighbours, so length is no limit.
    energy, end = 0.0, -1
    for i, j in parse_pairs(structure):
        if i > end:
            start, stop, end = max(i - 1, 0), min(j + 2, problem.length), j
            stem = "." * (i - start) + structure[i : j + 1] + "." * (stop - j - 1)
            energy += compound(problem.part(start, stop), "EVAL_ONLY").eval_structure(stem)
    return scored(energy, structure)


def _partition(folder: Any, problem: FoldInput) -> float:
    lowest = minimise(folder, problem).energy
    for guess in _SCALE_GUESSES:
        folder.exp_params_rescale(lowest * guess)
        energy: float = folder.pf()[1]
        if math.isfinite(energy) and energy < _INFINITE_ENERGY:
            return energy
    raise _out_of_range()


def _out_of_range() -> LimitError:
    return LimitError(
        "the weights of its structures span more than floating point can hold; "
        "set --max-span, or fold shorter parts"
    )


def pair_probabilities(problem: FoldInput, floor: float) -> PairColumns:
    """The pairs with a probability of at least `floor`. An alignment's `stacking` is NaN."""
    folder = compound(problem)
    energy = _partition(folder, problem)
    pairs = sorted((pair.i, pair.j, pair.p) for pair in folder.plist_from_probs(floor))
    if not all(probability < _MOST_AFTER_ROUNDING for _, _, probability in pairs):
        raise _out_of_range()
    stacks = () if problem.is_alignment else folder.stack_prob(floor / 1_000)
    stacking = {(stack.i, stack.j): stack.p for stack in stacks}
    unlisted = math.nan if problem.is_alignment else 0.0
    return PairColumns(
        energy,
        array("q", [i - 1 for i, _, _ in pairs]),
        array("q", [j - 1 for _, j, _ in pairs]),
        array("d", [min(p, 1.0) for _, _, p in pairs]),
        array("d", [min(stacking.get((i, j), unlisted), p, 1.0) for i, j, p in pairs]),
    )


def sample(problem: FoldInput, count: int) -> list[Scored]:
    """Structures drawn by their Boltzmann weights, with replacement."""
    import RNA

    folder = compound(problem, uniq_ML=1, compute_bpp=0)
    _partition(folder, problem)
    RNA.init_rand(problem.options.seed)
    structures = folder.pbacktrack(count)
    if len(structures) != count:
        raise ServiceError(f"ViennaRNA drew only {len(structures):,} of {count:,} samples")
    return [scored(folder.eval_structure(structure), structure) for structure in structures]
