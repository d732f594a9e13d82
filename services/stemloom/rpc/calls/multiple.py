"""The call of `MultipleAlignmentService`."""

from collections.abc import Sequence

from stemloom.multiple.groups import Progress
from stemloom.multiple.options import MsaOptions
from stemloom.rna.alignment import Alignment
from stemloom.rna.molecule import Rna
from stemloom.rna.tree import Tree
from stemloom.rpc.connection import Connection
from stemloom.rpc.progress import results_of
from stemloom.rpc.v1 import multiple_pb2 as pb
from stemloom.rpc.wire import from_message, to_message


class MultipleCalls(Connection):
    def align_multiple(
        self,
        rnas: Sequence[Rna],
        options: MsaOptions | None = None,
        *,
        alignments: Sequence[Alignment] = (),
        tree: Tree | None = None,
        threads: int | None = None,
        max_memory: int | None = None,
        progress: Progress | None = None,
    ) -> list[Alignment]:
        """`stemloom.align_multiple` on the server."""
        request = to_message(
            pb.AlignMultipleRequest,
            rnas=rnas,
            options=options,
            alignments=alignments,
            tree=tree,
            max_memory=max_memory,
        )
        responses = results_of(self._call(request), progress)
        return [from_message(Alignment, response.cluster) for response in responses]
