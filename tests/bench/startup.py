"""Small jobs beside `import numpy`, and first runs: from source, and from a wheel in dist/."""

import os
import sys
import tempfile
from functools import cache
from pathlib import Path

from tests.bench.harness import Table, duration, ratio, run
from tests.platforms.wheel import QEMU, emulator, install
from tests.support import EXAMPLES, ROOT, STEMLOOM

BASELINE = 'python -c "import numpy"'
SMALL_JOBS = "align trna.dbn", "epm trna.dbn", "align trna.fa", "msa trna.fa"
OTHER_JOBS = "fold trna.fa", "distance trna.dbn", "search ire.dbn trna.dbn", "convert trna.dbn"
ROUNDS = 7


def tables():
    best = small_jobs()
    body = [(f"`{job}`", duration(x), ratio(x, best[BASELINE])) for job, x in best.items()]
    header = "command, in docs/examples", "CPU time", "against the import"
    yield Table("Start-up, with compiled kernels", header, body)
    yield from_source()
    body = [
        (f"`{job}`", processor, duration(first), duration(second))
        for processor, runs in from_a_wheel().items()
        for job, (first, second) in runs.items()
    ]
    if body:
        title = "From a wheel, with a read-only home and no compiler: CPU time"
        yield Table(title, ("command", "processor", "first run", "second run"), body)


def command_of(job):
    name, *files = job.split()
    return [*STEMLOOM, name, *(EXAMPLES / file for file in files)]


@cache
def small_jobs():
    """The best CPU time of each. They take turns, so that a busy moment slows all alike."""
    commands = {BASELINE: [sys.executable, "-c", "import numpy"], "--help": [*STEMLOOM, "--help"]}
    commands |= {job: command_of(job) for job in SMALL_JOBS}
    rounds = [[run(each).cpu_seconds for each in commands.values()] for _ in range(ROUNDS)]
    return dict(zip(commands, map(min, zip(*rounds, strict=True)), strict=True))


def from_source():
    """The steps of `make demo` that depend on Stemloom."""
    with tempfile.TemporaryDirectory() as site, tempfile.TemporaryDirectory() as empty:
        pip = run([sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, ROOT])
        first = run(command_of(SMALL_JOBS[0]), PYTHONPATH=site, STEMLOOM_CACHE=empty)
    steps = {
        "`pip install --no-deps .`": pip,
        f"the first `{SMALL_JOBS[0]}`, which compiles": first,
    }
    body = [(step, duration(process.cpu_seconds)) for step, process in steps.items()]
    return Table("From source", ("step", "CPU time"), body)


@cache
def from_a_wheel():
    """By processor and job, the first and second CPU time. Empty until `make wheel` has run."""
    wheels = sorted((ROOT / "dist").glob("stemloom-*-cp*.whl"), key=os.path.getmtime)
    if not wheels:
        return {}
    processors = {"native": ([], SMALL_JOBS + OTHER_JOBS)}
    if QEMU:
        processors["emulated Nehalem"] = emulator("Nehalem"), SMALL_JOBS[:2]
    with tempfile.TemporaryDirectory() as folder:
        environment = install(wheels[-1], Path(folder))

        def twice(command):
            return tuple(run(command, **environment).cpu_seconds for _ in range(2))

        return {
            processor: {job: twice([*prefix, *command_of(job)]) for job in jobs}
            for processor, (prefix, jobs) in processors.items()
        }
