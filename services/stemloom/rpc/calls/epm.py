"""Calls of `EpmService`."""

from collections.abc import Iterator, Sequence
from typing import Any

from stemloom.epm.options import ChainOptions, EpmOptions, MatchClusterOptions, Selection, selector
from stemloom.kernel.record_pairs import Pairing, pair_up
from stemloom.kernel.threads import ordered_chain
from stemloom.rna.matches import Matches
from stemloom.rna.molecule import Rna
from stemloom.rpc.connection import Connection, calls_at_once
from stemloom.rpc.match_parts import joined
from stemloom.rpc.pair_requests import pair_fields, request_batches
from stemloom.rpc.v1 import epm_pb2 as pb
from stemloom.rpc.wire import to_message


class EpmCalls(Connection):
    def find_matches(
        self, a: Rna, b: Rna, options: EpmOptions | None = None, *, max_memory: int | None = None
    ) -> Matches:
        """`stemloom.find_matches` on the server."""
        return self._matches(
            pb.FindMatchesRequest, a=a, b=b, options=options, max_memory=max_memory
        )[0]

    def chain_matches(
        self, found: Matches, options: ChainOptions | None = None, *, max_memory: int | None = None
    ) -> Matches:
        """`stemloom.chain_matches` on the server."""
        found.check()
        return self._matches(
            pb.ChainMatchesRequest, found=found, options=options, max_memory=max_memory
        )[0]

    def cluster_matches(
        self,
        found: Matches,
        options: MatchClusterOptions | None = None,
        *,
        max_memory: int | None = None,
    ) -> list[Matches]:
        """`stemloom.cluster_matches` on the server."""
        found.check()
        return self._matches(
            pb.ClusterMatchesRequest, found=found, options=options, max_memory=max_memory
        )

    def match_patterns(
        self,
        a: Rna,
        b: Rna,
        options: EpmOptions | None = None,
        *,
        select: Selection = "chain",
        max_memory: int | None = None,
    ) -> list[Matches]:
        """`stemloom.match_patterns` on the server."""
        (results,) = self.match_many(
            (a, b), options, select=select, threads=1, max_memory=max_memory
        )
        return results

    def match_many(
        self,
        rnas: Sequence[Rna],
        options: EpmOptions | None = None,
        *,
        select: Selection = "chain",
        pairs: Pairing = "all",
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> Iterator[list[Matches]]:
        """`stemloom.match_many` on the server, in batches that keep `threads` workers busy."""
        selecting = selector(select)

        def match_batch(batch: list[tuple[int, int]]) -> Iterator[list[Matches]]:
            request = to_message(
                pb.MatchPairsRequest,
                **pair_fields(rnas, batch),
                options=options,
                chain=selecting if isinstance(selecting, ChainOptions) else None,
                clusters=selecting if isinstance(selecting, MatchClusterOptions) else None,
                max_memory=max_memory,
            )
            parts = []
            for response in self._call(request):
                parts.append(response.part)
                if response.ends_pair:
                    yield list(joined(parts))
                    parts.clear()

        calls = calls_at_once(threads)
        batches = request_batches(rnas, pair_up(len(rnas), pairs), calls)
        return ordered_chain(match_batch, batches, calls)

    def _matches(self, request: type[Any], **fields: Any) -> list[Matches]:
        responses = self._call(to_message(request, **fields))
        return list(joined(response.part for response in responses))
