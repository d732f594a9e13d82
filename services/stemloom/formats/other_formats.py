"""Files that are given in place of RNAs, and what to tell their owners."""

import re
from itertools import islice

from stemloom.formats import newick
from stemloom.formats.source import Source

_AS_FASTA = "which is not read; save it as FASTA"
_AS_JSON = "which is not read back; save it with --format json"

# How a file's first lines go, comments aside, and what that makes it.
_SIGNATURES = {
    r"LOCUS ": f"a GenBank entry, {_AS_FASTA}",
    r"ID   ": f"an EMBL entry, {_AS_FASTA}",
    r"@.*\n.*\n\+": f"FASTQ, {_AS_FASTA}",
    r"[^>\t]+\t[^\t\n]+\t[^\t\n]+\t\d+\t\d+\t\S+\t[-+.?]\t": (
        "a GFF or GTF file, which holds features, not RNAs; give their sequences"
    ),
    r"(?:(?:track|browser) .*\n)*[^\s>]+\t\d+\t\d+\s": (
        "a BED file, which holds anchors or intervals, not RNAs; give the sequences that it names"
    ),
}
_OUR_OWN = {
    r"[^>].*: \S+ alignment, \S+\nscore ": (
        f"Stemloom's text of an alignment, {_AS_JSON} or stockholm"
    ),
    r"name_a\tname_b\t": f"Stemloom's table of alignments, {_AS_JSON} or stockholm",
    r"[^>].*, method \w+\nscore ": f"Stemloom's text of matches, {_AS_JSON}",
    r"result\tname_a\tname_b\t": f"Stemloom's table of matches, {_AS_JSON}",
    r"[^>].* hits? by \w+ alignment \(": f"Stemloom's text of hits, {_AS_JSON}",
    r"rank\ttarget\tstart\t": f"Stemloom's table of hits, {_AS_JSON}",
    r"(name\t)?sps\s+alignment_f1\s": f"Stemloom's table of accuracies, {_AS_JSON}",
}
_TOP_LINES = 30
_TOP_COLUMNS = 2000


def refuse_other_formats(source: Source) -> None:
    """Raise `InputError` for a known kind of file that holds no records, or none that we read."""
    if newick.recognises(source):
        number, _ = next(source.numbered())
        raise source.error(number, "this is a Newick tree, which holds names, not RNAs")
    _refuse(source, _SIGNATURES)


def refuse_summaries(source: Source) -> None:
    """Raise `InputError` for output of ours that is for people; some would pass as records."""
    _refuse(source, _OUR_OWN)


def _refuse(source: Source, signatures: dict[str, str]) -> None:
    top = [each for each in islice(source.numbered(), _TOP_LINES) if each[1][0] != "#"]
    text = "".join(f"{line[:_TOP_COLUMNS].lstrip()}\n" for _, line in top)
    for signature, kind in signatures.items():
        if re.match(signature, text):
            raise source.error(top[0][0], f"this is {kind}")
