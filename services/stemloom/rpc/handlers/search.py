"""`Search`, of `AlignmentService`."""

from collections.abc import Iterator

from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rpc.v1 import search_pb2 as pb
from stemloom.rpc.wire import from_message, from_messages, to_message
from stemloom.search.motif import search_records
from stemloom.search.options import SearchOptions


def search(request: pb.SearchRequest, budget: MemoryBudget) -> Iterator[pb.SearchResponse]:
    motif, targets = from_message(Rna, request.motif), from_messages(Rna, request.targets)
    options = from_message(SearchOptions, request.options)
    for hits, warnings in search_records(motif, targets, options, budget, threads=1):
        yield to_message(pb.SearchResponse, hits=hits, warnings=warnings)
