r"""Every file format, a row each: what it holds, and how it is recognised, read and written.

Readers detect a format by these rows, and the commands take their `--format` choices from them.
A row names its module, which is imported only when the format is tried or used.

To add a format, write one module in the subfolder for its content, say `records/toy.py`:

    def parse(source: Source) -> Iterator[Rna]:
        for number, line in source.numbered():
            _, name, sequence = split_fields(source, number, line, "TOY", "a name", "bases")
            with source.at(number):  # an InputError gets the file's name and this line
                yield Rna(name, source.letters(number, sequence))

    def format_toy(rna: Rna) -> str:
        return f"TOY {rna.name} {rna.sequence}\n"

(`Source` is in `common/source.py`, and so is `split_fields`), and add one row to `FORMATS`:

    Format("toy", "records", "records.toy", signature=r"\ATOY ", read="parse", write="format_toy"),

`read_rnas` and every command now read it, and `format_rnas`, `convert` and `fold` write it. If
it writes more than name and sequence, the row says so: `keeps="structure energy"`. Recognise it by
`signature`, or by `start` if `#` comments may come first. A format of alignments does the same with
`Alignment`. Describe the format in docs/formats.md; the tests of the Galaxy tools will ask for the
new choice in their forms.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from stemloom.formats.common.source import Source

Content = Literal[
    "records", "alignments", "reactivities", "anchors", "matches", "hits", "scan hits",
    "regions", "accuracies", "matrix", "shard", "trees", "clusters", "families", "other",
]  # fmt: skip

# Values of `Format.order`. A header is surer than a layout of columns, so it is tried sooner.
OWN_OUTPUT, BY_HEADER, BY_LAYOUT, NOT_RNA, FALLBACK = 10, 20, 30, 40, 50

_SIGNATURE_LINES, _START_LINES, _COLUMNS = 300, 30, 2000


class Format(NamedTuple):
    """One way to store one kind of content. A name such as `json` has a row for each kind.

    A file has the format if it passes all that the row gives of `signature`, `start` and
    `recognise`. Functions are given by their names in `module`.

    Attributes
    ----------
    name : str
        The value of `--format`, if the format is written.
    holds : Content
        What is in a file. An RNA with an ensemble is a record too.
    module : str
        Its path below `stemloom.formats`.
    write : str
        `(item) -> str`: the text of one record, alignment, ...
    keeps : str
        Which of `RECORD_PARTS` or `ALIGNMENT_PARTS` are written. Any other gets a warning.
    write_all : str
        `(items) -> Iterator[str]`, in place of `write`, where items share a header or a count.
    read : str
        `(source) -> Iterable` of the items in a file.
    attach : str
        `(source, rnas) -> list[Rna]`: the records, with the file's data added to them.
    profiles : str
        `(source) -> Iterable` of the `ReactivityProfile` of each RNA in a file of probing data.
    signature : str
        A regular expression to search for in the first 300 lines that are not blank. `^` is the
        start of any line, and `\\A` of the first.
    start : str
        A regular expression that the file starts with, `#` comments and indentation aside.
    recognise : str
        `(source) -> bool`, where a regular expression is not enough. Give a `signature` too,
        which all such files have, so that other files do not import the module.
    order : int
        Formats are tried from the lowest up, and equal ones as they stand in `FORMATS`.
    refusal : str
        What such a file is, for the error when it is given in place of RNAs.
    """

    name: str
    holds: Content
    module: str = ""
    write: str = ""
    keeps: str = ""
    write_all: str = ""
    read: str = ""
    attach: str = ""
    profiles: str = ""
    signature: str = ""
    start: str = ""
    recognise: str = ""
    order: int = BY_HEADER
    refusal: str = ""

    def load(self, function: str) -> Any:
        """The function of that name in the format's module."""
        return getattr(import_module(f"stemloom.formats.{self.module}"), function)

    def written(self, items: Any) -> Iterator[str]:
        """The text of the items, piece by piece."""
        write: Callable[[Any], Any] = self.load(self.write or self.write_all)
        pieces: Iterator[str] = map(write, items) if self.write else write(items)
        return pieces


RECORD_PARTS = "structure energy constraint reactivities anchors ensemble quadruplex"
_DOT_BRACKET_PARTS = "structure energy quadruplex"
_RESULT_PARTS = "structure consensus_structure score positions"
_HIT_PARTS = f"{_RESULT_PARTS} e_value strand"
ALIGNMENT_PARTS = f"{_HIT_PARTS} constraint anchors annotations reactivities"

