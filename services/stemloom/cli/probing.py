"""`--shape`, `--dms` and `--probing-offset`, which reach a command as one argument, `probing`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from typing import Any, NamedTuple

import click

import stemloom
from stemloom.cli import common
from stemloom.rna.alphabet import GAP


class Probing(NamedTuple):
    """The files of probing data that the command line names."""

    shape: tuple[str, ...]
    dms: tuple[str, ...]
    offset: int

    @property
    def is_given(self) -> bool:
        return bool(self.shape or self.dms)

    def on_records(self, rnas: Sequence["stemloom.Rna"]) -> list["stemloom.Rna"]:
        """The records with their reactivities."""
        rnas = stemloom.read_reactivities(self.shape, rnas, offset=self.offset)
        return stemloom.read_reactivities(self.dms, rnas, reagent="dms", offset=self.offset)

    def on_rows(self, alignments: Sequence["stemloom.Alignment"]) -> list["stemloom.Alignment"]:
        """The alignments with the reactivities of their rows."""
        if not self.is_given:
            return list(alignments)
        rows = (row for each in alignments for row in each.rows if row.sequence.strip(GAP))
        probed = iter(self.on_records([row.rna() for row in rows]))

        def with_data(row: "stemloom.Row") -> "stemloom.Row":
            if not row.sequence.strip(GAP):
                return row
            rna = next(probed)
            return replace(row, reactivities=rna.reactivities, dms=rna.dms)

        return [replace(each, rows=tuple(map(with_data, each.rows))) for each in alignments]


def probing_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the three options."""

    @click.option(
        "--shape",
        metavar="FILE",
        multiple=True,
        help="SHAPE reactivities of some or all records; may be repeated.",
    )
    @click.option("--dms", metavar="FILE", multiple=True, help="DMS reactivities, likewise.")
    @click.option(
        "--probing-offset",
        type=int,
        default=0,
        metavar="N",
        help="Add this to their positions: -100 if the record starts at probed base 101.",
    )
    @wraps(command)
    def with_probing(
        shape: tuple[str, ...], dms: tuple[str, ...], probing_offset: int, **others: Any
    ) -> None:
        probing = Probing(shape, dms, probing_offset)
        if not probing.is_given:
            common.refuse_options(["probing_offset"], "moves probing data; give --shape or --dms")
        command(probing=probing, **others)

    return with_probing
