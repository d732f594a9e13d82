"""What an alignment says about itself, its rows and its columns, as Stockholm's markup has it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from stemloom.rna.errors import InputError

# In a line by column, the symbol that says nothing.
BLANK = "."
# The gathering, trusted and noise cutoffs of a model that is built from the alignment.
SCORE_CUTOFFS = ("GA", "TC", "NC")

_WORD = re.compile(r"\S+")


class Annotation(NamedTuple):
    """One line of Stockholm's markup, such as `#=GF AC RF00005` or `#=GC RF GGcG`.

    Attributes
    ----------
    tag : str
        One word, such as `AC`, `DE` or `RF`.
    text : str
        A line of free text; or, in an annotation of columns, a symbol for each column.

    Examples
    --------
    >>> Annotation("AC", "RF00005").text
    'RF00005'
    """

    tag: str
    text: str


def check_annotations(
    free: Sequence[Annotation], by_column: Sequence[Annotation], width: int
) -> None:
    """Raise `InputError` unless each would be one line of Stockholm."""
    for tag, text in *free, *by_column:
        if not _WORD.fullmatch(tag) or "\n" in text or "\r" in text:
            raise InputError(
                f"the annotation {tag!r:.40} needs a one-word tag, and one line of text"
            )
    for tag, text in by_column:
        if len(text) != width or (text and not _WORD.fullmatch(text)):
            raise InputError(
                f"the annotation {tag!r:.40} needs a symbol for each of the {width:,} columns"
            )


def cut_annotations(by_column: Sequence[Annotation], kept: slice) -> tuple[Annotation, ...]:
    """The lines within a range of columns."""
    return tuple(Annotation(tag, text[kept]) for tag, text in by_column)


def without_covariation_marks(
    by_column: Sequence[Annotation],
) -> tuple[tuple[Annotation, ...], tuple[str, ...]]:
    """The lines but R-scape's, which hold only for the rows and pairs it tested; and a warning."""
    marks = [tag for tag, _ in by_column if tag.startswith(("cov_", "exc_", "hcov_"))]
    kept = tuple(each for each in by_column if each.tag not in marks)
    warning = f"left out {', '.join(marks)}: the marks of covariation no longer hold"
    return kept, (warning,) * bool(marks)
