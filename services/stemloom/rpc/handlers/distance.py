"""The RPCs of `AlignmentService` that measure and cluster."""

from collections.abc import Iterator

from stemloom.distance import clustering, matrix, tree_edit
from stemloom.distance.options import ClusterOptions, DistanceOptions
from stemloom.distance.scorer import MatrixInput
from stemloom.rna.distances import DistanceMatrix, Shard
from stemloom.rna.limits import Cost
from stemloom.rna.molecule import Rna
from stemloom.rpc.call_budget import CallBudget
from stemloom.rpc.v1 import distance_pb2 as pb
from stemloom.rpc.wire import from_message, from_messages, to_message


def measure_distances(
    request: pb.MeasureDistancesRequest, budget: CallBudget
) -> Iterator[pb.MeasureDistancesResponse]:
    options = from_message(DistanceOptions, request.options)
    job = MatrixInput(from_messages(Rna, request.rnas), options, budget, budget.threads)
    for run in matrix.runs_of(job, from_message(Shard, request.shard), request.skip_runs):
        yield pb.MeasureDistancesResponse(run=pb.DistanceRun(**run._asdict()))


def map_trees(request: pb.MapTreesRequest, budget: CallBudget) -> Iterator[pb.MapTreesResponse]:
    a, b = from_messages(Rna, [request.a, request.b])
    if request.options.metric == pb.METRIC_UNSPECIFIED:
        request.options.metric = pb.METRIC_TREE_EDIT
    options = from_message(DistanceOptions, request.options)
    yield to_message(pb.MapTreesResponse, mapping=tree_edit.map_trees(a, b, options, budget))


def cluster_matrix(
    request: pb.ClusterMatrixRequest, budget: CallBudget
) -> Iterator[pb.ClusterMatrixResponse]:
    options = from_message(ClusterOptions, request.options)
    cost = Cost(8 * len(request.condensed) * clustering.clustering_copies(request.higher_is_better))
    with budget.reserve(
        cost, f"clustering {len(request.names):,} records", "compare fewer records"
    ):
        given = DistanceMatrix(request.names, request.condensed, "", request.higher_is_better)
        found = clustering.cluster(given, options, max_memory=budget.limit)
    yield to_message(pb.ClusterMatrixResponse, clustering=found)
