"""The structures that tRNAscan-SE writes with `-f`. There `>` opens a pair, and `<` closes it."""

import re
from collections.abc import Iterator

from stemloom.formats.common.source import RnaOrAlignment, Source
from stemloom.formats.records.raw_records import RawRecord, records_or_alignment

_HEADER = re.compile(r"(\S+) \(\d+-\d+\)\s+Length:")
_AS_ROUND = str.maketrans("><", "()")


def parse(source: Source) -> Iterator[RnaOrAlignment]:
    """A record for each gene. Its type, score and introns are left out."""
    records: list[RawRecord] = []
    for number, line in source.numbered():
        label, _, text = line.strip().partition(" ")
        if header := _HEADER.match(line.lstrip()):
            records.append(RawRecord(number, header[1], ""))
        elif label in ("Seq:", "Str:") and not records:
            raise source.error(number, "expected a line such as 'chr1.trna1 (1-72) Length:' above")
        elif label == "Seq:":
            sequence = records[-1].sequence + source.letters(number, text.strip())
            records[-1] = records[-1]._replace(sequence=sequence)
        elif label == "Str:":
            pieces = [*records[-1].structure, (number, text.strip().translate(_AS_ROUND))]
            records[-1] = records[-1]._replace(structure=pieces)
    if cut := next((each for each in records if not (each.sequence and each.structure)), None):
        raise source.error(cut.number, "the gene lacks its 'Seq:' or 'Str:' line; is it cut short?")
    return records_or_alignment(source, records)
