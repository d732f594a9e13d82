"""Record names made harmless where they are shown."""

import re

# Control characters, line separators, and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_FORMULA_STARTS = ("=", "+", "-", "@")


def printable(text: str) -> str:
    r"""Text that cannot steer a terminal or break a line.

    >>> print(printable("red\x1b[31m"))
    red\x1b[31m
    """
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def table_cell(name: str) -> str:
    """A name for a table, which a spreadsheet will not run as a formula.

    >>> print(table_cell("=1+1"))
    '=1+1
    """
    cell = printable(name)
    return f"'{cell}" if cell.lstrip(' "').startswith(_FORMULA_STARTS) else cell
