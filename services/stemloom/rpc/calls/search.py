"""Calls of `Search`, of `AlignmentService`."""

from collections.abc import Iterator, Sequence

from stemloom.kernel.threads import batched, ordered_chain
from stemloom.rna.alignment import Alignment
from stemloom.rna.molecule import Rna
from stemloom.rpc.connection import Connection, calls_at_once
from stemloom.rpc.v1 import search_pb2 as pb
from stemloom.rpc.wire import from_messages, to_message
from stemloom.search.motif_hits import TargetHits, ranked
from stemloom.search.options import SearchOptions

_BASES_PER_CALL = 500


class SearchCalls(Connection):
    def search(
        self,
        motif: Rna,
        targets: Sequence[Rna],
        options: SearchOptions | None = None,
        *,
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> list[Alignment]:
        """`stemloom.search` on the server, in batches that keep `threads` workers busy."""
        each = self.search_each(motif, targets, options, threads=threads, max_memory=max_memory)
        return ranked(each, options.top if options else None)

    def search_each(
        self,
        motif: Rna,
        targets: Sequence[Rna],
        options: SearchOptions | None = None,
        *,
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> Iterator[list[Alignment]]:
        """`stemloom.search_each` on the server, in batches that keep `threads` workers busy."""

        def search_batch(batch: list[Rna]) -> Iterator[TargetHits]:
            request = to_message(
                pb.SearchRequest, motif=motif, targets=batch, options=options, max_memory=max_memory
            )
            for response in self._call(request):
                yield TargetHits(
                    list(from_messages(Alignment, response.hits)), tuple(response.warnings)
                )

        batches = batched(targets, len, _BASES_PER_CALL)
        results = ordered_chain(search_batch, batches, calls_at_once(threads))
        return (found.issue_warnings() for found in results)
