"""The letters of a sequence."""

BASES = "ACGU"
GAP = "-"

# Each IUPAC letter with the bases it stands for. A letter's place here is its code in kernels.
IUPAC = {
    "A": "A", "C": "C", "G": "G", "U": "U",
    "R": "AG", "Y": "CU", "S": "CG", "W": "AU", "K": "GU", "M": "AC",
    "B": "CGU", "D": "AGU", "H": "ACU", "V": "ACG", "N": "ACGU",
}  # fmt: skip
LETTERS = "".join(IUPAC)

_AS_RNA = str.maketrans(LETTERS.lower() + "Tt", LETTERS + "UU")
_AS_CODES = bytes.maketrans(LETTERS.encode(), bytes(range(len(LETTERS))))


def as_rna(sequence: str) -> str:
    """IUPAC letters in upper case, with U for T. Other characters stay.

    >>> as_rna("acgtn")
    'ACGUN'
    """
    return sequence.translate(_AS_RNA)


def encode(sequence: str) -> bytes:
    """Each letter's place in `LETTERS`.

    >>> list(encode("ACGUN"))
    [0, 1, 2, 3, 14]
    """
    return sequence.encode().translate(_AS_CODES)
