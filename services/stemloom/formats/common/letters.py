"""The letters that files use for bases and gaps."""

import re
from collections.abc import Callable, Iterable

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
# Pseudouridine, inosine and the unknown base are written so in any kind of file.
_USUAL_ANYWHERE = frozenset("PΨψIXpix")
# Nearly every tRNA has a pseudouridine or a dihydrouridine.
_SIGNS_OF_MODIFICATION = frozenset("PΨψD")
_MANY_SYMBOLS = 3
_STRAND_SEPARATOR = re.compile(r"&|III(?!I)(?<!IIII)")
_AS_GAPS = str.maketrans(GAP_SYMBOLS, GAP * len(GAP_SYMBOLS))
_NOT_IUPAC = re.compile(f"[^{LETTERS}{GAP}]")
_AMINO_ACID_ONLY = re.compile("[EFILPQ]", re.IGNORECASE)


def two_strands(separator: str) -> InputError:
    """The error for a record of several strands."""
    return InputError(
        f"two strands joined by {separator!r} are not supported; give each as its own record"
    )


def has_modified_bases(lines: Iterable[str]) -> bool:
    """Whether the sequences among these lines are plausibly in the notation of tRNAdb.

    >>> has_modified_bases(["GCGGAUUUALCUCAGDDGGGAGAGC"]), has_modified_bases(["GGGAC+GUCCC*"])
    (True, False)
    """
    symbols: set[str] = set()
    for line in lines:
        for word in () if line.startswith((">", "#")) else re.split(r"[\s,]", line):
            residues = as_rna(word).translate(_AS_GAPS).replace(GAP, "")
            if len(residues) > 3 and sum(map(residues.count, "ACGU")) >= len(residues) / 2:
                symbols.update(residues)
    modified = symbols.intersection(_PARENT)
    return len(modified) >= _MANY_SYMBOLS or not symbols.isdisjoint(_SIGNS_OF_MODIFICATION)


def as_iupac(text: str, may_be_modified: Callable[[], bool] = bool) -> tuple[str, list[str]]:
    """The text in IUPAC letters and `-`, and a warning for each kind of letter it replaced.

    A symbol such as `+` or `*` is a base only if `may_be_modified()` says so of the file.

    >>> as_iupac("gt.P")
    ('GU-U', ["read the modified base 'P' as U"])
    """
    letters = as_rna(text).translate(_AS_GAPS)
    unknown = dict.fromkeys(_NOT_IUPAC.findall(letters))
    if not unknown:
        return letters, []
    if separator := _STRAND_SEPARATOR.search(letters):
        raise two_strands(separator[0])
    if is_protein(letters):
        raise InputError(f"{text[:20]!r} looks like protein or prose; expected an RNA sequence")
    for symbol in unknown:
        if symbol not in _PARENT or not (symbol in _USUAL_ANYWHERE or may_be_modified()):
            if symbol == "+" and letters[0] != "+":
                raise two_strands(symbol)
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
