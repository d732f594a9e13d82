"""PHYLIP's distance matrix: a count, then a name and numbers for each record.

Rows may wrap, and may be the lower triangle, with the diagonal or without.
"""

import re
from itertools import islice

import numpy as np

from stemloom.formats.common.source import Source
from stemloom.rna.arrays import Float64Array
from stemloom.rna.distances import check_room

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


def recognises(source: Source) -> bool:
    """Whether a count is followed by a row that starts at 0, or by the top of a triangle."""
    lines = [line.split() for _, line in islice(source.numbered(), 3)]
    if len(lines) < 3 or len(lines[0]) != 1 or not re.fullmatch(r"\d{1,9}", lines[0][0]):
        return False
    first, second = (_name_and_numbers(words)[1] for words in lines[1:])
    second = lines[2] if first and all(map(_NUMBER.fullmatch, lines[2])) else second  # wrapped
    return bool(second) and (float(first[0]) == 0 if first else len(second) == 1)


def square_rows(
    source: Source, max_memory: int | None
) -> tuple[int, list[tuple[int, str, Float64Array]]]:
    """The count, and each record's line number, name and distances to all."""
    (top, count), *lines = source.numbered()
    records = int(count.split()[0])
    rows: list[tuple[int, str, list[str]]] = []
    for number, line in lines:
        words = line.split()
        if rows and line[0].isspace() and all(map(_NUMBER.fullmatch, words)):
            rows[-1][2].extend(words)
        else:
            rows.append((number, *_name_and_numbers(words)))
    if len(rows) != records:
        raise source.error(top, f"the count is {records:,}, but {len(rows):,} rows follow")
    check_room(2 * records, max_memory)  # for the square beside the triangle
    square, first = np.zeros((records, records)), len(rows[0][2])
    for index, (number, _, numbers) in enumerate(rows):
        expected = records if first > 1 else index + first
        if len(numbers) != expected:
            raise source.error(
                number, f"the row has {len(numbers):,} values; expected {expected:,}"
            )
        square[index, :expected] = np.array(numbers, np.float64)
        if first <= 1:
            square[:expected, index] = square[index, :expected]
    return records, [(number, name, square[index]) for index, (number, name, _) in enumerate(rows)]


def _name_and_numbers(words: list[str]) -> tuple[str, list[str]]:
    """A name may have spaces."""
    last = max((at for at, word in enumerate(words) if not _NUMBER.fullmatch(word)), default=0)
    return " ".join(words[: last + 1]), words[last + 1 :]
