"""The memory of a command's whole process tree, at the lowest `--max-memory` that it accepts."""

import re
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from stemloom.rna.limits import parse_size
from tests.support import STEMLOOM


def resident_bytes(pid):
    """Of a process and its descendants. Pages that they share count for each."""
    with suppress(OSError, TypeError):  # It has just ended.
        status = Path(f"/proc/{pid}/status").read_text()
        lists = Path(f"/proc/{pid}/task").glob("*/children")
        children = [child for each in lists for child in each.read_text().split()]
        own = int(re.search(r"VmRSS:\s*(\d+)", status)[1]) * 1024
        # A child that is about to start its program still shows its parent's memory.
        command = Path(f"/proc/{pid}/cmdline").read_bytes()
        started = [x for x in children if Path(f"/proc/{x}/cmdline").read_bytes() != command]
        return own + sum(map(resident_bytes, started))
    return 0


def peak_within(arguments, limit):
    """The peak of a run, and the bytes that it asked for if it was refused."""
    command = [*STEMLOOM, *map(str, arguments), "--quiet", "--max-memory", str(limit)]
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile("w+") as log:
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=log, cwd=scratch) as run:
            peak = 0
            while run.poll() is None:
                peak = max(peak, resident_bytes(run.pid))
                time.sleep(0.005)
        log.seek(0)
        said = log.read()
    if not run.returncode:
        return peak, None
    needed = re.search(r"needs about ([\d.]+ \w+) of memory", said)
    assert needed, said
    return peak, parse_size(needed[1])


def lowest_limit_and_peak(arguments):
    """Follows the estimate of each refusal, as a user would."""
    limit = 64 * 2**20
    while (outcome := peak_within(arguments, limit))[1]:
        limit = int(1.04 * max(limit, outcome[1]))
    return limit, outcome[0]
