"""A command keeps its whole process tree within `--max-memory`, or is refused."""

import random
import sys

import pytest

from stemloom.alignment.sankoff.folded import fold_for_alignment
from stemloom.kernel.record_cache import RecordCache, size_of
from stemloom.rna.limits import MemoryBudget
from tests.memory import lowest_limit_and_peak, peak_within
from tests.strategies import random_rna, random_sequence
from tests.support import EXAMPLES, TRNA

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@on_linux
@pytest.mark.parametrize(
    "arguments",
    [
        ("fold", EXAMPLES / "families.fa", "--threads", 16),
        ("msa", EXAMPLES / "families.fa", "--plot", "figure.png"),
        ("scan", TRNA, EXAMPLES / "genome.fa"),
        ("align", "LONG"),
    ],
    ids=lambda arguments: arguments[0],
)
def test_the_lowest_limit_that_is_accepted_holds(arguments, write):
    sequence = random_sequence(random.Random(0), 1_200)
    long = write(f">a\n{sequence}\n>b\n{sequence[50:]}\n")
    arguments = [long if each == "LONG" else each for each in arguments]
    assert peak_within(arguments, 2**32)[1] is None  # Compiling at first use is not counted.
    limit, peak = lowest_limit_and_peak(arguments)
    assert limit / 4 < peak < limit


@on_linux
def test_an_input_that_would_not_fit_is_refused_as_it_is_read(write):
    many = write(f">a\n{'G' * 20}AAA{'C' * 20}\n{'(' * 20}...{')' * 20}\n" * 100_000)
    peak, needed = peak_within(["convert", many], 100 * 2**20)
    assert peak < 100 * 2**20 < needed


def test_prepared_records_stay_within_their_bytes():
    rnas, built = [random_rna(random.Random(seed), 80, "a") for seed in range(30)], []

    def build(rna):
        built.append(fold_for_alignment(rna, MemoryBudget(), "exact"))
        return built[-1]

    def builds(max_bytes):
        cache = RecordCache(rnas, max_bytes)
        built.clear()
        assert [cache.prepared(build, k % 30).rna for k in range(90)] == rnas * 3
        return len(built)

    assert builds(2**30) == 30
    assert 30 < builds(sum(map(size_of, built)) * 2 // 3) < 90
