"""Calls of `FoldingService`."""

from collections.abc import Iterable, Iterator

from stemloom.folding.options import FoldOptions
from stemloom.folding.structures import Folded
from stemloom.kernel.threads import batched, ordered_chain
from stemloom.rna.alignment import Alignment
from stemloom.rna.molecule import Rna
from stemloom.rpc.connection import Connection, calls_at_once
from stemloom.rpc.v1 import folding_pb2 as pb
from stemloom.rpc.wire import from_message, from_messages, to_message

_BASES_PER_CALL = 500


class FoldingCalls(Connection):
    def fold(
        self, rna: Rna, options: FoldOptions | None = None, *, max_memory: int | None = None
    ) -> Rna:
        """`stemloom.fold` on the server."""
        response = self._call_once(pb.FoldRequest, rna=rna, options=options, max_memory=max_memory)
        return from_message(Rna, response.rnas[0])

    def fold_many(
        self,
        rnas: Iterable[Rna],
        options: FoldOptions | None = None,
        *,
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> Iterator[list[Rna]]:
        """`stemloom.fold_many` on the server, in batches that keep `threads` workers busy."""

        def fold_batch(batch: list[Rna]) -> Iterator[Folded]:
            request = to_message(
                pb.FoldManyRequest, rnas=batch, options=options, max_memory=max_memory
            )
            for response in self._call(request):
                yield Folded(list(from_messages(Rna, response.rnas)), tuple(response.warnings))

        batches = batched(rnas, len, _BASES_PER_CALL)
        results = ordered_chain(fold_batch, batches, calls_at_once(threads))
        return (folded.issue_warnings() for folded in results)

    def fold_alignment(
        self,
        alignment: Alignment,
        options: FoldOptions | None = None,
        *,
        max_memory: int | None = None,
    ) -> Alignment:
        """`stemloom.fold_alignment` on the server."""
        response = self._call_once(
            pb.FoldAlignmentRequest, alignment=alignment, options=options, max_memory=max_memory
        )
        return from_message(Alignment, response.alignment)
