"""A record with its ensemble, for people to read. It reads back as plain dot-bracket."""

from stemloom.formats.dot_bracket import format_dot_bracket
from stemloom.rna.ensemble import Ensemble
from stemloom.rna.molecule import Rna

_LEAST_SHOWN = 0.1
_CLEAR_MAJORITY = 2 / 3


def format_with_ensemble(rna: Rna) -> str:
    """Dot-bracket, the line that `RNAfold -p` adds, and the likely pairs as comments."""
    ensemble = rna.ensemble
    if ensemble is None:
        return format_dot_bracket(rna)
    likely = [pair for pair in ensemble.pairs if pair.probability >= _LEAST_SHOWN]
    lines = [
        f"{_tendencies(ensemble, len(rna))} [{ensemble.ensemble_energy or 0:6.2f}]",
        f"# engine {ensemble.engine}; {len(likely):,} of {len(ensemble.pairs):,} pairs reach "
        f"{_LEAST_SHOWN}; --format json has all",
        *(
            f"# {rna.sequence[i - 1]}{i}-{rna.sequence[j - 1]}{j} {probability:.3f}"
            for i, j, probability, _ in likely
        ),
    ]
    return format_dot_bracket(rna) + "".join(f"{line}\n" for line in lines)


def _tendencies(ensemble: Ensemble, length: int) -> str:
    opens, closes = [0.0] * length, [0.0] * length
    for i, j, probability, _ in ensemble.pairs:
        opens[i - 1] += probability
        closes[j - 1] += probability
    return "".join(map(_tendency, opens, closes))


def _tendency(opens: float, closes: float) -> str:
    """`.()` for a clear majority, `,{}` for a weak one, and `|` for paired either way."""
    paired = opens + closes
    for chance, symbol in (1 - paired, "."), (opens, "("), (closes, ")"):
        if chance > _CLEAR_MAJORITY:
            return symbol
    if paired <= 0.5:
        return ","
    if max(opens, closes) <= _CLEAR_MAJORITY * paired:
        return "|"
    return "{" if opens > closes else "}"
