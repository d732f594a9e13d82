"""Tree edit distance beside RNAdistance, and all-against-all on one and two threads."""

import re
import time
from functools import cache

from stemloom import DistanceOptions, align_many, distance_matrix, read_rnas
from tests.bench.harness import (
    Row,
    Table,
    comparison,
    data_file,
    duration,
    megabytes,
    ratio,
    run,
    time_call,
    time_command,
    time_peer,
)
from tests.support import STEMLOOM

PEER = "RNAdistance"
PAIRS = {"16S rRNA": "16s.dbn", "23S rRNA": "23s.dbn"}
FAMILY = "pairs/family-trna.dbn"
# The number of tRNAs for each job on one and two threads: `align`, or a metric of `distance`.
TRNA_COUNTS = {"align": 150, "forest": 200, "arcs": 200, "tree-edit": 557}
REPEATS = 3


def tables():
    yield comparison("Tree edit distance: CPU time, one thread", PEER, map(compare, PAIRS))
    body = []
    for job, count in TRNA_COUNTS.items():
        one, two = on_one_and_two_threads(job)
        label = "`align`" if job == "align" else f"`distance`, {job}"
        body.append((label, str(count), duration(one), duration(two), ratio(one, two)))
    header = "job", "tRNAs", "one thread", "two threads", "speed-up"
    yield Table("All pairs of tRNAs: wall time of warm calls", header, body)
    yield peak_memory(read_rnas(data_file(FAMILY)))


@cache
def compare(name):
    path, options = data_file(f"pairs/{PAIRS[name]}"), DistanceOptions("tree-edit")
    rnas = read_rnas(path)
    warm = time_call(lambda: distance_matrix(rnas, options, threads=1).condensed)
    command = time_command("distance", path, "--metric", "tree-edit")
    stdin = "".join(f"{rna.structure}\n" for rna in rnas)
    theirs = time_peer([PEER], lambda out: [float(x) for x in re.findall(r"f: (\S+)", out)], stdin)
    return Row(name, command, warm, theirs)


@cache
def on_one_and_two_threads(job):
    """The best wall times."""
    rnas = read_rnas(data_file(FAMILY))[: TRNA_COUNTS[job]]

    def seconds(threads):
        start = time.perf_counter()
        if job == "align":
            for _ in align_many(rnas, threads=threads):
                pass
        else:
            distance_matrix(rnas, DistanceOptions(job), threads=threads)
        return time.perf_counter() - start

    runs = [(seconds(1), seconds(2)) for _ in range(REPEATS)]
    return tuple(map(min, zip(*runs, strict=True)))


def peak_memory(rnas):
    body = []
    for count in (len(rnas) // 8, len(rnas) // 2, len(rnas)):
        stdin = "".join(f">{rna.name}\n{rna.sequence}\n{rna.structure}\n" for rna in rnas[:count])
        peak = run([*STEMLOOM, "distance", "-", "--threads", 2], stdin).peak_bytes
        pairs = count * (count - 1) // 2
        body.append((str(count), f"{pairs:,}", f"{8 * pairs / 1e6:.1f} MB", megabytes(peak)))
    header = ("tRNAs", "pairs", "matrix", "process")
    return Table("Forest distance: peak memory, two threads", header, body)
