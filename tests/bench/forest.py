"""Forest alignment beside RNAforester, traceback included on both sides, and arcs beside it."""

import re
from itertools import combinations

from stemloom import AlignOptions, align_many, read_rnas
from tests.bench.harness import (
    ABSENT,
    Row,
    Table,
    comparison,
    data_file,
    duration,
    installed,
    megabytes,
    ratio,
    run,
    time_call,
    time_peer,
)
from tests.support import STEMLOOM

PEER = "RNAforester"
PEER_FLAGS = {"global": [], "local": ["-l"]}
PAIRS = {"16S rRNA": "16s.dbn", "23S rRNA": "23s.dbn", "RNase P": "rnasep.dbn"}
TRNA_COUNT = 60
MOST_ARCS_RATIO = 1.5


def tables():
    rows = (compare(name, rnas, mode) for name, rnas in jobs() for mode in PEER_FLAGS)
    yield comparison("Forest alignment: CPU time, one thread", PEER, rows)
    yield arcs_beside_forests()
    yield peak_memory("16S rRNA")


def jobs():
    """(name, records), of which all pairs are to be aligned."""
    for name, file in PAIRS.items():
        yield name, read_rnas(data_file(f"pairs/{file}"))
    trnas = [rna for rna in read_rnas(data_file("pairs/family-trna.dbn")) if peer_accepts(rna)]
    yield f"all pairs of {TRNA_COUNT} tRNAs", trnas[:TRNA_COUNT]


def time_method(rnas, method, mode):
    options = AlignOptions(method, mode)
    return time_call(lambda: [hits[0].score for hits in align_many(rnas, options, threads=1)])


def compare(name, rnas, mode):
    ours = time_method(rnas, "forest", mode)
    theirs = time_peer([PEER, *PEER_FLAGS[mode]], peer_scores, peer_input(rnas))
    return Row(f"{name}, {mode}", ours, theirs)


def arcs_beside_forests():
    """Whole calls, so those of arcs include listing the operations."""
    body = []
    for name, rnas in jobs():
        for mode in PEER_FLAGS:
            forest, arcs = (time_method(rnas, each, mode).seconds for each in ("forest", "arcs"))
            body.append((f"{name}, {mode}", duration(forest), duration(arcs), ratio(arcs, forest)))
    header = "job", "forest", "arcs", f"ratio (target: at most {MOST_ARCS_RATIO}x)"
    return Table("Arcs beside forest alignment: CPU time, one thread", header, body)


def peak_memory(name):
    path = data_file(f"pairs/{PAIRS[name]}")
    stdin = peer_input(read_rnas(path))
    body = []
    for mode, flags in PEER_FLAGS.items():
        ours = megabytes(run([*STEMLOOM, "align", "--mode", mode, path]).peak_bytes)
        theirs = megabytes(run([PEER, *flags], stdin).peak_bytes) if installed(PEER) else ABSENT
        body.append((f"{name}, {mode}", ours, theirs))
    return Table("Forest alignment: peak memory of the process", ("job", "Stemloom", PEER), body)


def peer_accepts(rna):
    return set(rna.sequence) <= set("ACGU") and set(rna.structure) <= set("(.)")


def peer_input(rnas):
    """All pairs, one after another: RNAforester aligns records two by two."""
    records = (rna for pair in combinations(rnas, 2) for rna in pair)
    return "".join(f">{rna.name}\n{rna.sequence}\n{rna.structure}\n" for rna in records)


def peer_scores(out):
    return [float(score) for score in re.findall(r"optimal score: *(\S+)", out)]
