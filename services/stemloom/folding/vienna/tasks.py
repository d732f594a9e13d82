"""Calls of ViennaRNA. Each takes a `FoldInput`, and returns plain values that pickle quickly."""

import math
from array import array
from functools import cache
from typing import Any, NamedTuple

from stemloom.folding.constraints import satisfies
from stemloom.folding.options import DEFAULT_PARAMETERS
from stemloom.folding.vienna.fold_input import FoldInput, ScoredStructure, as_pairs_only
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import InputError, LimitError, ServiceError
from stemloom.rna.structure import parse_pairs

# ViennaRNA reports at least this energy when the partition function is out of range.
_INFINITE_ENERGY = 99_999
# ViennaRNA scales Boltzmann weights for an ensemble free energy 7% below the energy it is given.
# If they overflow or underflow, the minimum free energy is tried again times the next factor.
_SCALE_GUESSES = (1.0, 0.94, 1.06)
_MAX_PROBABILITY = 1.001  # allows for rounding errors
_DNA_PARAMETERS = {"dna": "dna_mathews2004", "dna1999": "dna_mathews1999"}
_DIRECTIONS = {"|": 0, "<": 1, ">": -1}


class ViennaPairList(NamedTuple):
    """An ensemble's free energy, and its pairs in order of i, then j. Positions are 0-based."""

    energy: float
    i: "array[int]"
    j: "array[int]"
    probability: "array[float]"
    stacking: "array[float]"


def is_before_2_8() -> bool:
    import RNA

    return bool(RNA.__version__.startswith("2.7."))


def fold_compound(fold_input: FoldInput, mode: str = "DEFAULT", **details: int) -> Any:
    """ViennaRNA's `fold_compound`. `mode` ends the name of one of its `OPTION_` flags."""
    import RNA

    options, flag = fold_input.options, getattr(RNA, f"OPTION_{mode}")
    _load_parameters(options.parameters)
    model = RNA.md(
        temperature=options.temperature,
        noLP=int(options.no_lonely_pairs),
        max_bp_span=fold_input.span,
        circ=int(options.circular),
        gquad=int(options.quadruplexes),
        **details,
    )
    sequences = list(fold_input.rows) if fold_input.is_alignment else fold_input.rows[0]
    compound = RNA.fold_compound(sequences, model, flag)
    if fold_input.constraint and mode == "DEFAULT":
        _constrain(compound, fold_input.constraint)
    if energies := fold_input.pseudo_energies:
        if fold_input.is_alignment:
            _add_column_energies(compound, energies, fold_input.rows)
        else:
            compound.sc_set_stack([0.0, *energies], flag)
    return compound


@cache
def _load_parameters(name: str) -> None:
    """They are global, so a worker keeps to the set that it first loads."""
    import RNA

    if name != DEFAULT_PARAMETERS:
        known_as = _DNA_PARAMETERS.get(name, f"rna_{name}")
        RNA.params_load_from_string(getattr(RNA, f"parameter_set_{known_as}"))


def _add_column_energies(compound: Any, energies: tuple[float, ...], rows: tuple[str, ...]) -> None:
    """ViennaRNA counts each row's own bases, and crashes if `sc_set_stack` is given rows."""
    positions = [0] * len(rows)
    for energy, letters in zip(energies, zip(*rows, strict=True), strict=True):
        positions = [at + (letter != GAP) for at, letter in zip(positions, letters, strict=True)]
        if energy:
            by_row = [energy * (letter != GAP) for letter in letters]
            compound.sc_add_stack([max(at, 1) for at in positions], by_row)


def _constrain(compound: Any, constraint: str) -> None:
    import RNA

    compound.hc_add_from_db(constraint, RNA.CONSTRAINT_DB_DEFAULT | RNA.CONSTRAINT_DB_ENFORCE_BP)
    # That leaves a base marked < or > free to stay unpaired.
    must_pair = RNA.CONSTRAINT_CONTEXT_ALL_LOOPS | RNA.CONSTRAINT_CONTEXT_ENFORCE
    for position, symbol in enumerate(constraint, 1):
        if symbol in _DIRECTIONS:
            compound.hc_add_bp_nonspecific(position, _DIRECTIONS[symbol], must_pair)


def _weigh_pairs(compound: Any, weights: tuple[float, ...]) -> None:
    """A weight w for being paired gives the same probabilities as 1 / w for being unpaired.

    ViennaRNA rounds these energies to 0.01 kcal/mol.
    """
    import RNA

    kt = RNA.exp_param(compound.params.model_details).kT / 1_000
    compound.sc_set_up([0.0, *(kt * math.log(weight or 1) for weight in weights)])
    for position, weight in enumerate(weights, 1):
        if not weight:
            compound.hc_add_up(position)


