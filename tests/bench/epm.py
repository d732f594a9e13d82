"""Finding and chaining exact pattern matches beside ExpaRNA, and the sizes of clusters."""

import re
from functools import cache

from stemloom import MatchClusterOptions, cluster_matches, find_matches, match_patterns, read_rnas
from tests.bench.harness import (
    ABSENT,
    Row,
    Table,
    data_file,
    speed_header,
    time_call,
    time_command,
    time_peer,
)

PEER = "ExpaRNA"
PAIRS = {"HCV IRES": "hcv.dbn", "16S rRNA": "16s.dbn", "23S rRNA": "23s.dbn"}
THRESHOLDS = {"HCV IRES": (5, 10, 20, 40, 60, 80), "16S rRNA": (10, 50, 100)}
STRATEGIES_AND_DISTANCES = [
    ("max-1", "sequence"),
    ("max-2", "sequence"),
    ("max-2", "equal"),
    ("max-2", "path"),
]


def tables():
    yield speed()
    header = "pair", "threshold", *(", ".join(choice) for choice in STRATEGIES_AND_DISTANCES)
    yield Table("Bases in the largest cluster", header, list(cluster_rows()))


def speed():
    """ExpaRNA misses a few matches, so its chain may be lighter than ours, but never heavier."""
    title, rows = "Finding and chaining: CPU time, one thread", list(map(compare, PAIRS))
    heavier = [row for row in rows if row.theirs and row.theirs.scores > row.warm.scores]
    problems = [f"{title}: {row.job}: the peer's chain is heavier" for row in heavier]
    return chain_table(title, PEER, rows, problems)


def chain_table(title, peer, rows, problems=()):
    """For `Row`s whose score is the number of bases in a chain."""
    body = [
        (*row.cells(), *(f"{x.scores[0]:g}" if x else ABSENT for x in (row.warm, row.theirs)))
        for row in rows
    ]
    return Table(title, (*speed_header(peer), "bases", "the peer's"), body, problems)


@cache
def compare(name):
    path = data_file(f"pairs/{PAIRS[name]}")
    a, b = read_rnas(path)
    warm = time_call(lambda: [match_patterns(a, b)[0].score])
    return Row(name, time_command("epm", path), warm, time_peer([PEER, "-p", path], peer_scores))


def peer_scores(out):
    return [float(score) for score in re.findall(r"Score LCS-EPM: *(\d+)", out)]


def cluster_rows():
    for name, thresholds in THRESHOLDS.items():
        found = find_matches(*read_rnas(data_file(f"pairs/{PAIRS[name]}")))
        for steps in thresholds:
            largest = (
                cluster_matches(found, MatchClusterOptions(*choice, steps))[0]
                for choice in STRATEGIES_AND_DISTANCES
            )
            yield name, str(steps), *(f"{cluster.score:g}" for cluster in largest)
