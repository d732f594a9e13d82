"""Tree edit distance beside RNAdistance, and all-against-all on one and two threads."""

import re
import time

from stemloom import DistanceOptions, distance_matrix, read_rnas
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
    time_peer,
)
from tests.support import STEMLOOM

PEER = "RNAdistance"
PAIRS = {"16S rRNA": "16s.dbn", "23S rRNA": "23s.dbn"}
FAMILY = "pairs/family-trna.dbn"
METRICS = ("forest", "arcs", "tree-edit")
REPEATS = 2


def tables():
    yield comparison("Tree edit distance: CPU time, one thread", PEER, map(compare, PAIRS))
    rnas = read_rnas(data_file(FAMILY))
    header = ("metric", "one thread", "two threads", "speed-up")
    body = [scaling(rnas, metric) for metric in METRICS]
    yield Table(f"All pairs of {len(rnas)} tRNAs: wall time", header, body)
    yield peak_memory(rnas)


def compare(name):
    rnas, options = read_rnas(data_file(f"pairs/{PAIRS[name]}")), DistanceOptions("tree-edit")
    ours = time_call(lambda: distance_matrix(rnas, options, threads=1).condensed)
    stdin = "".join(f"{rna.structure}\n" for rna in rnas)
    theirs = time_peer([PEER], lambda out: [float(x) for x in re.findall(r"f: (\S+)", out)], stdin)
    return Row(name, ours, theirs)


def scaling(rnas, metric):
    def seconds(records, threads):
        start = time.perf_counter()
        distance_matrix(records, DistanceOptions(metric), threads=threads)
        return time.perf_counter() - start

    seconds(rnas[:2], 1)
    one, two = (min(seconds(rnas, threads) for _ in range(REPEATS)) for threads in (1, 2))
    return metric, duration(one), duration(two), ratio(one, two)


def peak_memory(rnas):
    body = []
    for count in (len(rnas) // 8, len(rnas) // 2, len(rnas)):
        stdin = "".join(f">{rna.name}\n{rna.sequence}\n{rna.structure}\n" for rna in rnas[:count])
        peak = run([*STEMLOOM, "distance", "-", "--threads", 2], stdin).peak_bytes
        pairs = count * (count - 1) // 2
        body.append((str(count), f"{pairs:,}", f"{8 * pairs / 1e6:.1f} MB", megabytes(peak)))
    header = ("tRNAs", "pairs", "matrix", "process")
    return Table("Forest distance: peak memory, two threads", header, body)
