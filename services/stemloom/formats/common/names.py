"""Record names, escaped for terminals, tables and formats that restrict them."""

import re
from collections import Counter
from collections.abc import Sequence

from stemloom.rna.errors import counted, warn

# Control characters, line separators, and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
# The reader takes one apostrophe off, so a name that has one before a formula gets another.
_FORMULA = re.compile(r"'*[ \"]*[-=+@]")


def printable(text: str) -> str:
    r"""The text with control characters escaped.

    >>> print(printable("red\x1b[31m"))
    red\x1b[31m
    """
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def table_cell(name: str) -> str:
    """A name for a table, which a spreadsheet will not run as a formula; a change is warned of.

    >>> print(table_cell('the "long" form'))
    "the ""long"" form"
    """
    cell = single_line(name)
    if _FORMULA.match(cell):
        warn(f"the name {cell!r} is written with a leading ', lest a spreadsheet run it")
        cell = f"'{cell}"
    return '"' + cell.replace('"', '""') + '"' if '"' in cell else cell


def name_in_cell(cell: str) -> str:
    """The name without the apostrophe that `table_cell` gave it.

    >>> name_in_cell("'=1+1"), name_in_cell("'tis")
    ('=1+1', "'tis")
    """
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def single_line(name: str) -> str:
    """A name for a format that holds any printable text; a change is warned of."""
    safe = printable(name).strip()
    if safe != name:
        warn(f"the name {name!r} is written as {safe!r}, since the format cannot hold it")
    return safe


def unique_identifiers(names: Sequence[str], format: str, longest: int | None = None) -> list[str]:
    """Distinct names without spaces or a leading `#` or `/`; changes are warned of.

    Names that are fine stay as they are.

    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore"):
    ...     unique_identifiers(["a b", "a_b", "a_b"], "Stockholm")
    ['a_b_2', 'a_b', 'a_b_3']
    """
    words = [re.sub(r"\s|^[#/]", "_", printable(name))[:longest] or "unnamed" for name in names]
    kept = {word for name, word in zip(names, words, strict=True) if name == word}
    taken: set[str] = set()
    copies: Counter[str] = Counter()
    for index, (name, word) in enumerate(zip(names, words, strict=True)):
        while words[index] in taken or (words[index] in kept and words[index] != name):
            copies[word] += 1
            suffix = f"_{copies[word] + 1}"
            words[index] = word[: longest and longest - len(suffix)] + suffix
        taken.add(words[index])
    if changed := [(name, word) for name, word in zip(names, words, strict=True) if name != word]:
        warn(
            f"{format} needs distinct names of one word, so {counted(len(changed), 'name')} "
            f"changed; the first from {changed[0][0]!r} to {changed[0][1]!r}"
        )
    return words
