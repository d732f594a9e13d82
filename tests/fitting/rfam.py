"""The seed alignments of Rfam 14.2, and which of them a fit may see."""

import gzip
import re
from functools import cache
from typing import NamedTuple

import numpy as np

from stemloom.rna.structure import parse_pairs
from tests.support import DATA

CANONICAL = {"AU", "UA", "CG", "GC", "GU", "UG"}
_NESTED = str.maketrans("<[{>]}", "((()))")


class Family(NamedTuple):
    """Distinct gapped rows of A, C, G and U, and the consensus as 0-based pairs of columns."""

    number: int
    kind: str
    rows: tuple[str, ...]
    pairs: tuple[tuple[int, int], ...]
    crossing: tuple[tuple[int, int], ...]

    @property
    def length(self):
        return np.mean([len(ungapped(row)) for row in self.rows])

    @property
    def is_bench(self):
        """These are for reports. Nothing is fitted or tuned on them."""
        return self.number > 600 and self.number % 2 == 0

    @property
    def is_structured(self):
        """MicroRNAs and CRISPR repeats are many, and each is one hairpin."""
        is_hairpin = "miRNA" in self.kind or "CRISPR" in self.kind
        return not is_hairpin and 2 * len(self.pairs) >= 0.3 * self.length

    @property
    def is_typical(self):
        """Structured, of a usual length, and with enough rows to draw sets from."""
        return self.is_structured and len(self.rows) >= 10 and 50 <= self.length <= 300


@cache
def families():
    with gzip.open(DATA / "rfam14/seeds.sto.gz", "rt", encoding="latin-1") as file:
        found = [_family(text) for text in file.read().split("\n//\n") if text.strip()]
    return [family for family in found if family.rows]


def _family(text):
    def joined(tag):
        return "".join(re.findall(rf"^#=G[FC] {tag} +(.*)", text, re.MULTILINE))

    rows = {}
    for name, part in re.findall(r"^([^#\s]\S*) +(\S+)$", text, re.MULTILINE):
        rows[name] = rows.get(name, "") + part.upper().replace("T", "U").replace(".", "-")
    distinct = {ungapped(row): row for row in rows.values() if not row.strip("ACGU-")}
    wuss = joined("SS_cons")
    return Family(
        int(joined("AC")[2:]),
        joined("TP"),
        tuple(distinct.values()),
        parse_pairs(re.sub("[^()]", ".", wuss.translate(_NESTED))),
        _lettered_pairs(wuss),
    )


def _lettered_pairs(wuss):
    waiting, pairs = {}, []
    for column, symbol in enumerate(wuss):
        if symbol.isupper():
            waiting.setdefault(symbol, []).append(column)
        elif waiting.get(symbol.upper()):
            pairs.append((waiting[symbol.upper()].pop(), column))
    return tuple(sorted(pairs))


def ungapped(row):
    return row.replace("-", "")


def positions_of(row):
    """By column: the 0-based position of its base, or -1."""
    has_base = np.frombuffer(row.encode(), np.uint8) != ord("-")
    return np.where(has_base, has_base.cumsum() - 1, -1)


def own_pairs(row, pairs, canonical=True):
    """The pairs of columns that a row has, as an array of its 0-based positions."""
    at = positions_of(row)
    kept = [
        (at[i], at[j])
        for i, j in pairs
        if at[i] >= 0 and at[j] - at[i] > 3 and (row[i] + row[j] in CANONICAL or not canonical)
    ]
    return np.array(kept, np.int64).reshape(-1, 2)


def identity(a, b):
    """Equal bases over the length of the shorter RNA."""
    x, y = (np.frombuffer(row.encode(), np.uint8) for row in (a, b))
    shorter = min(len(ungapped(a)), len(ungapped(b)))
    return np.count_nonzero((x == y) & (x != ord("-"))) / shorter
