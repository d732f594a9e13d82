"""Detection: every format through the one entry point."""

import warnings

import pytest
from hypothesis import given, settings

from stemloom import InputError, Rna, format_rnas, read_rnas
from stemloom.cli.common import RNA_FORMATS
from stemloom.formats.reading import parse_items
from tests.formats.support import damaged, survives
from tests.strategies import random_rna, seeds

pytestmark = pytest.mark.filterwarnings("ignore::stemloom.StemloomWarning")

REFUSED = {
    "example1_input.dot-bracket.txt": "line 6: record 'seq2': unbalanced brackets",
    "alidot.ps": "consensus",
    "example.pp": "line 53",
    "TPP_riboswitch_E.coli.shape_2rows": "--shape",
    "sample_3.react": "--shape",
    "haca.snoRNA_anchor.bed": "line 1",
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


@pytest.mark.parametrize("format", RNA_FORMATS)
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
