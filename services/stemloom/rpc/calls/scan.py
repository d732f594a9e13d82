"""A scan as calls of `ScanChunks`, of `AlignmentService`, and of `AlignMultiple` between rounds."""

from collections.abc import Iterable, Iterator, Sequence

from stemloom.multiple.options import MsaOptions
from stemloom.rna.alignment import Alignment
from stemloom.rna.distances import Shard
from stemloom.rna.molecule import Rna
from stemloom.rna.targets import Target
from stemloom.rpc.calls.multiple import MultipleCalls
from stemloom.rpc.connection import calls_at_once
from stemloom.rpc.v1 import scan_pb2 as pb
from stemloom.rpc.wire import from_messages, to_message
from stemloom.search.homology.chunks import Chunk
from stemloom.search.homology.options import ScanOptions
from stemloom.search.homology.rounds import Backend, Query, ScanProgress, scan_rounds


class ScanCalls(MultipleCalls):
    def scan(
        self,
        query: Rna | Alignment | Sequence[Rna | Alignment],
        targets: Iterable[Target | Rna],
        options: ScanOptions | None = None,
        *,
        shard: Shard | None = None,
        threads: int | None = None,
        max_memory: int | None = None,
        progress: ScanProgress | None = None,
    ) -> list[Alignment]:
        """`stemloom.scan` on the server, in batches that keep `threads` workers busy."""

        def scan_chunks(
            query: Query, chunks: Sequence[Chunk], max_rate: float
        ) -> Iterator[Alignment]:
            request = to_message(
                pb.ScanChunksRequest,
                query={"rna" if isinstance(query, Rna) else "alignment": query},
                chunks=chunks,
                max_rate=max_rate,
                options=options,
                max_memory=max_memory,
            )
            for response in self._call(request):
                yield from from_messages(Alignment, response.hits)

        def align(rnas: Sequence[Rna], alignments: Sequence[Alignment]) -> Alignment:
            untested = MsaOptions("sankoff", statistics=False)
            return self.align_multiple(
                rnas, untested, alignments=alignments, max_memory=max_memory
            )[0]

        queries = [query] if isinstance(query, Rna | Alignment) else query
        backend = Backend(scan_chunks, align, calls_at_once(threads))
        return scan_rounds(queries, targets, options or ScanOptions(), backend, progress, shard)
