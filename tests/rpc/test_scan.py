import random
import subprocess
import sys

import grpc
import pytest
from grpc_status import rpc_status

import stemloom
from stemloom import Alignment, Client, InputError, LimitError, Rna, ScanOptions, Target
from stemloom.rna.errors import StemloomWarning
from stemloom.rpc.routes import route_for
from stemloom.rpc.v1 import scan_pb2 as pb
from stemloom.rpc.wire import from_messages, to_message
from stemloom.search.homology.chunks import CHUNK_LENGTH
from tests.rpc.support import TRNAS

HAIRPIN = Rna("hairpin", "GGCGAUCAGGUUCGCCUGAUCGCC", "((((((((((....))))))))))")
QUERY = {"rna": {"sequence": HAIRPIN.sequence}}
CHUNK = {"name": "contig", "sequence": "ACGT" * 10, "core_stop": 40}


def noise(length, seed=0):
    return "".join(random.Random(seed).choices("ACGT", k=length))


def contigs():
    minus = TRNAS[1].sequence[::-1].translate(str.maketrans("ACGU", "tgca"))
    return [
        Target("one", noise(300, 1) + TRNAS[0].sequence[:30]),
        Target("one", TRNAS[0].sequence[30:] + noise(200, 2), continues=True),
        Target("empty", ""),
        Target("twö", noise(100, 3) + minus + "N" * 50),
    ]


def responses(server, request):
    route = route_for(request.DESCRIPTOR.full_name)
    with grpc.insecure_channel(server) as channel:
        call = channel.unary_stream(route.path, None, route.response.FromString)
        return list(call(request.SerializeToString()))


@pytest.mark.parametrize(
    "options",
    [None, ScanOptions(rounds=2), ScanOptions(50, strands="minus", filters=False)],
    ids=["default", "rounds", "minus"],
)
def test_the_client_and_one_plain_call_give_the_library_s_hits(server, options):
    queries = [TRNAS[1], stemloom.align(*TRNAS)]
    expected = stemloom.scan(queries, contigs(), options)
    assert ("twö", "-") in {(hit.rows[1].name, hit.strand) for hit in expected}
    with Client(server) as client:
        assert client.scan(queries, contigs(), options) == expected
    request = to_message(
        pb.ScanRequest,
        queries=[{"rna": queries[0]}, {"alignment": queries[1]}],
        targets=contigs(),
        options=options,
    )
    hits = [hit for response in responses(server, request) for hit in response.hits]
    assert list(from_messages(Alignment, hits)) == expected


def test_a_hit_across_two_calls_is_found_once(server):
    targets = [Target("long", "N" * (CHUNK_LENGTH - 10) + HAIRPIN.sequence + noise(2000))]
    options, own, served = ScanOptions(0.01, strands="plus"), [], []
    with Client(server) as client:
        hits = client.scan(
            HAIRPIN, iter(targets), options, threads=2, progress=lambda *x: served.append(x)
        )
    assert hits == stemloom.scan(HAIRPIN, targets, options, progress=lambda *x: own.append(x))
    assert [hit.rows[1].start for hit in hits] == [CHUNK_LENGTH - 9]
    assert served == own
    assert len(served) == 2


def test_warnings_and_errors_are_the_library_s(server):
    options = ScanOptions(1e-9, database_size=5)
    with Client(server) as client:
        with pytest.warns(StemloomWarning, match="the database size is 5") as issued:
            client.scan(HAIRPIN, [Target("a", "A" * 50)], options)
        with pytest.raises(InputError, match="has 5 nt; expected from"):
            client.scan(Rna("short", "GAAAC"), contigs())
        with pytest.raises(LimitError, match="the limit is 1 KB"):
            client.scan(HAIRPIN, contigs(), max_memory=1024)
    request = to_message(
        pb.ScanRequest, queries=[QUERY], targets=[Target("a", "A" * 50)], options=options
    )
    assert responses(server, request) == [pb.ScanResponse(warnings=[str(issued[0].message)])]


def test_many_hits_fit_a_client_s_default_message_size(server):
    targets = [Target(f"{number}" + "n" * 2**19, HAIRPIN.sequence) for number in range(10)]
    found = responses(server, to_message(pb.ScanRequest, queries=[QUERY], targets=targets))
    assert len({hit.rows[1].name for response in found for hit in response.hits}) == 10


def chunk_request(max_rate=1e-3, **changes):
    return pb.ScanChunksRequest(query=QUERY, chunks=[CHUNK | changes], max_rate=max_rate)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (pb.ScanRequest(), "there is no query"),
        (pb.ScanRequest(queries=[{}]), "a query is empty"),
        (pb.ScanRequest(queries=[{"alignment": {}}]), "the alignment has no rows"),
        (pb.ScanRequest(queries=[QUERY]), "the targets have no bases"),
        (pb.ScanRequest(queries=[QUERY], options={"rounds": 0}), "rounds is 0"),
        (pb.ScanRequest(queries=[QUERY], options={"strands": 9}), "strands is 9"),
        (chunk_request(max_rate=0), "max_rate is 0"),
        (chunk_request(max_rate=float("nan")), "max_rate is nan"),
        (chunk_request(core_stop=41), "its core from 0 to 41"),
        (chunk_request(core_start=-1), "its core from -1 to 40"),
        (chunk_request(sequence="", core_stop=0), "its core from 0 to 0"),
        (chunk_request(offset=-1), "starts after -1 bases"),
        (chunk_request(offset=2**31 - 40), "positions from 1 to 2,147,483,647"),
    ],
)
def test_a_bad_request_is_told_what_is_wrong(server, bad, message):
    with pytest.raises(grpc.RpcError) as failure:
        responses(server, bad)
    assert failure.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert message in failure.value.details()
    assert rpc_status.from_call(failure.value).details


# Prints what a scan of two rounds adds to a process: libraries of machine code, and modules.
_LOADED = """
import sys, stemloom
{before}
opened, modules = [], set(sys.modules)
sys.addaudithook(lambda event, details: event == "ctypes.dlopen" and opened.append(details[0]))
hairpin = stemloom.Rna("hairpin", "GGCGAUCAGGUUCGCCUGAUCGCC")
targets = [stemloom.Target("contig", "ACUUAGAUCAGGCGAUCUGGUUCGCCAGAUCGCCAUCAUUG")]
assert scan(hairpin, targets, stemloom.ScanOptions(rounds=2), threads=1)
print(*filter(None, opened), *(set(sys.modules) - modules))
"""


def loaded_by_a_scan(before):
    command = [sys.executable, "-c", _LOADED.format(before=before)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


def test_the_client_loads_no_kernel(server):
    loaded = loaded_by_a_scan(f"scan = stemloom.Client({server!r}).scan")
    assert [name for name in loaded if "/" in name or name in ("numba", "llvmlite", "RNA")] == []


def test_a_warm_alignment_service_has_all_that_a_scan_loads():
    warm = "from stemloom.rpc.warming import warm_up; warm_up(['alignment']); scan = stemloom.scan"
    assert loaded_by_a_scan(warm) == []
