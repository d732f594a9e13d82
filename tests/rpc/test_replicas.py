"""Replicas that come and go, slow lines, and the server's cores and memory."""

import random
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import grpc
import pytest

import stemloom
from stemloom import Client, LimitError, Rna
from stemloom.rpc.serving.memory_shares import memory_shares
from stemloom.rpc.serving.settings import Settings
from tests.rpc.network import name_server, slow_line
from tests.rpc.support import ENDLESS, TRNAS, eventually, watched
from tests.strategies import random_rna
from tests.support import free_port, running_server

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc, and all of 127/8")


def relatives(count, copies):
    rng, rna = random.Random(0), TRNAS[0]

    def mutated():
        return "".join(rng.choice("ACGU") if rng.random() < 0.2 else x for x in rna.sequence)

    return [Rna(str(k), mutated() * copies, rna.structure * copies) for k in range(count)]


def test_a_matrix_goes_on_where_its_replica_died(monkeypatch):
    rnas, received, attempt = relatives(250, 2), [], Client._attempt

    def counted(*arguments):
        for response in attempt(*arguments):
            received.append(response)
            yield response

    monkeypatch.setattr(Client, "_attempt", counted)
    with watched() as one, watched() as other, Client(f"{one.address},{other.address}") as client:
        stream = client.distance_runs(rnas)
        runs = [next(stream) for _ in range(20)]
        busy, idle = (one, other) if one.metric("workers_busy") else (other, one)
        busy.process.kill()
        runs += stream
        idle.event("call", status="OK")
    assert runs == list(stemloom.distance_runs(rnas))
    assert len(received) == len(runs)


@on_linux
def test_a_rolling_update_behind_one_name_loses_no_call():
    port, addresses, is_over = free_port(), [], threading.Event()
    rnas = [random_rna(random.Random(seed), 40, "a") for seed in range(8)]

    def start(number):
        flags = "--threads", 1, "--listen", f"127.0.0.{number}:{port}"
        _, server = stack.enter_context(running_server("alignment", *flags))
        server.event("serving")
        addresses.append(f"127.0.0.{number}")
        return server

    def keep_calling(rna):
        expected = stemloom.align(rna, rnas[0])
        while not is_over.is_set():
            assert client.align(rna, rnas[0]) == expected

    with ExitStack() as stack:
        names, old = stack.enter_context(name_server(addresses)), start(2)
        client = stack.enter_context(Client(f"dns://127.0.0.1:{names}/stemloom.test:{port}"))
        pool = stack.enter_context(ThreadPoolExecutor(4))
        stack.callback(is_over.set)
        callers = [pool.submit(keep_calling, rna) for rna in rnas[:4]]
        for number in 3, 4:
            old.event("call", 20)
            new = start(number)
            addresses.pop(0)
            old.terminate()
            assert old.wait() == 0
            old = new
        old.event("call", 20)
        is_over.set()
        assert [each.exception() for each in callers] == [None] * 4


@on_linux
@pytest.mark.parametrize("call", ["distance_matrix", "align_multiple", "cluster_rnas"])
def test_one_call_takes_the_free_cores(call):
    rnas = [Rna(rna.name, rna.sequence) for rna in relatives(60, 2)]
    with watched(service="all", workers=3) as server, Client(server.address) as client:
        pids = [server.event("worker ready", nth)["pid"] for nth in (1, 2, 3)]

        def threads():
            return sum(len(list(Path(f"/proc/{pid}/task").iterdir())) for pid in pids)

        before, most = threads(), 0
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(getattr(client, call), rnas)
            while not running.done():
                most = max(most, threads())
        served, own = running.result(), getattr(stemloom, call)(rnas, threads=1)
        assert list(getattr(served, "condensed", served)) == list(getattr(own, "condensed", own))
        assert most >= before + 3


@on_linux
def test_a_slow_upload_is_no_stall_but_silence_is():
    long_named = Rna("n" * 600_000, "GAAAC", "(...)")
    with watched("--stall-timeout", 1) as server:
        with slow_line(server.address, 200_000) as line, Client(line, patience=0) as client:
            assert client.align(long_named, TRNAS[0]).rows[0].name == long_named.name
        with grpc.insecure_channel(server.address) as channel:
            never = threading.Event()
            call = channel.stream_unary("/stemloom.v1.AlignmentService/Align")
            with pytest.raises(grpc.RpcError, match="stalled for 1 s"):
                call(iter(never.wait, True))
            never.set()
        eventually(lambda: server.metric("calls_admitted") == 0)


def test_a_refusal_says_whose_limit_it_is():
    with watched("--max-memory", "1M") as server, Client(server.address) as client:
        for allowed in None, 2**30:
            with pytest.raises(LimitError, match="the server allows a job 1 MB") as refusal:
                client.align(*ENDLESS, max_memory=allowed)
            assert "--max-memory" not in str(refusal.value)
        with pytest.raises(LimitError, match="the limit is 2 KB; raise --max-memory"):
            client.align(*ENDLESS, max_memory=2048)
        server.event("--max-memory is too low for these workers, and may be passed")


def test_workers_and_the_queue_come_out_of_the_limit():
    two, four = (memory_shares(Settings(("epm",), workers=x, max_memory=2**32)) for x in (2, 4))
    assert 2**31 < four.jobs < two.jobs < 2**32 - two.requests
    assert memory_shares(Settings(("epm",), max_memory=2**29)).workers == 1
