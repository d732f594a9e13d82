"""What every benchmark shares: clocks, child processes, rows and tables."""

import math
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import stemloom
from tests.support import DATA, STEMLOOM

ABSENT = "-"
REPEATS = 5
# A job is not repeated once its runs have taken this long in all.
ENOUGH_SECONDS = 1.5

# Linux counts a parent's memory in its child's peak, so a small process does the starting.
_LAUNCHER = """
import os, sys, time
report, *command = sys.argv[1:]
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
with open(report, "w") as file:
    print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=file)
sys.exit(os.waitstatus_to_exitcode(status))
"""
_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class BenchError(Exception):
    """A measurement could not be made."""


class Process(NamedTuple):
    """What a finished command took, and what it wrote."""

    wall_seconds: float
    cpu_seconds: float
    peak_bytes: int
    out: str


class Timing(NamedTuple):
    """The CPU time that one program took for a job, and the scores that it found."""

    seconds: float
    scores: Sequence[float] = ()
    peak_bytes: int | None = None  # of a process


class Row(NamedTuple):
    """One job: by Stemloom's command, by a warm call and, if it is installed, by the peer."""

    job: str
    command: Timing
    warm: Timing
    theirs: Timing | None

    @property
    def speed_up(self):
        """Command against command."""
        return self.theirs and self.theirs.seconds / self.command.seconds

    @property
    def warm_speed_up(self):
        return self.theirs and self.theirs.seconds / self.warm.seconds

    def disagreement(self):
        """How the scores differ, or None."""
        if self.theirs is None:
            return None
        ours, theirs = self.warm.scores, self.theirs.scores
        if len(ours) != len(theirs):
            return f"Stemloom gave {len(ours):,} scores, the peer {len(theirs):,}"
        for number, (our, their) in enumerate(zip(ours, theirs, strict=True), 1):
            if not math.isclose(our, their, abs_tol=1e-6):
                return f"score {number} is {our:g}, but the peer's is {their:g}"
        return None

    def cells(self):
        """Those under `speed_header`."""
        theirs = duration(self.theirs.seconds) if self.theirs else ABSENT
        commands = duration(self.command.seconds), theirs, times(self.speed_up)
        return self.job, *commands, duration(self.warm.seconds), times(self.warm_speed_up)

    def verdict(self):
        if self.theirs is None:
            return ABSENT
        return "DIFFER" if self.disagreement() else "agree"


class Table(NamedTuple):
    """Cells to print under a title. Any of `problems` makes the run fail."""

    title: str
    header: Sequence[str]
    body: Sequence[Sequence[str]]
    problems: Sequence[str] = ()

    def markdown(self):
        rule = ["---"] + ["---:"] * (len(self.header) - 1)
        lines = (f"| {' | '.join(cells)} |" for cells in (self.header, rule, *self.body))
        return "\n".join([f"### {self.title}", "", *lines])


def speed_header(peer):
    return "job", "Stemloom command", f"{peer} command", "speed-up", "warm call", "warm speed-up"


def comparison(title, peer, rows):
    """The table of `Row`s timed beside the program named `peer`."""
    rows = list(rows)
    return Table(
        title,
        (*speed_header(peer), "scores"),
        [(*row.cells(), row.verdict()) for row in rows],
        [f"{title}: {row.job}: {how}" for row in rows if (how := row.disagreement())],
    )


def time_call(job):
    """The best warm `Timing` of `job`, a function that works in one thread and returns scores."""

    def once():
        start = time.process_time()
        scores = job()
        return Timing(time.process_time() - start, scores)

    job()
    return _fastest(once, lambda timing: timing.seconds)


def time_peer(command, read_scores, stdin=""):
    """The best `Timing` of a peer's whole process, or None if it is not on PATH.

    `read_scores` finds the scores in its standard output.
    """
    if not installed(command[0]):
        return None
    best = _fastest(lambda: run(command, stdin), lambda process: process.cpu_seconds)
    return Timing(best.cpu_seconds, read_scores(best.out), best.peak_bytes)


def time_command(*arguments, stdin=""):
    """The best `Timing` of a whole `stemloom` process on one thread. Its kernels must be cached."""
    return time_peer([*STEMLOOM, *arguments, "--threads", 1], lambda _: (), stdin)


def _fastest(measure, seconds_of):
    runs = [measure()]
    while len(runs) < REPEATS and sum(map(seconds_of, runs)) < ENOUGH_SECONDS:
        runs.append(measure())
    return min(runs, key=seconds_of)


def run(command, stdin="", **environment):
    """The `Process` of a command, run in a scratch folder since some peers leave files behind."""
    words = [str(word) for word in command]
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch, "usage")
        done = subprocess.run(
            [sys.executable, "-I", "-S", "-c", _LAUNCHER, report, *words],
            input=stdin,
            capture_output=True,
            text=True,
            cwd=scratch,
            # Otherwise importing numpy starts a thread a core, which would slow the baseline.
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"} | environment,
        )
        if done.returncode:
            raise BenchError(f"`{shlex.join(words)}` failed: {done.stderr.strip()[-500:]}")
        wall, cpu, peak = report.read_text().split()
    return Process(float(wall), float(cpu), int(peak) * _RSS_UNIT, done.stdout)


def installed(program):
    return shutil.which(program) is not None


def data_file(name):
    """The path of a file of the public data."""
    if not (DATA / name).is_file():
        raise BenchError(f"no {name} in {DATA}; set STEMLOOM_DATA to the folder of public data")
    return DATA / name


def machine():
    """A sentence that says what the figures are measured on."""
    processor = platform.machine()
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = model[1]
    return (
        f"Stemloom {stemloom.__version__}, Python {platform.python_version()}, "
        f"{platform.system()}, {processor}, {os.cpu_count()} cores."
    )


def duration(seconds):
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.1f} ms"


def megabytes(count):
    return f"{count / 1e6:,.0f} MB"


def ratio(value, base):
    return times(value / base)


def times(factor):
    if factor is None:
        return ABSENT
    return f"{factor:,.0f}x" if factor >= 10 else f"{factor:.2f}x"
