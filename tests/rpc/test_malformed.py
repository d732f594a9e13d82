"""Valid requests, damaged at random: each must get a result, or a refusal that is ours."""

import os
import random

import grpc
import pytest
from google.protobuf.descriptor import FieldDescriptor
from grpc_status import rpc_status

import stemloom
from stemloom import AlignOptions, Client, FoldOptions, Rna
from stemloom.rpc.handlers import SERVICES
from stemloom.rpc.routes import route_for, routes_of
from stemloom.rpc.v1.scan_pb2 import ScanRequest
from stemloom.rpc.wire import to_message
from tests.support import running_server

ROUTES = [route for service in SERVICES for route in routes_of(service)]
CASES = int(os.environ.get("STEMLOOM_FUZZ_CASES", 60))
REFUSALS = grpc.StatusCode.INVALID_ARGUMENT, grpc.StatusCode.FAILED_PRECONDITION
KNOWN = [
    Rna("a", "GGGAUGCAAAAGCAGCC", "((..(((....))).))"),
    Rna("b", "AGGUGCAAUAGCACC", ".(((((....)))))"),
    Rna("c", "GGAAACC", "((...))"),
]
INTEGERS = -(2**31), -1, 0, 1, 2, 7, 16, 99, 2**31 - 1
REALS = float("nan"), float("inf"), -float("inf"), -1e300, -1, 0, 1e-300, 0.5, 1, 2, 1e300
TEXTS = "", "(", ")(", "-", "N", "....", "\0", "é", "GGAAACC", "((...))", "[(])", "x|<>"


class Recording(Client):
    """A client that also keeps its requests."""

    def _call(self, request):
        self.requests.append(request)
        return super()._call(request)


@pytest.fixture(scope="module")
def address():
    with running_server("all", "--threads", 1, "--max-memory", "200M") as (address, _):
        yield address


@pytest.fixture(scope="module")
def valid(address):
    with Recording(address) as client:
        client.requests = []
        plain = [Rna(rna.name, rna.sequence) for rna in KNOWN]
        folded = [client.fold(rna, FoldOptions(in_loop=True)) for rna in plain]
        list(client.fold_many(plain, FoldOptions(samples=2)))
        for rnas in (KNOWN, folded, [KNOWN[0], plain[1]]):
            aligned = client.align(*rnas[:2])
            list(client.align_many(rnas, AlignOptions(mode="local")))
            found = client.find_matches(*rnas[:2])
            client.chain_matches(found), client.cluster_matches(found)
            list(client.match_many(rnas))
            (family,) = client.align_multiple(rnas)
            client.align_multiple(plain[2:], alignments=[aligned])
            client.align_multiple(rnas, tree=family.guide_tree)
        client.fold_alignment(aligned), client.evaluate(aligned, aligned)
        client.search(KNOWN[2], KNOWN, stemloom.SearchOptions(shuffles=1))
        contig = stemloom.Target("contig", f"ACGTTAGC{KNOWN[0].sequence}NNACGT")
        client.scan([KNOWN[0], aligned], [contig])
        queries = [{"rna": KNOWN[0]}, {"alignment": aligned}]
        client.requests.append(to_message(ScanRequest, queries=queries, targets=[contig]))
        client.cluster(client.distance_matrix(KNOWN)), client.tree_mapping(*KNOWN[:2])
        shards = [client.verify_pairs(plain, stemloom.Shard(index, 2)) for index in (1, 2)]
        client.cluster_rnas(KNOWN), client.cluster_rnas(plain, parts=shards)
        return client.requests


def any_value(rng, field):
    if field.enum_type:
        return rng.randrange(len(field.enum_type.values) + 1)
    return rng.choice(
        {
            FieldDescriptor.CPPTYPE_STRING: TEXTS,
            FieldDescriptor.CPPTYPE_BOOL: (False, True),
            FieldDescriptor.CPPTYPE_DOUBLE: REALS,
            FieldDescriptor.CPPTYPE_UINT32: INTEGERS[2:],
        }.get(field.cpp_type, INTEGERS)
    )


def damage(rng, message):
    """Change, add or drop one value at any depth; mostly where there is one."""
    filled = [field for field, _ in message.ListFields()]
    field = rng.choice(filled if filled and rng.random() < 0.5 else message.DESCRIPTOR.fields)
    value = getattr(message, field.name)
    if rng.random() < 0.08:
        message.ClearField(field.name)
    elif field.message_type and field.is_repeated:
        damage(rng, rng.choice(value) if value and rng.random() < 0.9 else value.add())
    elif field.message_type:
        damage(rng, value)
    elif field.is_repeated:
        at = rng.randint(0, len(value))
        value[at : at + 1] = [any_value(rng, field)]
    else:
        setattr(message, field.name, any_value(rng, field))


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.handler)
def test_a_damaged_request_gets_a_result_or_our_refusal(address, valid, route):
    rng, faults = random.Random(route.path), []
    samples = [request for request in valid if route_for(request.DESCRIPTOR.full_name) == route]
    # Each scan calibrates its queries, which takes a second.
    cases = CASES // 3 if route.request is ScanRequest else CASES
    with grpc.insecure_channel(address) as channel:
        for case in range(cases):
            request = route.request.FromString(rng.choice(samples).SerializeToString())
            for _ in range(rng.randint(1, 3)):
                damage(rng, request)
            payload = bytearray(request.SerializeToString())
            if payload and case % 10 == 0:
                payload[rng.randrange(len(payload))] = rng.randrange(256)
            try:
                list(channel.unary_stream(route.path)(bytes(payload), timeout=120))
            except grpc.RpcError as failure:
                if failure.code() not in REFUSALS or not rpc_status.from_call(failure).details:
                    faults.append(f"{failure.details()}: {str(request)[-600:]}")
    assert not faults
