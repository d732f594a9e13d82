"""`AlignmentService`."""

from collections.abc import Iterator
from itertools import islice

from stemloom.alignment import evaluation, pairwise
from stemloom.alignment.options import AlignOptions
from stemloom.kernel.record_pairs import pair_batches
from stemloom.rna.alignment import Alignment
from stemloom.rna.errors import StemloomError
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rpc.handlers.distance import cluster_matrix as cluster_matrix
from stemloom.rpc.handlers.distance import map_trees as map_trees
from stemloom.rpc.handlers.distance import measure_distances as measure_distances
from stemloom.rpc.handlers.families import cluster_rnas as cluster_rnas
from stemloom.rpc.handlers.families import verify_pairs as verify_pairs
from stemloom.rpc.handlers.scan import scan as scan
from stemloom.rpc.handlers.scan import scan_chunks as scan_chunks
from stemloom.rpc.handlers.search import search as search
from stemloom.rpc.pair_requests import requested_pairs
from stemloom.rpc.v1 import alignment_pb2 as pb
from stemloom.rpc.v1 import evaluation_pb2
from stemloom.rpc.wire import from_message, from_messages, to_message


def align(request: pb.AlignRequest, budget: MemoryBudget) -> Iterator[pb.AlignResponse]:
    rnas = from_messages(Rna, [request.a, request.b])
    options = from_message(AlignOptions, request.options)
    for hits in pairwise.align_pairs(rnas, [(0, 1)], options, budget, threads=1):
        yield to_message(pb.AlignResponse, hits=hits)


def align_pairs(
    request: pb.AlignPairsRequest, budget: MemoryBudget
) -> Iterator[pb.AlignPairsResponse]:
    rnas = from_messages(Rna, request.rnas)
    options = from_message(AlignOptions, request.options)
    pairs = requested_pairs(request)
    # Sending a message takes longer than a small alignment, so results are sent in batches.
    results = pairwise.align_pairs(rnas, pairs, options, budget, threads=1)
    finished: list[object] = []
    for batch in pair_batches(rnas, pairs):
        try:
            finished.extend({"hits": hits} for hits in islice(results, len(batch)))
        except StemloomError:
            yield to_message(pb.AlignPairsResponse, results=finished)
            raise
        yield to_message(pb.AlignPairsResponse, results=finished)
        finished.clear()


def evaluate(
    request: evaluation_pb2.EvaluateRequest, _: MemoryBudget
) -> Iterator[evaluation_pb2.EvaluateResponse]:
    accuracy = evaluation.evaluate(*from_messages(Alignment, [request.reference, request.test]))
    yield to_message(evaluation_pb2.EvaluateResponse, accuracy=accuracy)
