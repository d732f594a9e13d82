"""The distinct sequences of the input, in an order that depends on nothing but their content."""

import hashlib
import json
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from stemloom.rna.errors import InputError
from stemloom.rna.molecule import Rna


class DistinctRecords(NamedTuple):
    """From the shortest. Of equal sequences, one with a structure stands for all."""

    rnas: list[Rna]
    copies: list[list[int]]  # by distinct sequence: the input's indices

    @classmethod
    def of(cls, rnas: Sequence[Rna]) -> "DistinctRecords":
        if not rnas:
            raise InputError("there is nothing to cluster; expected at least one record")

        def rank(index: int) -> tuple[int, str, bool, str]:
            rna = rnas[index]
            return len(rna), rna.sequence, rna.structure is None, _content(rna)

        order = sorted(range(len(rnas)), key=rank)
        copies = [list(same) for _, same in groupby(order, lambda index: rnas[index].sequence)]
        return cls([rnas[same[0]] for same in copies], copies)

    def fingerprint(self) -> str:
        """Stored shards hold this, so it must not change."""
        return hashlib.sha256("".join(map(_content, self.rnas)).encode()).hexdigest()


def _content(rna: Rna) -> str:
    """All that a record's scores depend on."""
    pairs = rna.ensemble and [pair[:3] for pair in rna.ensemble.pairs]
    known = [rna.sequence, rna.structure, rna.constraint, rna.reactivities, pairs]
    return json.dumps([*known, rna.dms] if rna.dms else known)
