"""A minimum-free-energy structure under a span limit, in time and memory linear in the length.

ViennaRNA's sliding window gives the minimum, and local structures in place of a global one: the
best stem from each start, unless a later one encloses it. So every outermost stem of an optimum
is part of a local structure, and the best chain of such parts is an optimum. Energies here are
in hundredths of a kcal/mol.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from stemloom.folding.vienna.fold_input import FoldInput, Scored
from stemloom.folding.vienna.tasks import compound, scored
from stemloom.rna.structure import UNPAIRED, parse_pairs


class _Local(NamedTuple):
    """A structure of the bases from `start` on, with an unpaired neighbour at either end."""

    start: int
    structure: str


class _Stem(NamedTuple):
    """The pair (i, j) and all that it encloses in `local`, with its energy as an outermost stem."""

    i: int
    j: int
    energy: int
    local: _Local


def fits_a_window(problem: FoldInput) -> bool:
    """Whether `mfe_by_window` applies, and saves work."""
    return not problem.is_alignment and not problem.constraint and problem.length > 3 * problem.span


def mfe_by_window(problem: FoldInput) -> Scored | None:
    """A structure of minimum free energy, or None if the local ones do not add up to one."""
    locals_: list[_Local] = []

    def keep(first: int, _last: int, structure: str, _energy: float, _: object) -> None:
        if "(" in structure:
            i, j = first - 1 + structure.index("("), first - 1 + structure.rindex(")")
            before, after = UNPAIRED * (i > 0), UNPAIRED * (j + 1 < problem.length)
            locals_.append(_Local(i - len(before), before + structure.strip(UNPAIRED) + after))

    minimum = compound(problem, "WINDOW", window_size=problem.span).mfe_window_cb(keep)
    # Only a stem's best energy counts, which keeps the candidates to a few for each base.
    stems: list[dict[int, _Stem]] = [{} for _ in range(problem.length)]
    for stem in (stem for local in locals_ for stem in _stems_of(problem, local)):
        if stem.energy < 0 and stem.energy <= stems[stem.i].get(stem.j, stem).energy:
            stems[stem.i][stem.j] = stem
    best = _best_chain(stems)
    # The minimum comes in single precision.
    return best if math.isclose(best.energy, minimum, rel_tol=2e-7, abs_tol=0.005) else None


def _stems_of(problem: FoldInput, local: _Local) -> Iterator[_Stem]:
    import RNA

    start, structure = local
    folder = compound(problem.part(start, start + len(structure)), "EVAL_ONLY")
    table, pairs = RNA.ptable(structure), parse_pairs(structure)
    stacked = {(i - 1, j + 1) for i, j in pairs}
    unenclosed: list[tuple[int, int]] = []  # (5' base, energy inside), leftmost last
    for i, j in reversed(pairs):
        inside = folder.eval_loop_pt(i + 1, table)
        while unenclosed and unenclosed[-1][0] < j:
            inside += unenclosed.pop()[1]
        unenclosed.append((i, inside))
        if (i, j) in stacked or not problem.options.no_lonely_pairs:
            # `eval_ext_stem` crashes without folding tables; loop 0 is the exterior one.
            alone = f"{UNPAIRED * i}({UNPAIRED * (j - i - 1)})".ljust(len(structure), UNPAIRED)
            outside = folder.eval_loop_pt(0, RNA.ptable(alone))
            yield _Stem(start + i, start + j, inside + outside, local)


def _best_chain(stems: list[dict[int, _Stem]]) -> Scored:
    """best[i] = min(best[i + 1], energy + best[j + 1] for each stem (i, j))."""
    length = len(stems)
    best = [0] * (length + 1)
    chosen: list[_Stem | None] = [None] * length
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
    return scored(best[0] / 100, "".join(pieces))
