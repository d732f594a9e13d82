"""Given alignments and single records as one list of records, in groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from stemloom.multiple.annotations import GivenAlignment
from stemloom.multiple.groups import NO_BASE, Group
from stemloom.multiple.parts import Part, cut
from stemloom.rna.alignment import Alignment, without_unaligned
from stemloom.rna.alphabet import GAP
from stemloom.rna.errors import InputError, counted
from stemloom.rna.molecule import Rna


@dataclass
class Inputs:
    """The records to align. `starts` has the 1-based position of each one's first base.

    The first `given_rows` are rows of given alignments.
    """

    rnas: list[Rna] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    groups: list[Group] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    given_rows: int = 0
    given: list[GivenAlignment] = field(default_factory=list)

    @classmethod
    def of(cls, alignments: Sequence[Alignment], rnas: Sequence[Rna]) -> "Inputs":
        """The rows of the alignments, then the records."""
        inputs = cls()
        for number, alignment in enumerate(alignments, 1):
            inputs._add_alignment(
                without_unaligned(alignment), f"alignment {alignment.name or number!r}"
            )
        inputs.given_rows = len(inputs.rnas)
        for rna in rnas:
            inputs._add_record(rna, 1)
        if not inputs.rnas:
            raise InputError("there is nothing to align; expected at least one record")
        return inputs

    def cut_to(self, parts: Mapping[int, Part]) -> "Inputs":
        """The given alignments, and the part of each single record that has one."""
        rows = self.given_rows
        given = [group for group in self.groups if group.members[0] < rows]
        inputs = Inputs(self.rnas[:rows], self.starts[:rows], given, list(self.warnings), rows)
        inputs.given = self.given
        for record, start, stop in sorted(parts.values())[rows:]:
            inputs._add_record(cut(self.rnas[record], start, stop), start + 1)
        return inputs

    def as_evidence(self) -> list[Rna]:
        """The records, but given rows without structures, which may come from their alignment."""
        given = [Rna(rna.name, rna.sequence) for rna in self.rnas[: self.given_rows]]
        return given + self.rnas[self.given_rows :]

    def _add_record(self, rna: Rna, start: int) -> None:
        self.groups.append(Group.single(len(self.rnas), len(rna)))
        self.rnas.append(rna)
        self.starts.append(start)

    def _add_alignment(self, alignment: Alignment, subject: str) -> None:
        alignment.check()
        rows = alignment.rows
        if empty := next((row for row in rows if not row.sequence.strip(GAP)), None):
            raise InputError(f"{subject}: row {empty.name!r} has no bases; remove it")
        has_base = np.array([np.frombuffer(row.sequence.encode(), "S1") for row in rows]) != b"-"
        used = has_base.any(axis=0)
        if blank := int((~used).sum()):
            self.warnings.append(f"{subject}: left out {counted(blank, 'column')} of gaps alone")
        positions = np.where(has_base, has_base.cumsum(axis=1, dtype=np.int32) - 1, NO_BASE)
        members = range(len(self.rnas), len(self.rnas) + len(rows))
        self.groups.append(Group(tuple(members), np.ascontiguousarray(positions[:, used])))
        self.given.append(GivenAlignment(alignment, len(self.rnas)))
        self.rnas += alignment.rnas()
        self.starts += [row.start for row in rows]
