"""A minimum-free-energy structure under a span limit, in time and memory linear in the length.

ViennaRNA's sliding window (RNALfold) gives the minimum, but only local structures: the best stem
from each start, unless a later one encloses it. Every exterior stem of an optimal structure is part
of one of these, so the best chain of such stems is optimal. Energies here are in 0.01 kcal/mol.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from stemloom.folding.vienna.fold_input import FoldInput, ScoredStructure
from stemloom.folding.vienna.tasks import fold_compound, scored_structure
from stemloom.rna.structure import UNPAIRED, parse_pairs


class _LocalStructure(NamedTuple):
    """A structure of the bases from `start` on, with an unpaired neighbour at either end."""

    start: int
    structure: str


class _ExteriorStem(NamedTuple):
    """The pair (i, j) and all that it encloses in `local`, with its energy as an outermost stem."""

    i: int
    j: int
    energy: int
    local: _LocalStructure


def suits_sliding_window(fold_input: FoldInput) -> bool:
    """Whether `mfe_by_window` applies, and saves work."""
    return (
        not fold_input.is_alignment
        and not fold_input.constraint
        and not fold_input.options.quadruplexes
        and fold_input.length > 3 * fold_input.span
    )


def mfe_by_window(fold_input: FoldInput) -> ScoredStructure | None:
    """A structure of minimum free energy, or None if the local ones do not add up to one."""
    locals_: list[_LocalStructure] = []

    def keep(first: int, _last: int, structure: str, _energy: float, _: object) -> None:
        if "(" in structure:
            i, j = first - 1 + structure.index("("), first - 1 + structure.rindex(")")
            before, after = UNPAIRED * (i > 0), UNPAIRED * (j + 1 < fold_input.length)
            locals_.append(
                _LocalStructure(i - len(before), before + structure.strip(UNPAIRED) + after)
            )

    minimum = fold_compound(fold_input, "WINDOW", window_size=fold_input.span).mfe_window_cb(keep)
    # Only a stem's best energy counts, which keeps the candidates to a few for each base.
    stems: list[dict[int, _ExteriorStem]] = [{} for _ in range(fold_input.length)]
    for stem in (stem for local in locals_ for stem in _stems_of(fold_input, local)):
        if stem.energy < 0 and stem.energy <= stems[stem.i].get(stem.j, stem).energy:
            stems[stem.i][stem.j] = stem
    best = _best_chain(stems)
    # The minimum comes in single precision.
    return best if math.isclose(best.energy, minimum, rel_tol=2e-7, abs_tol=0.005) else None


def _stems_of(fold_input: FoldInput, local: _LocalStructure) -> Iterator[_ExteriorStem]:
    """Each pair of a local structure, evaluated as if it were a stem of the exterior loop."""
    import RNA

    start, structure = local
    compound = fold_compound(fold_input.part(start, start + len(structure)), "EVAL_ONLY")
    table, pairs = RNA.ptable(structure), parse_pairs(structure)
    stacked = {(i - 1, j + 1) for i, j in pairs}
    unenclosed: list[tuple[int, int]] = []  # (5' base, energy inside), leftmost last
    for i, j in reversed(pairs):
        inside = compound.eval_loop_pt(i + 1, table)
        while unenclosed and unenclosed[-1][0] < j:
            inside += unenclosed.pop()[1]
        unenclosed.append((i, inside))
        if (i, j) in stacked or not fold_input.options.no_lonely_pairs:
            # `eval_ext_stem` crashes without folding tables; loop 0 is the exterior one.
            alone = f"{UNPAIRED * i}({UNPAIRED * (j - i - 1)})".ljust(len(structure), UNPAIRED)
            outside = compound.eval_loop_pt(0, RNA.ptable(alone))
            yield _ExteriorStem(start + i, start + j, inside + outside, local)


def _best_chain(stems: list[dict[int, _ExteriorStem]]) -> ScoredStructure:
    """best[i] = min(best[i + 1], energy + best[j + 1] for each stem (i, j))."""
    length = len(stems)
    best = [0] * (length + 1)
    chosen: list[_ExteriorStem | None] = [None] * length
    for i in reversed(range(length)):
        best[i] = best[i + 1]
        for stem in stems[i].values():
            if stem.energy + best[stem.j + 1] < best[i]:
                best[i], chosen[i] = stem.energy + best[stem.j + 1], stem
    pieces, i = [], 0
    while i < length:
        piece = UNPAIRED
        if first := chosen[i]:
            piece = first.local.structure[i - first.local.start : first.j + 1 - first.local.start]
        pieces.append(piece)
        i += len(piece)
    return scored_structure(best[0] / 100, "".join(pieces))
