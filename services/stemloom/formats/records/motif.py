"""A motif as the user gives it: a file of one record, or the motif itself."""

import os
import re

from stemloom.formats.common.decoding import STANDARD_INPUT
from stemloom.formats.reading import read_rnas
from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Rna

# A structure has a bracket or only dots, which tells it from a mistyped file name.
_LITERAL = re.compile(r"\s*(?:([A-Za-z]+)\s+)?(\.+|[.A-Za-z]*[][(){}<>]\S*)\s*")


def read_motif(given: str) -> Rna:
    """The record in a file; or else `SEQUENCE STRUCTURE`, or a structure whose bases are N.

    >>> read_motif("gaaac (...)").sequence, read_motif("(...)").sequence
    ('GAAAC', 'NNNNN')
    """
    if given == STANDARD_INPUT or os.path.lexists(given):
        rnas = read_rnas(given)
        if len(rnas) > 1:
            raise InputError(
                f"{given}: {len(rnas):,} records, but a search takes one motif; "
                "name the motif first, and then the targets"
            )
        return rnas[0]
    if literal := _LITERAL.fullmatch(given):
        sequence, structure = literal.groups()
        return Rna("motif", sequence or "N" * len(structure), structure)
    raise InputError(
        f"the motif {given!r} is neither a file nor a structure; expected a file name, or in "
        "quotes '((....))' or 'GCGAAAGC ((....))'"
    )
