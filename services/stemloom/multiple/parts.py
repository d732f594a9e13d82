"""A part of a record, as an RNA of its own."""

import re
from dataclasses import replace
from typing import NamedTuple

from stemloom.alignment.columns import structure_within
from stemloom.rna.ensemble import Ensemble
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import UNPAIRED, parse_pairs


class Part(NamedTuple):
    """The 0-based positions [start, stop) of the record with this index."""

    record: int
    start: int
    stop: int

    @property
    def length(self) -> int:
        return self.stop - self.start


def cut(rna: Rna, start: int, stop: int) -> Rna:
    """The positions [start, stop), with all that is known of them. Pairs that leave them are lost.

    >>> cut(Rna("hairpin", "GGGAAACCC", "(((...)))"), 1, 9).structure
    '((...)).'
    """
    if stop - start == len(rna):
        return rna
    return replace(
        rna,
        sequence=rna.sequence[start:stop],
        structure=rna.structure and structure_within(rna, start, stop)[start:stop],
        energy=None,
        constraint=rna.constraint and _constraint_within(rna.constraint, start, stop),
        reactivities=tuple(
            each._replace(position=each.position - start)
            for each in rna.reactivities
            if start < each.position <= stop
        ),
        dms=tuple(
            each._replace(position=each.position - start)
            for each in rna.dms
            if start < each.position <= stop
        ),
        quadruplex=(),
        anchors=tuple(
            each._replace(position=each.position - start)
            for each in rna.anchors
            if start < each.position <= stop
        ),
        ensemble=rna.ensemble and _ensemble_within(rna.ensemble, start, stop),
    )


def _constraint_within(constraint: str, start: int, stop: int) -> str:
    """A base that must pair with some other is set free, since that one may lie outside."""
    symbols = list(re.sub("[|<>]", UNPAIRED, constraint))
    for i, j in parse_pairs(re.sub("[^()]", UNPAIRED, constraint)):
        if i < start or j >= stop:
            symbols[i] = symbols[j] = UNPAIRED
    return "".join(symbols[start:stop])


def _ensemble_within(ensemble: Ensemble, start: int, stop: int) -> Ensemble:
    pairs = (pair for pair in ensemble.pairs if start < pair.i and pair.j <= stop)
    shifted = tuple(pair._replace(i=pair.i - start, j=pair.j - start) for pair in pairs)
    return Ensemble(shifted, engine=ensemble.engine)
