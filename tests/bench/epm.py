"""Finding and chaining exact pattern matches beside ExpaRNA, and the sizes of clusters."""

import re

from stemloom import MatchClusterOptions, cluster_matches, find_matches, match_patterns, read_rnas
from tests.bench.harness import ABSENT, Table, data_file, duration, ratio, time_call, time_peer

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
    title, body, problems = "Finding and chaining: CPU time, one thread", [], []
    for name, file in PAIRS.items():
        ours, theirs = timings(data_file(f"pairs/{file}"))
        cells = [ABSENT] * 3
        if theirs:
            speed_up = ratio(theirs.seconds, ours.seconds)
            cells = [duration(theirs.seconds), f"{theirs.scores[0]:g}", speed_up]
            if theirs.scores > ours.scores:
                problems.append(f"{title}: {name}: the peer's chain is heavier")
        body.append((name, duration(ours.seconds), f"{ours.scores[0]:g}", *cells))
    return Table(title, ("pair", "Stemloom", "bases", PEER, "bases", "speed-up"), body, problems)


def timings(path):
    a, b = read_rnas(path)
    ours = time_call(lambda: [match_patterns(a, b)[0].score])
    return ours, time_peer([PEER, "-p", path], peer_scores)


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
