"""`FoldingService`."""

from collections.abc import Iterator

from stemloom.folding.options import FoldOptions
from stemloom.folding.structures import fold_records
from stemloom.multiple.consensus.fold import fold_with_statistics
from stemloom.rna.alignment import Alignment
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rpc.v1 import folding_pb2 as pb
from stemloom.rpc.wire import from_message, from_messages, to_message


def fold(request: pb.FoldRequest, budget: MemoryBudget) -> Iterator[pb.FoldResponse]:
    rna, options = from_message(Rna, request.rna), from_message(FoldOptions, request.options)
    for folded in fold_records([rna], options, budget, threads=1):
        yield to_message(pb.FoldResponse, rnas=folded.rnas, warnings=folded.warnings)


def fold_many(request: pb.FoldManyRequest, budget: MemoryBudget) -> Iterator[pb.FoldManyResponse]:
    rnas, options = from_messages(Rna, request.rnas), from_message(FoldOptions, request.options)
    for folded in fold_records(rnas, options, budget, threads=1):
        yield to_message(pb.FoldManyResponse, rnas=folded.rnas, warnings=folded.warnings)


def fold_alignment(
    request: pb.FoldAlignmentRequest, budget: MemoryBudget
) -> Iterator[pb.FoldAlignmentResponse]:
    alignment = from_message(Alignment, request.alignment)
    folded = fold_with_statistics(alignment, from_message(FoldOptions, request.options), budget)
    yield to_message(pb.FoldAlignmentResponse, alignment=folded)
