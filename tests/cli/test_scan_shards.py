import random
from pathlib import Path

import pytest

from tests.support import EXAMPLES, ROOT, TRNA


@pytest.fixture
def genome(write):
    rng, genes = random.Random(0), (EXAMPLES / "genome.fa").read_text()
    filler = "".join(rng.choices("ACGT", k=300_000))
    return write(f"{genes}>filler\n{filler}\n{genes.replace('>', '>second_')}", "genome.fa")


def parts_of(cli, write, genome, count, *flags):
    shards = (f"{index}/{count}" for index in range(1, count + 1))
    return [write(cli("scan", TRNA, genome, "--shard", x, *flags).out, x[0]) for x in shards]


@pytest.mark.parametrize("is_served", [False, True])
def test_merged_shards_are_the_whole_scan(cli, write, genome, server, is_served):
    parts = parts_of(cli, write, genome, 3, *["--server", server] * is_served)
    assert sum(len(Path(part).read_text().splitlines()) > 1 for part in parts) == 2
    for format in "json", "stockholm":
        merged = cli("scan", TRNA, *reversed(parts), "--merge", "--format", format)
        assert merged.out == cli("scan", TRNA, genome, "--format", format).out


def test_parts_that_do_not_belong_together_are_refused(cli, write):
    genome = EXAMPLES / "genome.fa"
    one, two = parts_of(cli, write, genome, 2)
    other = write(cli("scan", TRNA, genome, "--shard", "2/2", "--strands", "plus").out, "other")
    short = write("".join(Path(one).read_text().splitlines(keepends=True)[:-1]), "short")
    for arguments, message in [
        ([TRNA, one], "each of 1 to 2 once"),
        ([TRNA, one, one], "each of 1 to 2 once"),
        ([TRNA, one, other], "different scans"),
        ([TRNA, short, two], "cut short"),
        ([TRNA, genome], "JSON"),
        ([EXAMPLES / "ire.dbn", one, two], "give the query"),
        ([TRNA, one, two, "--max-e-value", 0.1], "is for the shards"),
    ]:
        assert message in cli("scan", *arguments, "--merge").err
    assert "all shards" in cli("scan", TRNA, genome, "--shard", "1/2", "--rounds", 2).err
    assert "only its part" in cli("scan", TRNA, genome, "--shard", "1/2", "--plot", "a.png").err


def test_stored_parts_still_merge(cli):
    parts = (ROOT / f"tests/stored/scan-part{number}.json" for number in (1, 2))
    merged = cli("scan", EXAMPLES / "alanine.fa", *parts, "--merge", "--format", "bed")
    assert (merged.out.count("contig"), merged.err) == (4, "")
