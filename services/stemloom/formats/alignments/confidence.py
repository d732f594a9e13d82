"""Confidences as the posterior probability (`PP`) digits of HMMER and Infernal.

`0` is below 0.05, `1` is from 0.05 to 0.15 and so on, `*` is from 0.95, and `.` is no value.
"""

from collections.abc import Iterable, Sequence
from statistics import fmean

from stemloom.formats.alignments.interleaved import InterleavedText
from stemloom.formats.common.source import Source
from stemloom.rna.alignment import Row
from stemloom.rna.alphabet import GAP
from stemloom.rna.rounding import rounded

_DIGITS = "0123456789*"
_NO_VALUE = "."
# A digit is read as the middle of its range.
_VALUES = dict(zip(_DIGITS, (0.025, *(tenth / 10 for tenth in range(1, 10)), 0.975), strict=True))
_SYMBOLS = {*_DIGITS, _NO_VALUE, GAP}


def confidence_digits(probabilities: Iterable[float]) -> str:
    """A digit for each probability.

    >>> confidence_digits((0.02, 0.25, 0.71, 0.95))
    '037*'
    """
    return "".join(_DIGITS[min(max(int(10 * each + 0.5), 0), 10)] for each in probabilities)


def row_digits(row: Row) -> str:
    """A digit under each base of a row that has confidences.

    >>> row_digits(Row("a", "G-C", "", 1, 2, confidence=(0.5, 1)))
    '5.*'
    """
    digits = iter(confidence_digits(row.confidence))
    return "".join(_NO_VALUE if letter == GAP else next(digits) for letter in row.sequence)


def parse_row_confidence(
    source: Source, track: InterleavedText | None, sequence: str
) -> tuple[float, ...]:
    """By base. Empty without a track, or with a warning if it lacks a digit for some base."""
    if track is None or not _is_usable(source, track, len(sequence)):
        return ()
    digits = [digit for digit, letter in zip(track.text(), sequence, strict=True) if letter != GAP]
    if not _VALUES.keys() >= set(digits):
        source.warn(track.number, "ignored a PP line that has no digit for some of its bases")
        return ()
    return tuple(_VALUES[digit] for digit in digits)


def parse_column_confidence(
    source: Source, track: InterleavedText | None, rows: Sequence[Row]
) -> tuple[float, ...]:
    """By column. HMMER and Infernal give insert columns no digit: they get their bases' mean."""
    if track is None or not _is_usable(source, track, len(rows[0].sequence)):
        return ()
    lines = [row_digits(row) for row in rows if row.confidence]

    def mean_of_bases(column: int) -> float:
        values = [_VALUES[line[column]] for line in lines if line[column] != _NO_VALUE]
        return rounded(fmean(values)) if values else 0.0

    return tuple(
        _VALUES[digit] if digit in _VALUES else mean_of_bases(column)
        for column, digit in enumerate(track.text())
    )


def _is_usable(source: Source, track: InterleavedText, width: int) -> bool:
    """A bad line is only warned of, since the alignment is whole without it."""
    text = track.text()
    is_usable = len(text) == width and set(text) <= _SYMBOLS
    if not is_usable:
        source.warn(track.number, "ignored a PP line that is not one of 0-9, * or . a column")
    return is_usable
