"""The RPCs of `AlignmentService` that sort RNAs into families."""

from collections.abc import Iterator

from stemloom.distance.families.cluster import families_of, part_of
from stemloom.distance.families.options import FamilyOptions
from stemloom.rna.distances import Shard
from stemloom.rna.families import VerifiedPairs
from stemloom.rna.molecule import Rna
from stemloom.rpc.call_budget import CallBudget
from stemloom.rpc.progress import reporting
from stemloom.rpc.v1 import families_pb2 as pb
from stemloom.rpc.wire import from_message, from_messages, to_message


def cluster_rnas(
    request: pb.ClusterRnasRequest, budget: CallBudget
) -> Iterator[pb.ClusterRnasResponse]:
    options = from_message(FamilyOptions, request.options)
    rnas, parts = from_messages(Rna, request.rnas), from_messages(VerifiedPairs, request.parts)
    families = yield from reporting(
        pb.ClusterRnasResponse,
        lambda progress: families_of(rnas, options, parts, budget, budget.threads, progress),
    )
    for family in families:
        yield to_message(pb.ClusterRnasResponse, family=family)


def verify_pairs(
    request: pb.VerifyPairsRequest, budget: CallBudget
) -> Iterator[pb.VerifyPairsResponse]:
    rnas, shard = from_messages(Rna, request.rnas), from_message(Shard, request.shard)
    part = yield from reporting(
        pb.VerifyPairsResponse,
        lambda progress: part_of(rnas, shard, budget, budget.threads, progress),
    )
    yield to_message(pb.VerifyPairsResponse, part=part)
