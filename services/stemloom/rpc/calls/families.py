"""The calls of `AlignmentService` that sort RNAs into families."""

from collections.abc import Sequence

from stemloom.distance.families.options import FamilyOptions
from stemloom.multiple.groups import Progress
from stemloom.rna.distances import Shard
from stemloom.rna.families import Family, VerifiedPairs
from stemloom.rna.molecule import Rna
from stemloom.rpc.connection import Connection
from stemloom.rpc.progress import results_of
from stemloom.rpc.v1 import families_pb2 as pb
from stemloom.rpc.wire import from_message, to_message


class FamilyCalls(Connection):
    def cluster_rnas(
        self,
        rnas: Sequence[Rna],
        options: FamilyOptions | None = None,
        *,
        parts: Sequence[VerifiedPairs] = (),
        threads: int | None = None,
        max_memory: int | None = None,
        progress: Progress | None = None,
    ) -> list[Family]:
        """`stemloom.cluster_rnas` on the free cores of one server, whatever `threads` is."""
        request = to_message(
            pb.ClusterRnasRequest, rnas=rnas, options=options, parts=parts, max_memory=max_memory
        )
        responses = results_of(self._call(request), progress)
        return [from_message(Family, response.family) for response in responses]

    def verify_pairs(
        self,
        rnas: Sequence[Rna],
        shard: Shard,
        *,
        threads: int | None = None,
        max_memory: int | None = None,
        progress: Progress | None = None,
    ) -> VerifiedPairs:
        """`stemloom.verify_pairs` on the free cores of one server, whatever `threads` is."""
        request = to_message(pb.VerifyPairsRequest, rnas=rnas, shard=shard, max_memory=max_memory)
        (response,) = results_of(self._call(request), progress)
        return from_message(VerifiedPairs, response.part)
