"""The letters that files use for bases and gaps."""

import re

from stemloom.rna.alphabet import GAP, LETTERS, as_rna
from stemloom.rna.errors import InputError

GAP_SYMBOLS = "-._~"

# Symbols of the Sprinzl tRNA compilation and tRNAdb that are neither IUPAC letters nor gaps,
# by parent base. Those that are brackets, digits or `&` cannot be told from other notation.
_MODIFIED = {
    "A": '"/+*=E^I',
    "C": "?'%",
    "G": "#LQ;",
    "U": "PΨψJF!$",
    "N": "XOZ",
}
_PARENT = {
    symbol: parent for parent, symbols in _MODIFIED.items() for symbol in symbols + symbols.lower()
}
_AS_GAPS = str.maketrans(GAP_SYMBOLS, GAP * len(GAP_SYMBOLS))
_NOT_IUPAC = re.compile(f"[^{LETTERS}{GAP}]")
_AMINO_ACID_ONLY = re.compile("[EFILPQ]", re.IGNORECASE)


def as_iupac(text: str) -> tuple[str, list[str]]:
    """The text in IUPAC letters and `-`, and a warning for each kind of letter it replaced.

    >>> as_iupac("gt.P")
    ('GU-U', ["read the modified base 'P' as U"])
    """
    letters = as_rna(text).translate(_AS_GAPS)
    unknown = dict.fromkeys(_NOT_IUPAC.findall(letters))
    if not unknown:
        return letters, []
    if "&" in unknown:
        raise InputError("two strands joined by '&' are not supported; give each as its own record")
    if is_protein(letters):
        raise InputError(f"{text[:20]!r} looks like protein or prose; expected an RNA sequence")
    for symbol in unknown:
        if symbol not in _PARENT:
            raise InputError(
                f"the sequence has {symbol!r} at position {letters.index(symbol) + 1}; "
                "expected A, C, G, U, T or another IUPAC letter"
            )
    changes = [f"read the modified base {symbol!r} as {_PARENT[symbol]}" for symbol in unknown]
    return letters.translate(
        str.maketrans({symbol: _PARENT[symbol] for symbol in unknown})
    ), changes


def is_protein(letters: str) -> bool:
    """Even a heavily modified tRNA is three quarters A, C, G and U; a protein is one quarter."""
    residues = letters.replace(GAP, "")
    plain = sum(map(residues.count, "ACGUN"))
    return (
        bool(_AMINO_ACID_ONLY.search(residues))
        and len(residues) > 4
        and plain < 0.6 * len(residues)
    )
