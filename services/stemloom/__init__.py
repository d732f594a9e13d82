"""Compare RNAs by sequence and secondary structure together.

>>> import stemloom
>>> hairpin = stemloom.Rna("hairpin", "GGGAAACCC", "(((...)))")
>>> bulged = stemloom.Rna("bulged", "GGAGAAACCC", "((.(...)))")
>>> stemloom.align(hairpin, bulged).score
23.0
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from stemloom.alignment.distance.clustering import cluster
    from stemloom.alignment.distance.matrix import distance_matrix, distance_runs
    from stemloom.alignment.distance.options import ClusterOptions, DistanceOptions
    from stemloom.alignment.distance.tree_edit import tree_mapping
    from stemloom.alignment.evaluation import evaluate
    from stemloom.alignment.options import AlignOptions
    from stemloom.alignment.pairwise import align, align_hits, align_many
    from stemloom.alignment.search.options import SearchOptions
    from stemloom.alignment.search.targets import search, search_each
    from stemloom.drawing.kinds import draw
    from stemloom.drawing.picture import Picture
    from stemloom.drawing.report import report
    from stemloom.epm.options import ChainOptions, EpmOptions, MatchClusterOptions
    from stemloom.epm.pairwise import (
        chain_matches,
        cluster_matches,
        find_matches,
        match_many,
        match_patterns,
    )
    from stemloom.folding.consensus import fold_alignment
    from stemloom.folding.options import FoldOptions
    from stemloom.folding.structures import fold, fold_many
    from stemloom.formats.anchor_files import read_anchors
    from stemloom.formats.distance_matrix import format_matrix, read_matrix
    from stemloom.formats.distance_parts import merge_parts
    from stemloom.formats.hits import format_hits
    from stemloom.formats.matches import format_matches
    from stemloom.formats.newick import format_newick
    from stemloom.formats.reading import (
        read_alignments,
        read_matches,
        read_reactivities,
        read_rnas,
        read_tree,
    )
    from stemloom.formats.scoring import read_scoring
    from stemloom.formats.writing import format_alignments, format_rnas
    from stemloom.multiple.options import MsaOptions
    from stemloom.multiple.progressive import align_multiple
    from stemloom.rna.accuracy import Accuracy
    from stemloom.rna.alignment import Alignment, Operation, Row
    from stemloom.rna.consensus import ColumnFrequencies, Consensus, ConsensusPair
    from stemloom.rna.distances import (
        Clustering,
        DistanceMatrix,
        DistanceRun,
        NodeEdit,
        Shard,
        TreeMapping,
    )
    from stemloom.rna.ensemble import BaseInLoop, Ensemble, PairInLoop, PairProbability
    from stemloom.rna.errors import (
        AccessError,
        InputError,
        LimitError,
        OptionError,
        OverloadError,
        ServiceError,
        StemloomError,
        StemloomWarning,
    )
    from stemloom.rna.matches import Match, Matches, anchored
    from stemloom.rna.molecule import Anchor, Reactivity, Rna
    from stemloom.rna.scoring import Scoring
    from stemloom.rna.tree import Tree, TreeNode
    from stemloom.rpc.client import Client

__all__ = [
    "AccessError",
    "Accuracy",
    "AlignOptions",
    "Alignment",
    "Anchor",
    "BaseInLoop",
    "ChainOptions",
    "Client",
    "ClusterOptions",
    "Clustering",
    "ColumnFrequencies",
    "Consensus",
    "ConsensusPair",
    "DistanceMatrix",
    "DistanceOptions",
    "DistanceRun",
    "Ensemble",
    "EpmOptions",
    "FoldOptions",
    "InputError",
    "LimitError",
    "Match",
    "MatchClusterOptions",
    "Matches",
    "MsaOptions",
    "NodeEdit",
    "Operation",
    "OptionError",
    "OverloadError",
    "PairInLoop",
    "PairProbability",
    "Picture",
    "Reactivity",
    "Rna",
    "Row",
    "Scoring",
    "SearchOptions",
    "ServiceError",
    "Shard",
    "StemloomError",
    "StemloomWarning",
    "Tree",
    "TreeMapping",
    "TreeNode",
    "align",
    "align_hits",
    "align_many",
    "align_multiple",
    "anchored",
    "chain_matches",
    "cluster",
    "cluster_matches",
    "distance_matrix",
    "distance_runs",
    "draw",
    "evaluate",
    "find_matches",
    "fold",
    "fold_alignment",
    "fold_many",
    "format_alignments",
    "format_hits",
    "format_matches",
    "format_matrix",
    "format_newick",
    "format_rnas",
    "match_many",
    "match_patterns",
    "merge_parts",
    "read_alignments",
    "read_anchors",
    "read_matches",
    "read_matrix",
    "read_reactivities",
    "read_rnas",
    "read_scoring",
    "read_tree",
    "report",
    "search",
    "search_each",
    "tree_mapping",
]

# Names load on first use, so that `stemloom --help` pays for neither numba nor gRPC.
_HOMES = {
    "alignment.distance.clustering": "cluster",
    "alignment.distance.matrix": "distance_matrix distance_runs",
    "alignment.distance.options": "ClusterOptions DistanceOptions",
    "alignment.distance.tree_edit": "tree_mapping",
    "alignment.evaluation": "evaluate",
    "alignment.options": "AlignOptions",
    "alignment.pairwise": "align align_hits align_many",
    "alignment.search.options": "SearchOptions",
    "alignment.search.targets": "search search_each",
    "drawing.kinds": "draw",
    "drawing.picture": "Picture",
    "drawing.report": "report",
    "epm.options": "ChainOptions EpmOptions MatchClusterOptions",
    "epm.pairwise": "chain_matches cluster_matches find_matches match_many match_patterns",
    "folding.consensus": "fold_alignment",
    "folding.options": "FoldOptions",
    "folding.structures": "fold fold_many",
    "formats.anchor_files": "read_anchors",
    "formats.distance_matrix": "format_matrix read_matrix",
    "formats.distance_parts": "merge_parts",
    "formats.hits": "format_hits",
    "formats.matches": "format_matches",
    "formats.newick": "format_newick",
    "formats.reading": "read_alignments read_matches read_reactivities read_rnas read_tree",
    "formats.scoring": "read_scoring",
    "formats.writing": "format_alignments format_rnas",
    "multiple.options": "MsaOptions",
    "multiple.progressive": "align_multiple",
    "rna.accuracy": "Accuracy",
    "rna.alignment": "Alignment Operation Row",
    "rna.consensus": "ColumnFrequencies Consensus ConsensusPair",
    "rna.distances": "Clustering DistanceMatrix DistanceRun NodeEdit Shard TreeMapping",
    "rna.ensemble": "BaseInLoop Ensemble PairInLoop PairProbability",
    "rna.errors": "AccessError InputError LimitError OptionError OverloadError "
    "ServiceError StemloomError StemloomWarning",
    "rna.matches": "Match Matches anchored",
    "rna.molecule": "Anchor Reactivity Rna",
    "rna.scoring": "Scoring",
    "rna.tree": "Tree TreeNode",
    "rpc.client": "Client",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"stemloom.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'stemloom' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
