"""`EpmService`."""

from collections.abc import Iterator

from stemloom.epm import pairwise
from stemloom.epm.options import ChainOptions, EpmOptions, MatchClusterOptions
from stemloom.epm.selection import pool_of, select_from
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.matches import Matches
from stemloom.rna.molecule import Rna
from stemloom.rpc.match_parts import parts_of
from stemloom.rpc.pair_requests import requested_pairs
from stemloom.rpc.v1 import epm_pb2 as pb
from stemloom.rpc.wire import from_message, from_messages


def find_matches(
    request: pb.FindMatchesRequest, budget: MemoryBudget
) -> Iterator[pb.FindMatchesResponse]:
    rnas = from_messages(Rna, [request.a, request.b])
    options = from_message(EpmOptions, request.options)
    ((found,),) = pairwise.match_pairs(rnas, [(0, 1)], options, None, budget, threads=1)
    for part in parts_of(found):
        yield pb.FindMatchesResponse(part=part)


def chain_matches(
    request: pb.ChainMatchesRequest, budget: MemoryBudget
) -> Iterator[pb.ChainMatchesResponse]:
    pool = pool_of(from_message(Matches, request.found))
    (chain,) = select_from(pool, from_message(ChainOptions, request.options), budget)
    for part in parts_of(chain):
        yield pb.ChainMatchesResponse(part=part)


def cluster_matches(
    request: pb.ClusterMatchesRequest, budget: MemoryBudget
) -> Iterator[pb.ClusterMatchesResponse]:
    pool = pool_of(from_message(Matches, request.found))
    for cluster in select_from(pool, from_message(MatchClusterOptions, request.options), budget):
        for part in parts_of(cluster):
            yield pb.ClusterMatchesResponse(part=part)


def match_pairs(
    request: pb.MatchPairsRequest, budget: MemoryBudget
) -> Iterator[pb.MatchPairsResponse]:
    rnas = from_messages(Rna, request.rnas)
    options, selecting = from_message(EpmOptions, request.options), _selector(request)
    pairs = requested_pairs(request)
    for results in pairwise.match_pairs(rnas, pairs, options, selecting, budget, threads=1):
        for result in results:
            for part in parts_of(result):
                ends_pair = result is results[-1] and not part.continues
                yield pb.MatchPairsResponse(part=part, ends_pair=ends_pair)


def _selector(request: pb.MatchPairsRequest) -> ChainOptions | MatchClusterOptions | None:
    if request.HasField("chain"):
        return from_message(ChainOptions, request.chain)
    if request.HasField("clusters"):
        return from_message(MatchClusterOptions, request.clusters)
    return None
