import random
from dataclasses import replace
from statistics import mean

import pytest

from stemloom import (
    Anchor,
    MsaOptions,
    OptionError,
    Rna,
    align_multiple,
    format_alignments,
    read_rnas,
    read_tree,
)
from tests.strategies import random_sequence

LOCAL = MsaOptions(mode="local")


def family(data, name="trna", count=6):
    """Of usual length: short mitochondrial tRNAs are at times too distant to be found."""
    rnas = read_rnas(data / f"pairs/family-{name}.dbn")
    return random.Random(1).sample([rna for rna in rnas if len(rna) >= 73], count)


def in_flanks(rnas, flank, known=False):
    rng, dots = random.Random(len(rnas[0])), "." * flank
    return [
        Rna(
            rna.name,
            random_sequence(rng, flank) + rna.sequence + random_sequence(rng, flank),
            dots + rna.structure + dots if known else None,
        )
        for rna in rnas
    ]


def strangers(count):
    rng = random.Random(2)
    return [Rna(f"stranger{n}", random_sequence(rng, 170)) for n in range(count)]


def assert_found(rows, rnas, flank):
    assert [row.name for row in rows] == [rna.name for rna in rnas]
    starts = [abs(row.start - 1 - flank) for row in rows]
    ends = [abs(row.end - flank - len(rna)) for row, rna in zip(rows, rnas, strict=True)]
    assert mean(starts + ends) < 8


@pytest.mark.parametrize(
    ("count", "flank", "known"),
    [(6, 0, False), (6, 60, False), (6, 60, True), (30, 40, False)],
)
def test_the_shared_parts_are_found_and_strangers_named(data, count, flank, known):
    rnas, others = family(data, count=count), strangers(count // 2)
    records = in_flanks(rnas, flank, known)
    (found,) = align_multiple(others + records, LOCAL)
    found.check()
    assert [row.name for row in found.rows] == [rna.name for rna in others + records]
    assert {row.sequence.strip("-") for row in found.rows[: len(others)]} == {""}
    assert "stranger" not in "".join(format_alignments([replace(found, warnings=())], "fasta"))
    assert_found(rows := found.rows[len(others) :], rnas, flank)
    for row, record in zip(rows, records, strict=True):
        assert row.rna().sequence == record.sequence[row.start - 1 : row.end]
    assert (found.method, found.mode) == ("sankoff", "local")
    assert found.unaligned == tuple(rna.name for rna in others)
    assert "'stranger1'" in found.warnings[0]


TOO_FAINT = pytest.mark.xfail(raises=AssertionError, reason="no two are alike enough to be a seed")


@pytest.mark.parametrize("name", ["5s", pytest.param("trna", marks=TOO_FAINT)])
def test_parts_are_found_in_long_flanks(data, name):
    rnas = family(data, name, 4)
    assert_found(align_multiple(in_flanks(rnas, 1000), LOCAL)[0].rows, rnas, 1000)


def test_a_cutoff_finds_each_family(data):
    trnas, others = family(data), family(data, "5s", 4)
    records = in_flanks(trnas, 40) + in_flanks(others, 40)
    first, second = align_multiple(records, replace(LOCAL, cutoff=0.4))
    assert_found(first.rows, trnas, 40)
    assert_found(second.rows, others, 40)


def test_given_alignments_stay_whole(data):
    rnas = family(data)
    (given,), (other,) = (align_multiple(in_flanks(x, 0)) for x in (rnas[:3], rnas[3:]))
    (added,) = align_multiple(in_flanks(rnas[3:], 50) + strangers(1), LOCAL, alignments=[given])
    (merged,) = align_multiple([], LOCAL, alignments=[given, other])
    assert_found(added.rows[3:-1], rnas[3:], 50)
    assert added.unaligned == ("stranger0",)
    for found in added, merged:
        columns = zip(*(row.sequence for row in found.rows[:3]), strict=True)
        kept = [column for column in columns if set(column) != {"-"}]
        assert kept == list(zip(*(row.sequence for row in given.rows), strict=True))


def test_a_part_holds_its_anchors_and_a_tree_loses_its_strangers(data, tmp_path):
    rnas = in_flanks(family(data, count=3), 40)
    rnas = [replace(x, name=name) for x, name in zip(rnas, "abc", strict=True)]
    rnas[:2] = [replace(rna, anchors=(Anchor("x", 20),)) for rna in rnas[:2]]
    (path := tmp_path / "tree.nwk").write_text("((a,stranger0),(b,c));")
    (found,) = align_multiple(strangers(1) + rnas, LOCAL, tree=read_tree(path))
    _, a, b, _ = ([at for at, x in enumerate(row.sequence) if x != "-"] for row in found.rows)
    assert max(row.start for row in found.rows[1:3]) <= 20
    assert a[20 - found.rows[1].start] == b[20 - found.rows[2].start]


def test_what_local_mode_cannot_do_is_refused():
    with pytest.raises(OptionError, match="forest has no mode local"):
        align_multiple(strangers(2), replace(LOCAL, method="forest"))


def test_strangers_alone_give_an_empty_alignment(cli, write):
    (found,) = align_multiple(strangers(3), LOCAL)
    assert [(row.sequence, row.start) for row in found.rows] == [("", 0)] * 3
    assert "no part that any two of the 3 records share" in found.warnings[0]
    path = write("".join(f">{rna.name}\n{rna.sequence}\n" for rna in strangers(3)))
    for format in ("text", "json", "tsv", "stockholm", "newick"):
        assert cli("msa", path, "--mode", "local", "--format", format).status == 0
    picture, page = path.with_suffix(".svg"), path.with_suffix(".html")
    assert cli("msa", path, "--mode", "local", "--plot", picture, "--report", page).status == 0
    assert "nothing was found" in picture.read_text()
    assert cli("msa", path, "--mode", "local").out.count("no shared part") == 3
