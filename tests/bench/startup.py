"""How long the command takes to start, with and without compiled kernels."""

import sys
import tempfile

from tests.bench.harness import Table, duration, ratio, run, wall_seconds
from tests.support import ROOT, STEMLOOM, TRNA


def tables():
    align = [*STEMLOOM, "align", TRNA]
    align_label = f"`stemloom align {TRNA.relative_to(ROOT)}`"
    baseline = wall_seconds([sys.executable, "-c", "import numba"])
    times = {
        '`python -c "import numba"`': baseline,
        "`stemloom --help`": wall_seconds([*STEMLOOM, "--help"]),
        f"{align_label}, kernels cached": wall_seconds(align),
        f"{align_label}, first run": first_run_seconds(align),
    }
    yield Table(
        "Start-up",
        ("command", "wall time", "against the import"),
        [(label, duration(seconds), ratio(seconds, baseline)) for label, seconds in times.items()],
    )


def first_run_seconds(command):
    with tempfile.TemporaryDirectory() as empty:
        return run(command, STEMLOOM_CACHE=empty).wall_seconds
