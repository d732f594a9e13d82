"""What only a real process shows."""

import os
import pty
import signal
import subprocess
import sys
import time

import pytest

from stemloom.cli.main import COMMANDS
from tests.support import STEMLOOM, TRNA


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_help_loads_nothing_heavy(command):
    traced = [sys.executable, "-X", "importtime", "-m", "stemloom", *command, "--help"]
    done = subprocess.run(traced, capture_output=True, text=True, check=True)
    loaded = {line.split()[-1] for line in done.stderr.splitlines()}
    assert "click" in loaded
    assert not loaded & {"numpy", "numba", "grpc", "RNA", "rich", "yaml", "matplotlib", "scipy"}


def test_standard_input():
    done = subprocess.run([*STEMLOOM, "align", "-"], input=TRNA.read_bytes(), capture_output=True)
    assert b"score 111" in done.stdout


def test_ctrl_c_stops_a_kernel_and_leaves_no_file(cli, write, tmp_path):
    cli("align", TRNA)
    # One call of the kernel, many minutes long.
    wide = write(f">wide\n{'A' * 5002}\n({'.' * 5000})\n" * 2)
    with subprocess.Popen([*STEMLOOM, "align", wide, "-o", tmp_path / "out"]) as process:
        while process.poll() is None and len(list(tmp_path.iterdir())) == 1:
            time.sleep(0.05)
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        try:
            assert process.wait(20) == 130
        finally:
            process.kill()
    assert list(tmp_path.iterdir()) == [wide]


def test_a_closed_pipe_is_no_error(write):
    command = [*STEMLOOM, "align", "-q", write(TRNA.read_text() * 100)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_terminal_gets_a_progress_bar(write):
    screen, terminal = pty.openpty()
    command = [*STEMLOOM, "align", write(TRNA.read_text() * 1000)]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=terminal, env=environment
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"pairs" not in shown:
                shown += os.read(screen, 4096)
        finally:
            process.kill()
    assert b"/1999000" in shown
