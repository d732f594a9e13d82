"""Paths and processes that tests share."""

import csv
import json
import os
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from stemloom import read_rnas

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("STEMLOOM_DATA", ROOT.parent / "shared/data")).resolve()
EXAMPLES = ROOT / "docs/examples"
TRNA = EXAMPLES / "trna.dbn"
STEMLOOM = [sys.executable, "-m", "stemloom"]


class Served(subprocess.Popen):
    """A server process. `events` is its log so far."""

    def __init__(self, command, **options):
        super().__init__(command, stderr=subprocess.PIPE, text=True, **options)
        self.events, self._grew = [], threading.Condition()
        self._reader = threading.Thread(target=self._read_log, daemon=True)
        self._reader.start()

    def event(self, name, nth=1, **fields):
        """Waits for the nth log entry of that name with those fields."""

        def found():
            wanted = (fields | {"event": name}).items()
            return [each for each in self.events if wanted <= each.items()][nth - 1 : nth]

        with self._grew:
            self._grew.wait_for(lambda: found() or {"event": "end of log"} in self.events[-1:], 180)
        assert found(), self.events[-20:]
        return found()[0]

    def _read_log(self):
        for line in chain(self.stderr, ['{"event": "end of log"}']):
            with self._grew:
                self.events.append(json.loads(line) if line.startswith("{") else {"text": line})
                self._grew.notify_all()

    def __exit__(self, *_):
        self.kill()
        self._reader.join()
        super().__exit__(*_)


@contextmanager
def running_server(service, *flags, lazy=True, **options):
    """A server on a free loopback port: (address, process)."""
    flags = "--listen", "127.0.0.1:0", *["--lazy"] * lazy, *map(str, flags)
    with Served([*STEMLOOM, "serve", service, *flags], **options) as process:
        yield process.event("listening")["address"], process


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


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
