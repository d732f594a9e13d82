"""The calls of `AlignmentService` that measure and cluster."""

from collections.abc import Iterator, Sequence

from stemloom.distance.options import ClusterOptions, DistanceOptions
from stemloom.rna.distances import Clustering, DistanceMatrix, DistanceRun, Shard, TreeMapping
from stemloom.rna.molecule import Rna
from stemloom.rpc.connection import Connection
from stemloom.rpc.v1 import distance_pb2 as pb
from stemloom.rpc.wire import from_message, to_message


class DistanceCalls(Connection):
    def distance_matrix(
        self,
        rnas: Sequence[Rna],
        options: DistanceOptions | None = None,
        *,
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> DistanceMatrix:
        """`stemloom.distance_matrix` on the server. The matrix is put together here."""
        names, options = [rna.name for rna in rnas], options or DistanceOptions()
        runs = self.distance_runs(rnas, options, threads=threads, max_memory=max_memory)
        return DistanceMatrix.from_runs(
            names, runs, options.metric, options.higher_is_better, max_memory=max_memory
        )

    def distance_runs(
        self,
        rnas: Sequence[Rna],
        options: DistanceOptions | None = None,
        *,
        shard: Shard | None = None,
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> Iterator[DistanceRun]:
        """`stemloom.distance_runs` on the free cores of one server, whatever `threads` is."""
        request = to_message(
            pb.MeasureDistancesRequest,
            rnas=rnas,
            options=options,
            shard=shard,
            max_memory=max_memory,
        )
        # The general conversion would check the type of each of millions of values.
        runs = (response.run for response in self._call(request))
        return (
            DistanceRun(run.row, run.start, tuple(run.distances), tuple(run.warnings))
            for run in runs
        )

    def tree_mapping(
        self,
        a: Rna,
        b: Rna,
        options: DistanceOptions | None = None,
        *,
        max_memory: int | None = None,
    ) -> TreeMapping:
        """`stemloom.tree_mapping` on the server."""
        response = self._call_once(
            pb.MapTreesRequest, a=a, b=b, options=options, max_memory=max_memory
        )
        return from_message(TreeMapping, response.mapping)

    def cluster(
        self,
        matrix: DistanceMatrix,
        options: ClusterOptions | None = None,
        *,
        max_memory: int | None = None,
    ) -> Clustering:
        """`stemloom.cluster` on the server, for a matrix that fits one message."""
        response = self._call_once(
            pb.ClusterMatrixRequest,
            names=matrix.names,
            condensed=matrix.condensed,
            higher_is_better=matrix.higher_is_better,
            options=options,
            max_memory=max_memory,
        )
        return from_message(Clustering, response.clustering)
