"""The table of formats."""

import subprocess
import sys
import textwrap
from types import ModuleType

import pytest

from stemloom import Rna, format_rnas, read_rnas
from stemloom.formats import registry
from stemloom.formats.common.decoding import open_source
from stemloom.formats.common.source import Source, split_fields
from stemloom.formats.registry import FORMATS, Format, detect


@pytest.mark.parametrize("row", [row for row in FORMATS if row.module], ids=lambda row: row.name)
def test_a_row_names_functions_of_its_module(row):
    names = [
        name for name in (row.write, row.write_all, row.read, row.attach, row.recognise) if name
    ]
    assert names
    assert all(callable(row.load(name)) for name in names)


def test_no_two_rows_have_one_name_and_content():
    assert len({(row.name, row.holds) for row in FORMATS}) == len(FORMATS)


def test_a_signature_hides_no_file_from_its_recogniser(data):
    for path in data.glob("formats/*/*"):
        source = open_source(path)
        for row in FORMATS:
            if row.recognise and row.load(row.recognise)(source):
                assert detect(source, [row]) == row, (path, row.name)


def test_fasta_and_dot_bracket_import_no_other_format():
    program = (
        "import sys, stemloom;"
        "rnas = stemloom.read_rnas('docs/examples/trna.dbn', 'docs/examples/trna.fa');"
        "list(stemloom.format_rnas(rnas)); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    modules = {row.module for row in FORMATS if f"stemloom.formats.{row.module}" in loaded}
    assert modules == {"records.dot_bracket"}


def test_the_docstring_s_example_adds_a_format(monkeypatch, write):
    paragraphs = registry.__doc__.split("\n\n")
    *functions, row = (textwrap.dedent(each) for each in paragraphs if each.startswith("    "))
    toy = ModuleType("toy")
    vars(toy).update(Source=Source, Iterator=list, Rna=Rna, split_fields=split_fields)
    exec("\n".join(functions), vars(toy))
    monkeypatch.setitem(sys.modules, "stemloom.formats.records.toy", toy)
    monkeypatch.setattr(registry, "FORMATS", FORMATS + eval(row, {"Format": Format}))
    rnas = [Rna("a", "GAC"), Rna("b", "UU")]
    text = "".join(format_rnas(rnas, "toy"))
    assert text == "TOY a GAC\nTOY b UU\n"
    assert read_rnas(write(text)) == rnas
