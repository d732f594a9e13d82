"""Sorting RNAs into families: time and memory at scale."""

import random
from collections import Counter
from math import comb

from tests.bench.harness import Table, data_file, duration, megabytes, ratio, run
from tests.fitting.rfam import families, ungapped
from tests.support import STEMLOOM

COUNTS = 1_000, 10_000


def adjusted_rand(truth, found):
    both, a, b = (
        sum(comb(size, 2) for size in Counter(labels).values())
        for labels in (zip(truth, found, strict=True), truth, found)
    )
    chance = a * b / comb(len(truth), 2)
    return (both - chance) / ((a + b) / 2 - chance)


def tables():
    data_file("rfam14/seeds.sto.gz")
    rows = [(each.number, row) for each in families() if not each.is_bench for row in each.rows]
    body, first = [], None
    for count in COUNTS:
        truth, sample = zip(*random.Random(0).sample(rows, count), strict=True)
        stdin = "".join(f">r{n}\n{ungapped(row)}\n" for n, row in enumerate(sample))
        process = run([*STEMLOOM, "cluster", "-", "--threads", 1, "-q"], stdin)
        found = [line.split("\t")[1] for line in process.out.splitlines()[1:]]
        seconds, first = process.cpu_seconds, first or process.cpu_seconds
        costs = duration(seconds), ratio(seconds, first), megabytes(process.peak_bytes)
        body.append((f"{count:,}", *costs, f"{adjusted_rand(truth, found):.3f}"))
    header = "RNAs", "CPU time", "against the first", "peak memory", "adjusted Rand index"
    yield Table("Random rows of the Rfam seeds outside the bench, of any length", header, body)
