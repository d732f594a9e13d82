import bz2
import gzip
import lzma
from pathlib import Path

import pytest

from stemloom import InputError, LimitError, Rna, StemloomWarning, read_rnas

TEXT = ">tRNA é\nGAAAC\n(...)\n>b\nGAC\n...\n"
CLEAN = [Rna("tRNA é", "GAAAC", "(...)"), Rna("b", "GAC", "...")]

VARIANTS = {
    "bom": TEXT.encode("utf-8-sig"),
    "joined files with boms": TEXT.replace(">", "\ufeff>").encode(),
    **{code: TEXT.encode(code) for code in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "no final newline": TEXT.rstrip().encode(),
    "blank lines": TEXT.replace("\n", "\n\n").encode(),
    "trailing space": TEXT.replace("\n", " \t\xa0\n").encode(),
    "gzip": gzip.compress(TEXT.encode("utf-16"), mtime=0),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_ordinary_variation_gives_the_clean_result(write, variant):
    assert read_rnas(write(VARIANTS[variant], "misleading.ct")) == CLEAN


def test_a_guessed_encoding_is_said(write):
    with pytest.warns(StemloomWarning, match="line 1: not UTF-8"):
        assert read_rnas(write(TEXT.encode("latin-1"))) == CLEAN


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (VARIANTS["gzip"][:-9], "damaged or cut short"),
        (VARIANTS["utf-16"][:-1], "UTF-16 text is damaged"),
        (b"PK\x03\x04....", "a zip archive or an Office document"),
        (b"\x7fELF\x02\x01\x01\0\0\0", "binary data"),
        (b" \n\n", "the file is empty"),
    ],
    ids=range(5),
)
def test_what_is_not_text(write, content, message):
    with pytest.raises(InputError, match=message):
        read_rnas(write(content))


def test_a_decompression_bomb_is_refused(write):
    member = gzip.compress(b"ACGU\n" * 2**20)
    with pytest.raises(LimitError, match="unpacks to more than 200 times its size"):
        read_rnas(write(member * 40))


@pytest.mark.skipif(not Path("/dev/zero").exists(), reason="needs an endless file")
def test_an_endless_line_is_refused():
    with pytest.raises(LimitError, match="a line is longer than the limit"):
        read_rnas("/dev/zero")
