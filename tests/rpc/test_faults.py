import json
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import grpc
import pytest
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

import stemloom
from stemloom import AlignOptions, Client, OverloadError, Rna, ServiceError
from stemloom.rpc.v1 import alignment_pb2 as pb
from stemloom.rpc.wire import to_message
from tests.rpc.support import ENDLESS, TRNAS, eventually, in_background, watched
from tests.strategies import random_rna
from tests.support import ROOT


def test_a_killed_worker_fails_its_own_call_alone_and_is_replaced():
    with watched(workers=2) as server, in_background(server.address) as first:
        server.wait_for("workers_busy", 1)
        with in_background(server.address) as second:
            server.wait_for("workers_busy", 2)
            os.kill(server.event("worker ready")["pid"], signal.SIGKILL)
            with pytest.raises(ServiceError, match="the worker died"):
                first.result()
            assert server.works()
            assert not second.done()
        server.wait_for("workers_busy", 0)
        server.wait_for("memory_reserved_bytes", 0)


def test_an_expired_deadline_stops_the_work():
    with watched() as server:
        with Client(server.address, timeout=1) as client:  # noqa: SIM117
            with pytest.raises(ServiceError, match="DEADLINE_EXCEEDED"):
                client.align(*ENDLESS)
        server.event("worker ended")
        assert server.works()


def is_alive(pid):
    try:
        return "State:\tZ" not in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_client_that_vanishes_stops_the_work_and_viennarna_too():
    script = "import sys, stemloom as s; s.Client(sys.argv[1]).fold(s.Rna('a', 'GCAU' * 3000))"
    with watched(service="folding") as server:
        worker = server.event("worker ready")["pid"]
        children = Path(f"/proc/{worker}/task/{worker}/children")
        with subprocess.Popen([sys.executable, "-c", script, server.address], cwd=ROOT) as client:
            (folder,) = eventually(lambda: children.read_text().split())
            client.kill()
        server.event("call", status="CANCELLED")
        server.event("worker ready", nth=2)
        eventually(lambda: not is_alive(worker) and not is_alive(folder))


def test_a_client_that_never_reads_loses_its_call():
    rna = Rna("n" * 2**16, "GAAAC", "(...)")
    request = to_message(pb.AlignPairsRequest, rnas=[rna], pairs=[{}] * 20_000)
    with watched("--stall-timeout", 0.5) as server, grpc.insecure_channel(server.address) as line:
        call = line.unary_stream("/stemloom.v1.AlignmentService/AlignPairs")
        unread = call(request.SerializeToString())
        server.event("call", status="INTERNAL")
        assert server.works()
        unread.cancel()


def test_overload_is_answered_at_once():
    with watched("--queue", 1) as server, in_background(server.address):
        server.wait_for("workers_busy", 1)
        with in_background(server.address), Client(server.address, patience=0) as client:
            server.wait_for("calls_admitted", 2)
            with pytest.raises(OverloadError, match="queue is full"):
                client.align(*TRNAS)
        server.event("call", status="RESOURCE_EXHAUSTED")


def test_a_job_waits_while_others_hold_the_memory():
    with watched("--max-memory", "1400M", workers=2) as server:
        with in_background(server.address):
            held = eventually(lambda: (x := server.metric("memory_reserved_bytes")) > 10**8 and x)
            with in_background(server.address):
                server.wait_for("workers_busy", 2)
                assert server.metric("memory_reserved_bytes") < 2 * held
        server.wait_for("memory_reserved_bytes", 0)
        assert server.works()


def test_sigterm_lets_running_calls_end():
    job = Rna("a", "GCAU" * 8), Rna("b", "GGCU" * 8), AlignOptions("sankoff-exact")
    with watched() as server, in_background(server.address, job, patience=0) as call:
        server.wait_for("workers_busy", 1)
        server.process.terminate()
        assert call.result() == stemloom.align(*job)
        assert server.process.wait() == 0


def test_sigterm_ends_calls_past_the_drain_timeout():
    with watched("--drain-timeout", 0.1) as server:  # noqa: SIM117
        with in_background(server.address, patience=0) as call:
            server.wait_for("workers_busy", 1)
            server.process.terminate()
            assert server.process.wait() == 0
            assert isinstance(call.exception(), ServiceError)


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM])
def test_a_replica_that_stops_during_a_batch_loses_no_result(stop):
    rng = random.Random(0)
    rnas = [random_rna(rng, 300, str(number), shortest=200) for number in range(30)]
    with watched() as first, watched() as second:
        with Client(f"{first.address},{second.address}") as client:
            results, found = client.align_many(rnas, threads=3), []
            while not first.metric("calls_total"):
                found.append(next(results))
            first.process.send_signal(stop)
            found += results
        assert second.metric("calls_total") > 1
    assert found == list(stemloom.align_many(rnas))


def test_the_log_is_json_without_what_requests_said():
    secret = Rna("patient-7", "GGGAAACCCUUUGAC", "." * 15)
    with watched() as server, Client(server.address) as client:
        client.align(secret, secret)
        with pytest.raises(stemloom.LimitError, match="patient-7"):
            client.align(secret, secret, max_memory=1)
        server.event("call", status="FAILED_PRECONDITION")
        log = json.dumps(server.process.events)
    assert [secret.name in log, secret.sequence in log, '"text"' in log] == [False] * 3


def test_reflection_lists_the_services(server):
    with grpc.insecure_channel(server) as channel:
        names = ProtoReflectionDescriptorDatabase(channel).get_services()
    assert sum(name.startswith("stemloom.v1.") for name in names) == 4


def test_the_health_command(cli, server):
    eventually(lambda: cli("health", "--server", server).status == 0)
    assert cli("health", "--server", server) == (0, "serving\n", "")
    with watched() as gone:
        pass
    assert cli("health", "--server", f"{server},{gone.address}").status == 1