_USE_FASTA = "which is not read; save it as FASTA"
_USE_JSON = "which is not read back; save it with --format json"
_PROBABILITIES = (
    "pair probabilities without their sequence; give the sequence, or a dot plot or .pp file"
)
_FRACTION = r"(?:[01]\.\d+|\d(?:\.\d+)?[eE][-+]\d+)"
_REGIONS = "a table of regions; give their alignment, and choose one with --region"

# Within one kind of content, the rows stand in the order in which `--format` lists them.
# fmt: off
FORMATS = (
    Format("text", "records", "records.dot_bracket", "format_dot_bracket", _DOT_BRACKET_PARTS),
    # This reader also takes alignments and matches.
    Format("json", "records", "json_lines", "format_json", RECORD_PARTS, read="parse",
           signature=r"^\s*[\[{]", recognise="recognises", order=BY_HEADER - 3),
    Format("tsv", "records", "records.table", write_all="format_table", keeps="structure energy",
           read="parse", signature=r"\A[^>]", recognise="recognises", order=BY_LAYOUT + 1),
    # This reader takes whatever no other row claims: FASTA, aligned or not, and LocARNA's too.
    Format("dbn", "records", "records.dot_bracket", "format_dot_bracket", _DOT_BRACKET_PARTS,
           read="parse", signature=r"\A", order=FALLBACK),
    Format("fasta", "records", "records.dot_bracket", "format_fasta"),
    Format("ct", "records", "records.ct", "format_ct", "structure energy", read="parse",
           signature=r"^\s*\d", recognise="recognises", order=BY_LAYOUT),
    Format("bpseq", "records", "records.bpseq", "format_bpseq", "structure", read="parse",
           signature=r"^\s*\d", recognise="recognises", order=BY_LAYOUT),
    Format("bprna", "records", "records.bprna", read="parse",
           signature=r"^\s*(#|[SE]1\s)", recognise="recognises", order=BY_HEADER + 1),
    Format("rnalfold", "records", "records.local_structures", read="parse",
           signature=r"^\s*[.()+~]+ +\( *-?\d+\.\d+\) +\d+( +z=.*)?$"),
    Format("trnascan", "records", "records.trnascan", read="parse",
           start=r"\S+ \(\d+-\d+\)\s+Length:"),
    Format("dot plot", "records", "ensembles.dot_plot", read="parse",
           signature=r"\A(.*\n){0,2}\s*%!PS", order=BY_HEADER - 1),
    Format("pp", "records", "ensembles.pp", "format_pp", "structure constraint anchors ensemble",
           read="parse", signature=r"^\s*(#|SCORE:)", recognise="recognises"),
    Format("locarna", "records", "records.dot_bracket", write_all="format_locarna_file",
           keeps="structure constraint anchors"),
    Format("bases", "records", "ensembles.bases", write_all="format_table", order=OWN_OUTPUT,
           keeps="structure energy reactivities ensemble", start=r"name\tposition\tbase\tpartner\t",
           refusal=f"Stemloom's table by base, {_USE_JSON}"),

    Format("text", "alignments", "alignments.text", "format_alignment", _HIT_PARTS,
           start=r"[^>].*: \S+ alignment, \S+\nscore ", order=OWN_OUTPUT,
           refusal=f"Stemloom's text of an alignment, {_USE_JSON} or stockholm"),
    Format("json", "alignments", "json_lines", "format_json", ALIGNMENT_PARTS),
    Format("tsv", "alignments", "alignments.table", write_all="format_table", keeps=_RESULT_PARTS,
           start=r"name_a\tname_b\t", order=OWN_OUTPUT,
           refusal=f"Stemloom's table of alignments, {_USE_JSON} or stockholm"),
    Format("stockholm", "alignments", "alignments.stockholm", "format_stockholm",
           f"{_HIT_PARTS} annotations", read="parse", signature=r"^\s*#",
           recognise="recognises", order=BY_HEADER - 2),
    Format("clustal", "alignments", "alignments.clustal", "format_clustal", read="parse",
           signature=r"\A[^>]", recognise="recognises"),
    Format("maf", "alignments", "alignments.maf", read="parse",
           start=r"(track .*\n)?a(\s.*)?\ns\s+\S+\s+\d+\s"),
    Format("phylip", "alignments", "alignments.phylip", read="parse",
           start=r"\d+\s+\d+\s", recognise="recognises", order=BY_LAYOUT + 1),
    Format("a3m", "alignments", "alignments.a3m", read="parse", start=">",
           signature=r"^[-A-Z]*[a-z][-A-Za-z]*$", recognise="recognises", order=FALLBACK - 1),
    Format("fasta", "alignments", "records.dot_bracket", "format_gapped"),
    Format("dbn", "alignments", "records.dot_bracket", "format_gapped_structures", "structure"),

    Format("shape", "reactivities", "probing.shape", read="parse", profiles="profiles",
           signature=r'^\s*"?\d', recognise="recognises", order=BY_LAYOUT + 2),
    Format("reactivity table", "reactivities", "probing.table", read="parse", profiles="profiles",
           signature=r"(?i)reactivit|_profile|shape|dms", recognise="recognises",
           order=BY_HEADER + 2),
    Format("rna framework", "reactivities", "probing.rna_framework", read="parse",
           profiles="profiles", signature=r"\A\s*<(\?xml|data\b)"),
    Format("bed", "anchors", "anchors.bed", attach="attach_anchors", recognise="recognises"),

    Format("text", "matches", "matches.epm", write_all="format_text", order=OWN_OUTPUT,
           start=r"[^>].*, method \w+\nscore ", refusal=f"Stemloom's text of matches, {_USE_JSON}"),
    Format("json", "matches", "json_lines", "format_json"),
    Format("tsv", "matches", "matches.epm", write_all="format_table", order=OWN_OUTPUT,
           start=r"result\tname_a\tname_b\t", refusal=f"Stemloom's table of matches, {_USE_JSON}"),
    Format("locarna", "matches", "matches.epm", write_all="format_locarna_anchors"),
    Format("anchors", "matches", "matches.epm", write_all="format_json_anchors"),

    Format("text", "hits", "matches.hits", write_all="format_text", order=OWN_OUTPUT,
           start=r"[^>].* hits? by \w+ alignment \(",
           refusal=f"Stemloom's text of hits, {_USE_JSON}"),
    Format("tsv", "hits", "matches.hits", write_all="format_table", order=OWN_OUTPUT,
           start=r"rank\ttarget\tstart\t", refusal=f"Stemloom's table of hits, {_USE_JSON}"),
    Format("bed", "hits", "matches.hits", write_all="format_bed", order=NOT_RNA + 1,
           start=r"(?:(?:track|browser) .*\n)*[^\s>]+\t\d+\t\d+\s", refusal="a BED file, which "
           "holds anchors or intervals, not RNAs; give the sequences that it names"),

    Format("text", "scan hits", "scan.hits", write_all="format_text", order=OWN_OUTPUT,
           start=r"[^>].* hits? by scan\n", refusal=f"Stemloom's text of hits, {_USE_JSON}"),
    Format("json", "scan hits", "json_lines", "format_json"),
    Format("tsv", "scan hits", "scan.hits", write_all="format_table", order=OWN_OUTPUT,
           start=r"query\trank\ttarget\t", refusal=f"Stemloom's table of hits, {_USE_JSON}"),
    Format("bed", "scan hits", "scan.hits", write_all="format_bed"),
    Format("gff3", "scan hits", "scan.hits", write_all="format_gff3"),
    Format("fasta", "scan hits", "scan.hits", write_all="format_fasta"),
    Format("stockholm", "scan hits", "scan.hit_alignment", write_all="format_stockholm"),

    Format("text", "regions", "alignments.regions", write_all="format_text", order=OWN_OUTPUT,
           start=r"[^>].* conserved regions?\b.*\nrank ", refusal=_REGIONS),
    Format("json", "regions", "json_lines", "format_json"),
    Format("tsv", "regions", "alignments.regions", write_all="format_table", order=OWN_OUTPUT,
           start=r"alignment\trank\tscore\t", refusal=_REGIONS),
    Format("bed", "regions", "alignments.regions", write_all="format_bed"),

    Format("text", "accuracies", "alignments.accuracy", write_all="format_text"),
    Format("json", "accuracies", "alignments.accuracy", "format_json", read="parse",
           signature=r'\A\{', recognise="recognises"),
    Format("tsv", "accuracies", "alignments.accuracy", write_all="format_table", order=OWN_OUTPUT,
           start=r"(name\t)?sps\s+alignment_f1\s",
           refusal=f"Stemloom's table of accuracies, {_USE_JSON}"),

    Format("text", "matrix", "distances.matrix", write_all="format_table"),
    Format("tsv", "matrix", "distances.matrix", write_all="format_table",
           signature=r"\A\S*(distance|similarity)\t"),
    Format("json", "matrix", "distances.matrix", write_all="format_json_rows",
           signature=r'\A\{"name": .*"higher_is_better": \w+, "distances"'),
    # This reader takes both of those, and the tables of other programs.
    Format("square matrix", "matrix", "distances.matrix", read="parse", recognise="recognises",
           order=OWN_OUTPUT),
    Format("json", "shard", signature=r'\A\{"shard": '),
    Format("newick", "trees", "distances.newick", "format_newick", read="parse_trees",
           signature=r"\A\s*[(\[]", recognise="recognises", order=NOT_RNA,
           refusal="a Newick tree, which holds names, not RNAs"),
    Format("newick leaves", "trees", "distances.newick", read="parse_trees",
           recognise="has_only_leaves", order=NOT_RNA),
    Format("clusters", "clusters", "distances.matrix", write_all="format_clusters"),
    Format("text", "families", "distances.families", write_all="format_table"),
    Format("tsv", "families", "distances.families", write_all="format_table", order=OWN_OUTPUT,
           start=r"name\tcluster\n", refusal="a table of clusters, which holds names, not RNAs"),
    Format("json", "families", "distances.families", "format_family", read="parse",
           start=r'\{"cluster": \d+, "names"', order=OWN_OUTPUT,
           refusal="a list of clusters, which holds names, not RNAs"),
    Format("verified pairs", "other", start=r'\{"version": \d+, "shard"', order=OWN_OUTPUT,
           refusal="a part that `stemloom cluster --shard` wrote; give it to cluster --merge"),

    Format("rdat", "other", start=r"(RDAT_)?VERSION\s+0\.\d", refusal="RDAT, which is not read; "
           "save its sequence as FASTA, and one profile as rows of position and reactivity"),
    Format("probability list", "other", start=r"\d+\ni\s+j\s+-log10", refusal="RNAstructure's "
           f"list of {_PROBABILITIES}"),
    Format("bpp", "other", order=BY_LAYOUT + 1, refusal=f"a list of {_PROBABILITIES}",
           start=rf"(>.*\n)?(\d+\s+(?!0\s)\d+\s+{_FRACTION}\n){{2}}"),
    Format("posteriors", "other", start=r"(\d+ [A-Za-z]\n)*\d+ [A-Za-z] \d+:\d",
           refusal="CONTRAfold's list of pair probabilities, which is not read; give the sequence"),
    Format("genbank", "other", start="LOCUS ", order=NOT_RNA,
           refusal=f"a GenBank entry, {_USE_FASTA}"),
    Format("embl", "other", start="ID   ", order=NOT_RNA, refusal=f"an EMBL entry, {_USE_FASTA}"),
    Format("fastq", "other", start=r"@.*\n.*\n\+", order=NOT_RNA, refusal=f"FASTQ, {_USE_FASTA}"),
    Format("gff", "other", start=r"[^>\t]+\t[^\t\n]+\t[^\t\n]+\t\d+\t\d+\t\S+\t[-+.?]\t",
           refusal="a GFF or GTF file, which holds features, not RNAs; give their sequences",
           order=NOT_RNA),
)
# fmt: on


