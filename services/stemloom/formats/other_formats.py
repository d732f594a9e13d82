"""Files that are given in place of RNAs, and what to tell their owners."""

import re
from itertools import islice

from stemloom.formats import newick
from stemloom.formats.source import Source

_AS_FASTA = "which is not read; save it as FASTA"
_FOR_READING = "which is not read back; save it with --format json or stockholm"

# How a file's first lines go, comments aside, and what that makes it.
_SIGNATURES = {
    r"LOCUS ": f"a GenBank entry, {_AS_FASTA}",
    r"ID   ": f"an EMBL entry, {_AS_FASTA}",
    r"@.*\n.*\n\+": f"FASTQ, {_AS_FASTA}",
    r"[^>].*: \S+ alignment, \S+\nscore ": f"Stemloom's text of an alignment, {_FOR_READING}",
    r"name_a\tname_b\t": f"Stemloom's table of alignments, {_FOR_READING}",
    r"[^>\t]+\t[^\t\n]+\t[^\t\n]+\t\d+\t\d+\t\S+\t[-+.?]\t": (
        "a GFF or GTF file, which holds features, not RNAs; give their sequences"
    ),
    r"(?:(?:track|browser) .*\n)*[^\s>]+\t\d+\t\d+\s": (
        "a BED file, which holds anchors or intervals, not RNAs; give the sequences that it names"
    ),
}
_TOP_LINES = 30
_TOP_COLUMNS = 2000


def refuse_other_formats(source: Source) -> None:
    """Raise `InputError` for a known kind of file that holds no records, or none that we read."""
    top = [each for each in islice(source.numbered(), _TOP_LINES) if each[1][0] != "#"]
    if not top:
        return
    number, text = top[0][0], "".join(f"{line[:_TOP_COLUMNS].lstrip()}\n" for _, line in top)
    if newick.recognises(source):
        raise source.error(number, "this is a Newick tree, which holds names, not RNAs")
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, text):
            raise source.error(number, f"this is {kind}")
