import random
import subprocess

import grpc
import pytest
from google.rpc import error_details_pb2
from grpc_status import rpc_status

import stemloom
from stemloom import AlignOptions, Client, LimitError, Rna, ServiceError
from stemloom.rpc.v1 import alignment_pb2 as pb
from tests.strategies import random_rna, random_scoring
from tests.support import STEMLOOM, TRNA, running_server

HAIRPIN = {"name": "a", "sequence": "GAAAC", "structure": "(...)"}


def test_a_server_gives_the_library_s_results(server):
    rng = random.Random(0)
    rnas = [random_rna(rng, 300, f"r{number}") for number in range(14)]
    options = AlignOptions(mode="local", suboptimal=5, scoring=random_scoring(rng))
    with Client(server) as client:
        assert list(client.align_many(rnas, options)) == list(stemloom.align_many(rnas, options))


def test_messages_may_pass_grpc_s_default_size(server):
    rna = Rna("n" * 5 * 2**20, "A", ".")
    with Client(server) as client:
        assert client.align(rna, rna).rows[0].name == rna.name


def test_the_smaller_of_the_two_memory_limits_holds():
    rnas = stemloom.read_rnas(TRNA)
    with (
        running_server("alignment", "--max-memory", "8K") as (address, _),
        Client(address) as client,
    ):
        with pytest.raises(LimitError, match="the server allows a job 8 KB"):
            client.align(*rnas, max_memory=2**30)
        with pytest.raises(LimitError, match="the limit is 1 KB"):
            client.align(*rnas, max_memory=1024)
    with (
        Client(address, patience=0) as client,
        pytest.raises(ServiceError, match="no server answers at"),
    ):
        client.align(*rnas)


@pytest.mark.parametrize(
    ("fields", "reason", "message"),
    [
        ({"rnas": [HAIRPIN | {"structure": "(...."}]}, "INVALID_INPUT", "never closed"),
        ({"rnas": [{}]}, "INVALID_INPUT", "the sequence is empty"),
        ({"rnas": [{"name": "n" * 10**5}]}, "INVALID_INPUT", "the sequence is empty"),
        ({"rnas": [HAIRPIN], "pairs": [{"b": -1}]}, "INVALID_INPUT", "out of range"),
        ({"options": {"mode": 99}}, "INVALID_OPTION", "mode is 99"),
        ({"options": {"scoring": {"base_match": float("nan")}}}, "INVALID_OPTION", "is nan"),
        ({"options": {"scoring": {"pair_table": [1]}}}, "INVALID_OPTION", "expected 256"),
        ({"max_memory": -1}, "INVALID_OPTION", "positive number of bytes"),
    ],
)
def test_a_bad_request_gets_a_status_with_error_info(server, fields, reason, message):
    with grpc.insecure_channel(server) as channel, pytest.raises(grpc.RpcError) as failure:
        list(
            channel.unary_stream("/stemloom.v1.AlignmentService/AlignPairs")(
                pb.AlignPairsRequest(**fields).SerializeToString()
            )
        )
    info = error_details_pb2.ErrorInfo()
    rpc_status.from_call(failure.value).details[0].Unpack(info)
    assert (failure.value.code(), info.reason) == (grpc.StatusCode.INVALID_ARGUMENT, reason)
    assert message in failure.value.details()


def test_a_second_server_does_not_share_the_port(server):
    command = [*STEMLOOM, "serve", "alignment", "--listen", server]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 1
    assert "the port is taken" in done.stderr