def formats_of(*contents: Content) -> list[Format]:
    """The rows for these kinds of content."""
    return [row for content in contents for row in FORMATS if row.holds == content]


def readers(*contents: Content) -> list[Format]:
    """The formats of these contents that are read."""
    return [row for row in formats_of(*contents) if row.read]


def refused() -> list[Format]:
    """The formats that are recognised in order to say why they give no RNAs."""
    return [row for row in FORMATS if row.refusal]


def writers(*contents: Content) -> dict[str, Format]:
    """The formats that are written, by name. Of two with one name, the earlier content's counts.

    >>> list(writers("matrix", "trees"))
    ['text', 'tsv', 'json', 'newick']
    """
    found: dict[str, Format] = {}
    for row in formats_of(*contents):
        if row.write or row.write_all:
            found.setdefault(row.name, row)
    return found


def detect(source: "Source", candidates: Iterable[Format]) -> Format | None:
    """The first of the candidates, in their `order`, that the text has."""
    lines = [line[:_COLUMNS] for _, line in islice(source.numbered(), _SIGNATURE_LINES)]
    top = "\n".join(lines) + "\n"
    start = "".join(f"{line.lstrip()}\n" for line in lines[:_START_LINES] if line[0] != "#")
    for row in sorted(candidates, key=lambda row: row.order):
        if (
            (row.signature or row.start or row.recognise)
            and re.search(row.signature, top, re.MULTILINE)
            and re.match(row.start, start)
            and (not row.recognise or row.load(row.recognise)(source))
        ):
            return row
    return None
