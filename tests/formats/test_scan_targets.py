"""Streamed targets."""

import bz2
import gzip
import io
import lzma
import os
import random
import sys
import threading
import tracemalloc
import warnings
from types import SimpleNamespace

import pytest

from stemloom import InputError, OptionError, StemloomWarning, Target, read_targets
from stemloom.formats.scan import fasta_stream
from stemloom.formats.scan.lengths import MeasuredTargets
from stemloom.formats.scan.targets import HEAD_BYTES

TEXT = ">chr1 a > b; #1\nACGTNN\nacgt\n>chr2\nGGRYX\n"
RECORDS = [("chr1 a > b; #1", "ACGTNNacgt"), ("chr2", "GGRYX")]
# After this, a file is too large to be read whole. It ends on line 2.
LARGE = f">large\n{'A' * HEAD_BYTES}\n"


def records(targets):
    found = []
    for target in targets:
        found.append((target.name, (found.pop()[1] if target.continues else "") + target.sequence))
    return found


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.rstrip().encode(),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("\n", " \n\n\t").encode(),
        TEXT.replace(">chr2", "\ufeff>chr2").encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        f"; a comment\n{TEXT}# another\n".encode(),
        gzip.compress(TEXT[:20].encode()) + gzip.compress(TEXT[20:].encode()),
        bz2.compress(TEXT.encode()),
        lzma.compress(TEXT.encode()),
    ],
    ids=range(11),
)
@pytest.mark.parametrize("block", [1, 2, 3, 7, 1000])
def test_the_records_depend_on_neither_layout_nor_blocks(write, monkeypatch, content, block):
    monkeypatch.setattr(fasta_stream, "BLOCK_LENGTH", block)
    targets = read_targets(write(content))
    with warnings.catch_warnings(action="error"):
        assert records(targets) == records(targets) == RECORDS


@pytest.mark.parametrize("line_end", ["", "\n"])
def test_a_chromosome_takes_little_memory(tmp_path, line_end):
    path = tmp_path / "chromosome.fa.gz"
    with gzip.open(path, "wt", compresslevel=1) as file:
        file.write(">chr\n")
        for _ in range(150):  # past the limit to a line
            file.write(("ACGTNnacgt" * 10 + line_end) * 10**4)
    tracemalloc.start()
    length = sum(len(target.sequence) for target in read_targets(path))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert length == 150 * 10**6
    assert peak < 20 * 2**20


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        (">a\n>b\nAC\n>c\n", [("b", "AC")], "line 1 and 1 more place: left out a record without"),
        (">a\nAC\nG--U\n", [("a", "ACGU")], "line 3: removed the gaps, so positions count bases"),
        (">a\nAC\n;GGGGGGGGGGGG\n", [("a", "AC")], "line 3: left out a line of bases as a comment"),
        (">a\n1 GGAA 5 ACC\n", [("a", "GGAAACC")], "line 2: ignored the digits"),
        (">caf\xe9\nAC\n", [("caf\xe9", "AC")], "line 1: not UTF-8"),
        (">a\nACGPACGU\n", [("a", "ACGUACGU")], "line 2: read the modified base 'P' as U"),
    ],
)
def test_what_is_changed_is_warned_of(write, text, expected, warning):
    with pytest.warns(StemloomWarning, match=warning):
        assert records(read_targets(write(text.encode("cp1252")))) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (">p\nMKVLAAGIEPLFQ\n", "line 2: .* looks like protein"),
        (LARGE + ">p\nMKVLAAGIEPLFQ\n", "line 4: record 'p': .* looks like protein"),
        ("@r\nACGT\n+\nIIII\n", "line 1: this is FASTQ"),
        ("@r\nACGT\n+\nIIII\n" * 10**5, "line 1: this is FASTQ"),
        ("LOCUS x\n", "line 1: this is a GenBank entry"),
        (LARGE + ">b\nACGT\nAC*T\n", r"line 5: record 'b': found '\*' at position 7"),
        (LARGE + ">b\nACGT>c\nAC\n", "line 4: record 'b': found '>' at position 5"),
        (">b\nACGT>c\nAC\n", "line 2: record 'b': found '>' at position 5"),
        (LARGE + ">b\nAC\0\0\n", r"line 4: record 'b': found '\\x00' at position 3"),
        (">" + "a" * 2 * 10**6, "line 1: a header or comment has over"),
        ("", "the file is empty"),
        ("BAM\1\0\0" * 10**6, "binary data"),
    ],
    ids=range(12),
)
def test_a_refusal_names_the_file_and_the_line(write, text, message):
    with pytest.raises(InputError, match=f"input.txt[,:] {message}"):
        list(read_targets(write(text)))


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("start", ["", LARGE], ids=["small", "large"])
def test_packed_data_that_are_cut_short_are_refused(write, pack, start):
    bases = "".join(random.Random(1).choices("ACGT", k=50_000))
    with pytest.raises(InputError, match=r"input\.txt: the compressed data are damaged or cut"):
        list(read_targets(write(pack(f"{start}>a\n{bases}\n".encode())[:-20])))


@pytest.mark.parametrize(
    "text",
    [
        ">a\nGGAAACC\n((...)) (-1.0)\n",
        ">a\nGGAAACC\n.......\n",
        "# STOCKHOLM 1.0\na GGAAACC\n//\n",
        '{"name": "a", "sequence": "GGAAACC"}',
    ],
)
def test_other_formats_give_their_sequences(write, text):
    assert records(read_targets(write(gzip.compress(text.encode())))) == [("a", "GGAAACC")]


def test_a_missing_file_is_reported_before_any_is_read(write, tmp_path):
    with pytest.raises(InputError, match=r"absent\.fa: cannot be read"):
        read_targets(write(TEXT), tmp_path / "absent.fa")


def test_standard_input_is_read_again_only_if_spooled(monkeypatch):
    def piped(**options):
        monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(TEXT.encode())))
        return read_targets("-", **options)

    spooled = piped(spool=True)
    assert records(spooled) == records(spooled) == RECORDS
    once = piped()
    assert records(once) == RECORDS
    with pytest.raises(InputError, match="cannot be read again"):
        list(once)
    with pytest.raises(OptionError, match="only once"):
        read_targets("-", "-")


def test_a_named_pipe_is_spooled_too(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=[TEXT], daemon=True).start()
    targets = read_targets(pipe, spool=True)
    assert records(targets) == records(targets) == RECORDS


def test_lengths_are_those_of_whole_targets_after_any_round():
    parts = [Target("a", "ACG"), Target("a", "UU", continues=True), Target("b", "A")]
    measured = MeasuredTargets(parts)
    assert list(measured) == list(measured) == parts
    assert measured.lengths_of(["a"]) == {"a": 5}
