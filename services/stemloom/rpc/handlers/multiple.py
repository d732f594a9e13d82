"""`MultipleAlignmentService`."""

from collections.abc import Iterator

from stemloom.multiple.inputs import Inputs
from stemloom.multiple.options import MsaOptions
from stemloom.multiple.progressive import align_inputs
from stemloom.rna.alignment import Alignment
from stemloom.rna.molecule import Rna
from stemloom.rna.tree import Tree
from stemloom.rpc.call_budget import CallBudget
from stemloom.rpc.progress import reporting
from stemloom.rpc.v1 import multiple_pb2 as pb
from stemloom.rpc.wire import from_message, from_messages, to_message


def align_multiple(
    request: pb.AlignMultipleRequest, budget: CallBudget
) -> Iterator[pb.AlignMultipleResponse]:
    options = from_message(MsaOptions, request.options)
    inputs = Inputs.of(
        from_messages(Alignment, request.alignments), from_messages(Rna, request.rnas)
    )
    tree = from_message(Tree, request.tree) if request.HasField("tree") else None
    clusters = yield from reporting(
        pb.AlignMultipleResponse,
        lambda progress: align_inputs(inputs, options, tree, budget, budget.threads, progress),
    )
    for cluster in clusters:
        yield to_message(pb.AlignMultipleResponse, cluster=cluster)
