"""A record with its ensemble, for people to read. It reads back as plain dot-bracket."""

from stemloom.formats.records.dot_bracket import format_dot_bracket
from stemloom.rna.ensemble import Ensemble
from stemloom.rna.molecule import Rna

_MIN_PROBABILITY = 0.1
_STRONG = 2 / 3


def format_with_ensemble(rna: Rna) -> str:
    """Dot-bracket, the line that `RNAfold -p` adds, and the likely pairs as comments."""
    ensemble = rna.ensemble
    if ensemble is None:
        return format_dot_bracket(rna)
    likely = [pair for pair in ensemble.pairs if pair.probability >= _MIN_PROBABILITY]
    lines = [
        f"{_pairing_summary(ensemble, len(rna))} [{ensemble.ensemble_energy or 0:6.2f}]",
        f"# engine {ensemble.engine}; {len(likely):,} of {len(ensemble.pairs):,} pairs reach "
        f"{_MIN_PROBABILITY}; --format json has all",
        *(
            f"# {rna.sequence[i - 1]}{i}-{rna.sequence[j - 1]}{j} {probability:.3f}"
            for i, j, probability, _ in likely
        ),
    ]
    return format_dot_bracket(rna) + "".join(f"{line}\n" for line in lines)


def _pairing_summary(ensemble: Ensemble, length: int) -> str:
    opens, closes = [0.0] * length, [0.0] * length
    for i, j, probability, _ in ensemble.pairs:
        opens[i - 1] += probability
        closes[j - 1] += probability
    return "".join(map(_summary_symbol, opens, closes))


def _summary_symbol(opens: float, closes: float) -> str:
    """RNAfold's symbols: `.()` above 2/3, `,{}` if weaker, and `|` for paired either way."""
    paired = opens + closes
    for probability, symbol in (1 - paired, "."), (opens, "("), (closes, ")"):
        if probability > _STRONG:
            return symbol
    if paired <= 0.5:
        return ","
    if max(opens, closes) <= _STRONG * paired:
        return "|"
    return "{" if opens > closes else "}"
