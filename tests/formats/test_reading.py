"""Detection: every format through the one entry point."""

import warnings

import pytest
from hypothesis import given, settings

from stemloom import InputError, Rna, format_rnas, read_rnas
from stemloom.cli.common import RNA_FORMATS
from stemloom.formats.reading import parse_items
from tests.formats.support import damaged, parsed, refusal, survives
from tests.strategies import random_rna, seeds

pytestmark = pytest.mark.filterwarnings("ignore::stemloom.StemloomWarning")

REFUSED = {
    "example1_input.dot-bracket.txt": "line 6: record 'seq2': unbalanced brackets",
    "alidot.ps": "consensus",
    "TPP_riboswitch_E.coli.shape_2rows": "--shape",
    "sample_3.react": "--shape",
    "haca.snoRNA_anchor.bed": "holds anchors or intervals, not RNAs",
    "P546.shape": "--shape",
    "rnacofold_result1.txt": "two strands",
    "testFile_CircleCompare_accepted_bimolecular.ct": "two strands",
}


def test_every_public_file_is_read_or_refused_for_a_true_reason(data):
    refused = {}
    for path in (data / "formats").glob("*/*"):
        try:
            assert read_rnas(path)
        except InputError as error:
            refused[path.name] = str(error)
    assert refused.keys() == REFUSED.keys()
    assert all(REFUSED[name] in message for name, message in refused.items())


@pytest.mark.parametrize("format", [each for each in RNA_FORMATS if each != "bases"])
@settings(max_examples=30)
@given(rng=seeds)
def test_what_we_write_is_detected_and_survives_damage(format, rng, tmp_path_factory):
    rna = random_rna(rng, 40, "name")
    text = "".join(format_rnas([rna], format))
    path = tmp_path_factory.getbasetemp() / "detected"
    path.write_text(text)
    (found,) = read_rnas(path)
    assert (found.name, found.sequence) == (rna.name, rna.sequence)
    assert found.structure == rna.structure or format in ("fasta", "clustal", "pp")
    assert survives(parse_items, damaged(rng, text))


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("LOCUS       X 4 bp\nORIGIN\n 1 acgu\n//\n", "a GenBank entry"),
        ("@read\nACGU\n+\nIIII\n", "FASTQ"),
        ("ACA\t61\t67\n", "a BED file"),
        ("# peaks\ntrack name=x\nchr1\t5\t90\tpeak\t0\t+\n", "a BED file"),
        ("##gff-version 3\nchr1\tRfam\ttRNA\t5\t90\t.\t+\t.\tID=a\n", "a GFF or GTF file"),
        ("(a:0.1,(b:0.2,c:0.3):0.1)\n", "a Newick tree"),
        ("(\n(,),\n(,));\n", "a Newick tree"),
    ],
)
def test_other_kinds_of_file_are_named(write, text, kind):
    with pytest.raises(InputError, match=f"line {1 + text.startswith('#')}: this is {kind}"):
        read_rnas(write(text))


def test_a_hundred_thousand_records(write):
    rnas = read_rnas(write("".join(f">r{n}\nGGAAACC\n((...))\n" for n in range(100_000))))
    assert (len(rnas), rnas[-1]) == (100_000, Rna("r99999", "GGAAACC", "((...))"))


@pytest.mark.parametrize("format", sorted(set(RNA_FORMATS) - {"json"}))
def test_a_hostile_name_is_harmless_and_its_change_is_said(format):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        text = "".join(format_rnas([Rna("=a\x1b[31m\n>b", "GAAAC", "(...)")], format))
    assert "\x1b" not in text
    assert "\n>b" not in text
    assert not any(line.startswith("=") for line in text.splitlines() if format == "tsv")
    assert any("name" in str(warning.message) for warning in caught)


def test_json_without_a_name_takes_that_of_its_file(write):
    assert read_rnas(write('{"sequence": "GAC"}', "probe.json")) == [Rna("probe", "GAC")]


def test_an_unknown_json_field_is_said_at_any_depth():
    text = '{"rows": [{"name": "a", "sequence": "G", "structur": ".", "start": 1, "end": 1}]}'
    assert parsed(parse_items, text)[1] == ["in, line 1: the unknown field 'structur' was left out"]


def test_text_above_json_is_pointed_at():
    text = '# my results\n{"name": "a", "sequence": "GAC"}\n'
    assert refusal(parse_items, text).startswith("in, line 1: not valid JSON")
