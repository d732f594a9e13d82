"""The speed targets, each with its measurement. One that is missed does not fail the run."""

from tests.bench import distances, ensembles, epm, forest, msa, startup
from tests.bench.harness import ABSENT, Table, megabytes, times

RRNA = "16S rRNA"
# Against `import numpy`.
MOST_START_UP = dict(zip(startup.SMALL_JOBS, (2, 2, 3, 3), strict=True))
# Single runs differ by this much.
MOST_FIRST_RUN = 1.2


def tables():
    rows = [*start_up(), *commands(), *warm_calls(), *two_threads(), *first_runs()]
    yield Table("Targets", ("figure", "target", "measured", "verdict"), rows)


def at_least(figure, target, value):
    verdict = ABSENT if value is None else "met" if value >= target else "MISSED"
    return figure, f"at least {target}x", times(value), verdict


def at_most(figure, target, value):
    verdict = ABSENT if value is None else "met" if value <= target else "MISSED"
    return figure, f"at most {target}x", times(value), verdict


def start_up():
    best = startup.small_jobs()
    for job, most in MOST_START_UP.items():
        yield at_most(f"`{job}` against `import numpy`", most, best[job] / best[startup.BASELINE])


def commands():
    aligned = forest.compare(RRNA, "global")
    yield at_least(f"command, {RRNA}: `align` against RNAforester", 30, aligned.speed_up)
    peak = aligned.command.peak_bytes
    yield "its peak memory", "at most 100 MB", megabytes(peak), "met" if peak <= 1e8 else "MISSED"
    yield at_least(f"command, {RRNA}: `epm` against ExpaRNA", 4, epm.compare(RRNA).speed_up)
    tree_edit = distances.compare(RRNA).speed_up
    yield at_least(f"command, {RRNA}: tree edit distance against RNAdistance", 1, tree_edit)


def warm_calls():
    trnas = forest.compare(forest.TRNAS, "global").warm_speed_up
    yield at_least(f"warm call: {forest.TRNAS} against RNAforester", 100, trnas)
    for name in distances.PAIRS:
        tree_edit = distances.compare(name).warm_speed_up
        yield at_least(
            f"warm call: tree edit distance of {name} against RNAdistance", 12, tree_edit
        )
    ours, theirs = ensembles.warm_calls(120)
    yield at_least(
        "warm call: ensemble of 120 nt against `pf()`", 15, theirs.seconds / ours.seconds
    )
    families = msa.ten_plain_sequences().warm_speed_up
    yield at_least("warm call: ten plain sequences against mlocarna", 20, families)


def two_threads():
    for job, label in {"align": "many small alignments", "tree-edit": "tree edit distance"}.items():
        one, two = distances.on_one_and_two_threads(job)
        yield at_least(f"two threads against one: {label}", 1.8, one / two)


def first_runs():
    figure = "from a wheel: first runs against second runs"
    if not startup.from_a_wheel():
        yield at_most(f"{figure} (run `make wheel` first)", MOST_FIRST_RUN, None)
    for processor, runs in startup.from_a_wheel().items():
        first, second = map(sum, zip(*runs.values(), strict=True))
        yield at_most(f"{figure}, {processor}", MOST_FIRST_RUN, first / second)