def scored_structure(energy: float, structure: str) -> ScoredStructure:
    """A structure with its energy rounded to ViennaRNA's precision, 0.01 kcal/mol."""
    return ScoredStructure(round(energy, 2) + 0.0, structure)


def minimise(compound: Any, fold_input: FoldInput) -> ScoredStructure:
    """Fill the MFE tables. Other tasks call this first, to check that a structure exists."""
    structure, energy = compound.mfe()
    if fold_input.constraint and not satisfies(as_pairs_only(structure), fold_input.constraint):
        raise InputError(
            "no structure meets the constraint; a base that must pair needs a complementary "
            "partner that the constraint, the span limit and the rule on lonely pairs allow"
        )
    return scored_structure(energy, structure)


def mfe(fold_input: FoldInput) -> ScoredStructure:
    """A structure of minimum free energy."""
    return minimise(fold_compound(fold_input), fold_input)


def evaluate(fold_input: FoldInput, structure: str) -> ScoredStructure:
    """A structure's energy; for an alignment, the mean of the rows less the covariation bonus."""
    if fold_input.is_alignment:
        compound = fold_compound(fold_input._replace(constraint=None))
        bonus = compound.eval_covar_structure(structure)
        return scored_structure(compound.eval_structure(structure) - bonus, structure)
    if fold_input.options.circular:
        compound = fold_compound(fold_input._replace(constraint=None))
        return scored_structure(compound.eval_structure(structure), structure)
    # The energy is a sum over the exterior loop's stems, each with its two neighbouring bases.
    # Evaluating them one by one avoids ViennaRNA's limit on length.
    energy, end = 0.0, -1
    for i, j in parse_pairs(structure):
        if i > end:
            start, stop, end = max(i - 1, 0), min(j + 2, fold_input.length), j
            stem = "." * (i - start) + structure[i : j + 1] + "." * (stop - j - 1)
            energy += fold_compound(fold_input.part(start, stop), "EVAL_ONLY").eval_structure(stem)
    return scored_structure(energy, structure)


def _partition(compound: Any, fold_input: FoldInput) -> float:
    """Compute the partition function, and return the ensemble free energy."""
    lowest = minimise(compound, fold_input).energy
    for guess in _SCALE_GUESSES:
        compound.exp_params_rescale(lowest * guess)
        energy: float = compound.pf()[1]
        if math.isfinite(energy) and energy < _INFINITE_ENERGY:
            return energy
    raise _out_of_range()


def _out_of_range() -> LimitError:
    return LimitError(
        "the weights of its structures span more than floating point can hold; "
        "set --max-span, or fold shorter parts"
    )


def pair_probabilities(fold_input: FoldInput, cutoff: float) -> ViennaPairList:
    """The pairs with a probability of at least `cutoff`. Alignments and circles lack `stacking`."""
    compound = fold_compound(fold_input)
    if fold_input.pairing_weights:
        _weigh_pairs(compound, fold_input.pairing_weights)
    energy = _partition(compound, fold_input)
    pairs = sorted((pair.i, pair.j, pair.p) for pair in compound.plist_from_probs(cutoff))
    if not all(probability < _MAX_PROBABILITY for _, _, probability in pairs):
        raise _out_of_range()
    lacks_stacking = fold_input.is_alignment or fold_input.options.circular
    stacks = () if lacks_stacking else compound.stack_prob(cutoff / 1_000)
    stacking = {(stack.i, stack.j): stack.p for stack in stacks}
    if fold_input.pseudo_energies and is_before_2_8():
        # There `stack_prob` leaves out the pseudo-energies of the stack itself.
        energies, kt = (0.0, *fold_input.pseudo_energies), compound.exp_params.kT / 1_000
        for i, j in stacking:
            own = sum(round(energies[base], 2) for base in (i, i + 1, j - 1, j))
            stacking[i, j] *= math.exp(-own / kt)
    unlisted = math.nan if lacks_stacking else 0.0
    return ViennaPairList(
        energy,
        array("q", [i - 1 for i, _, _ in pairs]),
        array("q", [j - 1 for _, j, _ in pairs]),
        array("d", [min(p, 1.0) for _, _, p in pairs]),
        array("d", [min(stacking.get((i, j), unlisted), p, 1.0) for i, j, p in pairs]),
    )


def sample(fold_input: FoldInput, count: int) -> list[ScoredStructure]:
    """Structures drawn by their Boltzmann weights, with replacement."""
    import RNA

    compound = fold_compound(fold_input, uniq_ML=1, compute_bpp=0)
    _partition(compound, fold_input)
    RNA.init_rand(fold_input.options.seed)
    structures = compound.pbacktrack(count)
    if len(structures) != count:
        raise ServiceError(f"ViennaRNA drew only {len(structures):,} of {count:,} samples")
    return [
        scored_structure(compound.eval_structure(structure), structure) for structure in structures
    ]
