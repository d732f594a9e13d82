"""Calls of `AlignmentService`."""

from collections.abc import Iterator, Sequence

from stemloom.alignment.options import AlignOptions
from stemloom.kernel.record_pairs import Pairing, pair_up
from stemloom.kernel.threads import ordered_chain
from stemloom.rna.accuracy import Accuracy
from stemloom.rna.alignment import Alignment
from stemloom.rna.molecule import Rna
from stemloom.rpc.connection import Connection, calls_at_once
from stemloom.rpc.pair_requests import pair_fields, request_batches
from stemloom.rpc.v1 import alignment_pb2 as pb
from stemloom.rpc.v1.evaluation_pb2 import EvaluateRequest
from stemloom.rpc.wire import from_message, from_messages, to_message


class AlignmentCalls(Connection):
    def align(
        self, a: Rna, b: Rna, options: AlignOptions | None = None, *, max_memory: int | None = None
    ) -> Alignment:
        """`stemloom.align` on the server."""
        return self.align_hits(a, b, options, max_memory=max_memory)[0]

    def align_hits(
        self, a: Rna, b: Rna, options: AlignOptions | None = None, *, max_memory: int | None = None
    ) -> list[Alignment]:
        """`stemloom.align_hits` on the server."""
        response = self._call_once(
            pb.AlignRequest, a=a, b=b, options=options, max_memory=max_memory
        )
        return list(from_messages(Alignment, response.hits))

    def align_many(
        self,
        rnas: Sequence[Rna],
        options: AlignOptions | None = None,
        *,
        pairs: Pairing = "all",
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> Iterator[list[Alignment]]:
        """`stemloom.align_many` on the server, in batches that keep `threads` workers busy."""

        def align_batch(batch: list[tuple[int, int]]) -> Iterator[list[Alignment]]:
            fields = pair_fields(rnas, batch)
            request = to_message(
                pb.AlignPairsRequest, **fields, options=options, max_memory=max_memory
            )
            for response in self._call(request):
                yield from (list(from_messages(Alignment, each.hits)) for each in response.results)

        calls = calls_at_once(threads)
        batches = request_batches(rnas, pair_up(len(rnas), pairs), calls)
        return ordered_chain(align_batch, batches, calls)

    def evaluate(self, reference: Alignment, test: Alignment) -> Accuracy:
        """`stemloom.evaluate` on the server."""
        response = self._call_once(EvaluateRequest, reference=reference, test=test)
        return from_message(Accuracy, response.accuracy)
