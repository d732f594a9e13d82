"""Forest alignment beside RNAforester, traceback included on both sides, and arcs beside it."""

import re
from functools import cache
from itertools import combinations

from stemloom import AlignOptions, align_many, format_rnas, read_rnas
from tests.bench.harness import (
    ABSENT,
    Row,
    Table,
    comparison,
    data_file,
    duration,
    megabytes,
    ratio,
    time_call,
    time_command,
    time_peer,
)

PEER = "RNAforester"
PEER_FLAGS = {"global": [], "local": ["-l"]}
PAIRS = {"16S rRNA": "16s.dbn", "23S rRNA": "23s.dbn", "RNase P": "rnasep.dbn"}
TRNA_COUNT = 60
TRNAS = f"all pairs of {TRNA_COUNT} tRNAs"
JOBS = *PAIRS, TRNAS
# The peer takes many seconds for each of the others.
LOCAL_JOBS = "16S rRNA", "RNase P"
MOST_ARCS_RATIO = 1.5


def tables():
    rows = [compare(name, "global") for name in JOBS]
    rows += [compare(name, "local") for name in LOCAL_JOBS]
    yield comparison("Forest alignment: CPU time, one thread", PEER, rows)
    yield arcs_beside_forests()
    yield peak_memory("16S rRNA")


def records(name):
    """Those of a job, of which all pairs are to be aligned."""
    if name == TRNAS:
        return list(filter(peer_accepts, read_rnas(data_file("pairs/family-trna.dbn"))))[
            :TRNA_COUNT
        ]
    return read_rnas(data_file(f"pairs/{PAIRS[name]}"))


@cache
def time_method(name, method, mode):
    rnas, options = records(name), AlignOptions(method, mode)
    return time_call(lambda: [hits[0].score for hits in align_many(rnas, options, threads=1)])


@cache
def compare(name, mode):
    rnas, warm = records(name), time_method(name, "forest", mode)
    command = time_command("align", "-", "--mode", mode, stdin="".join(format_rnas(rnas)))
    theirs = time_peer([PEER, *PEER_FLAGS[mode]], peer_scores, peer_input(rnas))
    return Row(f"{name}, {mode}", command, warm, theirs)


def arcs_beside_forests():
    """Whole calls, so those of arcs include listing the operations."""
    body = []
    for name in JOBS:
        for mode in PEER_FLAGS:
            forest, arcs = (time_method(name, each, mode).seconds for each in ("forest", "arcs"))
            body.append((f"{name}, {mode}", duration(forest), duration(arcs), ratio(arcs, forest)))
    header = "job", "forest", "arcs", f"ratio (target: at most {MOST_ARCS_RATIO}x)"
    return Table("Arcs beside forest alignment: CPU time of warm calls, one thread", header, body)


def peak_memory(name):
    body = [
        (job, megabytes(command.peak_bytes), megabytes(theirs.peak_bytes) if theirs else ABSENT)
        for job, command, _, theirs in (compare(name, mode) for mode in PEER_FLAGS)
    ]
    return Table("Forest alignment: peak memory of the process", ("job", "Stemloom", PEER), body)


def peer_accepts(rna):
    return set(rna.sequence) <= set("ACGU") and set(rna.structure) <= set("(.)")


def peer_input(rnas):
    """All pairs, one after another: RNAforester aligns records two by two."""
    records = (rna for pair in combinations(rnas, 2) for rna in pair)
    return "".join(f">{rna.name}\n{rna.sequence}\n{rna.structure}\n" for rna in records)


def peer_scores(out):
    return [float(score) for score in re.findall(r"optimal score: *(\S+)", out)]
