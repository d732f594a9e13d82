"""ViennaRNA's processes start without a `__main__` guard, and never outlive their caller."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from stemloom import Rna, ServiceError, fold
from stemloom.folding.vienna.workers import ViennaWorker, return_worker

HAIRPIN = Rna("hairpin", "GGGGAAACCCC")
ENDLESS = """
import stemloom
rna = stemloom.Rna("long", "GGACUCAUGC" * 900)
print(stemloom.fold(stemloom.Rna("short", "GGGGAAACCCC")).energy, flush=True)
list(stemloom.fold_many([rna], threads={threads}))
"""


def status_of(pid):
    """The state, parent and resident pages of a process; None once it has ended."""
    try:
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return None
    return None if fields[0] == "Z" else (fields[0], int(fields[1]), int(fields[21]))


def folding_children(parent):
    statuses = {int(path.name): status_of(path.name) for path in Path("/proc").glob("[0-9]*")}
    return [pid for pid, now in statuses.items() if now and now[1] == parent and now[2] > 20_000]


def eventually(condition):
    for _ in range(600):
        if found := condition():
            return found
        time.sleep(0.05)
    pytest.fail("it never happened")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("threads", "stop"), [(1, signal.SIGINT), (2, signal.SIGINT), (1, signal.SIGKILL)]
)
def test_a_long_fold_ends_with_its_caller(write, threads, stop):
    script = write(ENDLESS.format(threads=threads), "script.py")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, script], **pipes) as process:
        try:
            (worker,) = eventually(lambda: folding_children(process.pid))
            process.send_signal(stop)
            assert process.communicate(timeout=30)[0] == b"-4.5\n"
            eventually(lambda: status_of(worker) is None)
        finally:
            process.kill()


def test_a_worker_that_dies_is_an_error_and_is_replaced():
    worker = ViennaWorker()
    with pytest.raises(ServiceError, match="ended with status 3"):
        worker.call(os._exit, (3,))
    return_worker(worker)
    assert fold(HAIRPIN).energy == -4.5


def test_a_forked_child_has_workers_of_its_own():
    script = """
import multiprocessing, stemloom
rnas = [stemloom.Rna("a", "G" * n + "AAA" + "C" * n) for n in range(1, 30)]
expected = [stemloom.fold(rna) for rna in rnas]
with multiprocessing.get_context("fork").Pool(3) as pool:
    assert pool.map(stemloom.fold, rnas, 1) == expected
assert stemloom.fold(rnas[5]) == expected[5]
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
