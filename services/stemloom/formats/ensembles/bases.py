"""A table with a row for each base: its partner, how likely it pairs, and its reactivities."""

import math
from collections.abc import Iterable, Iterator

from stemloom.formats.common.names import table_cell
from stemloom.formats.common.numbers import format_number
from stemloom.formats.common.tsv import tsv_line, with_header
from stemloom.formats.records.pair_table import partners
from stemloom.rna.ensemble import Ensemble
from stemloom.rna.errors import warn
from stemloom.rna.molecule import Rna

_HEADER = "name\tposition\tbase\tpartner\tpairing_probability\tentropy\tshape\tdms\n"


def format_table(rnas: Iterable[Rna]) -> Iterator[str]:
    """A header, and a line for each base of each record. What is not known is an empty cell."""
    return with_header(_HEADER, map(_rows, rnas))


def _rows(rna: Rna) -> str:
    if rna.ensemble is None:
        warn("a record without an ensemble has no probabilities and entropies; fold it first")
        numbers = [["", ""]] * len(rna)
    else:
        numbers = [[f"{x:.4f}" for x in both] for both in _by_base(rna.ensemble, len(rna))]
    name, shape, dms = table_cell(rna.name), dict(rna.reactivities), dict(rna.dms)
    bases = zip(rna.sequence, partners(rna), numbers, strict=True)
    return "".join(
        tsv_line(
            name,
            str(position),
            base,
            "" if rna.structure is None else str(partner),
            *of_ensemble,
            format_number(shape.get(position)),
            format_number(dms.get(position)),
        )
        for position, (base, partner, of_ensemble) in enumerate(bases, 1)
    )


def _by_base(ensemble: Ensemble, length: int) -> Iterator[tuple[float, float]]:
    """The probability of pairing, and the Shannon entropy in bits over the partners and none."""
    probabilities: list[list[float]] = [[] for _ in range(length)]
    for i, j, probability, _ in ensemble.pairs:
        probabilities[i - 1].append(probability)
        probabilities[j - 1].append(probability)
    for own in probabilities:
        paired = min(sum(own), 1.0)
        yield paired, sum(p * math.log2(1 / p) for p in (*own, 1 - paired) if p > 0)
