"""Paths and processes that tests share."""

import csv
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from stemloom import read_rnas

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("STEMLOOM_DATA", ROOT.parent / "shared/data")).resolve()
EXAMPLES = ROOT / "docs/examples"
TRNA = EXAMPLES / "trna.dbn"
STEMLOOM = [sys.executable, "-m", "stemloom"]


@contextmanager
def running_server(service, *flags):
    """A server process on a free loopback port: (address, process)."""
    command = [*STEMLOOM, "serve", service, "--listen", "127.0.0.1:0", *map(str, flags)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            announcement = next(line for line in process.stderr if "serving" in line)
            yield announcement.split()[-1], process
        finally:
            process.kill()


def expected_pairs(data, column):
    """(a, b, value) for each filled cell of a column of the peers' results."""
    records = {}
    with (data / "pairs/expected.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            if row["file"] not in records:
                records[row["file"]] = {r.name: r for r in read_rnas(data / "pairs" / row["file"])}
            named = records[row["file"]]
            if row[column]:
                yield named[row["name_a"]], named[row["name_b"]], float(row[column])
