"""The outputs of `stemloom distance`: the matrix, its tree, its clusters and their records."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import stemloom
from stemloom.cli.output import make_folder, warn_of_stale_clusters, write_text
from stemloom.cli.plots import ResultPlots
from stemloom.distance.options import ClusterOptions
from stemloom.formats.common.names import printable
from stemloom.formats.registry import writers
from stemloom.rna.distances import Clustering, DistanceMatrix, check_room
from stemloom.rna.errors import InputError, counted
from stemloom.rna.molecule import Rna

FORMATS = tuple(writers("matrix", "trees", "clusters"))
SPLIT_FORMATS = ("dbn", "fasta", "json")


class DistanceOutputs(NamedTuple):
    """The output options of the command, by their names."""

    format: str
    output: str | None
    tree: str | None
    clusters: str | None
    split: str | None
    split_format: str
    options: ClusterOptions
    max_memory: int | None
    plots: ResultPlots

    @classmethod
    def of(cls, settings: Mapping[str, Any], max_memory: int | None) -> "DistanceOutputs":
        """Checked at once, so that hours of work do not end at a mistyped path."""
        options = ClusterOptions(settings["linkage"], settings["threshold"], settings["count"])
        plots = ResultPlots(settings["tree"], settings["clusters"], folder=settings["split"])
        return cls._make(
            [*(settings[name] for name in cls._fields[:-3]), options, max_memory, plots]
        )

    def check_matrix(self, records: int, higher_is_better: bool) -> None:
        """Raise now what clustering a matrix of this kind would raise later."""
        if self._needs_clustering():
            from stemloom.distance.clustering import clustering_copies

            self.options.check(records, higher_is_better)
            check_room(records, self.max_memory, clustering_copies(higher_is_better))

    def write(self, matrix: DistanceMatrix, rnas: Sequence[Rna]) -> None:
        """Standard output comes last, since its reader may stop early."""
        if not self._needs_clustering():
            write_text(self.output, stemloom.format_matrix(matrix, self.format))
            return
        found = stemloom.cluster(matrix, self.options, max_memory=self.max_memory)
        if self.split:
            _check_names(matrix, rnas)
            _write_split(Path(self.split), self.split_format, rnas, found.clusters)
        for path, format in ((self.tree, "newick"), (self.clusters, "clusters")):
            if path:
                write_text(path, _text(matrix, found, format))
        try:
            self.plots.draw([matrix], tree=found.tree)
        finally:
            write_text(self.output, _text(matrix, found, self.format))

    def _needs_clustering(self) -> bool:
        return bool(self.tree or self.plots) or self.format == "newick" or self.options.cuts


def _text(matrix: DistanceMatrix, found: Clustering, format: str) -> Iterable[str]:
    row = writers("matrix", "trees", "clusters")[format]
    members = zip(matrix.names, found.clusters, strict=True)
    return row.written({"matrix": matrix, "trees": [found.tree], "clusters": members}[row.holds])


def _check_names(matrix: DistanceMatrix, rnas: Sequence[Rna]) -> None:
    advice = "give --records the files that the matrix was made from, in the same order"
    if len(rnas) != len(matrix):
        raise InputError(
            f"found {counted(len(rnas), 'record')}, but the matrix has {len(matrix):,}; {advice}"
        )
    for number, (name, rna) in enumerate(zip(matrix.names, rnas, strict=True), 1):
        if name not in (rna.name, printable(rna.name).strip()):  # a table holds the second
            raise InputError(
                f"record {number:,} is {rna.name!r}, but the matrix has {name!r} there; {advice}"
            )


def _write_split(folder: Path, format: str, rnas: Sequence[Rna], clusters: Sequence[int]) -> None:
    members = defaultdict(list)
    for rna, number in zip(rnas, clusters, strict=True):
        members[folder / f"cluster_{number}.{format}"].append(rna)
    make_folder(folder)
    for path, records in members.items():
        write_text(str(path), stemloom.format_rnas(records, format))
    warn_of_stale_clusters(folder, members)
