"""Metrics that are the score of a global forest or arc alignment."""

from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.batch import ForestScorer
from stemloom.alignment.options import AlignOptions
from stemloom.distance.scorer import MatrixInput
from stemloom.rna.arrays import Float64Array
from stemloom.rna.errors import InputError


class AlignmentDistance:
    """The least cost of an alignment."""

    def __init__(self, job: MatrixInput) -> None:
        scoring, is_arcs = job.options.scoring_in_use, job.options.metric.endswith("arcs")
        assert scoring is not None
        rnas = job.prepare(EncodedRna)
        options = AlignOptions("arcs" if is_arcs else "forest", scoring=scoring)
        self._scorer = ForestScorer(rnas, options, job.budget)
        self.warnings = tuple(text for rna in rnas for text in rna.warnings)
        if job.options.metric == "forest" and any(rna.structure is None for rna in job.rnas):
            self.warnings += (
                "metric forest compares one predicted structure for each plain sequence, and "
                "tells families apart poorly; use --metric sankoff, or `stemloom cluster`",
            )
        if scoring.has_arc_weights and not is_arcs:
            self.warnings += (
                f"the weights for arcs have no effect on metric {job.options.metric}; "
                "use metric arcs or relative-arcs",
            )

    def row(self, a: int, start: int, stop: int) -> Float64Array:
        return self._scorer.row(a, start, stop)


class RelativeSimilarity(AlignmentDistance):
    """2 s(a, b) / (s(a, a) + s(b, b)): equation 5.6 of Höchsmann (2005)."""

    def __init__(self, job: MatrixInput) -> None:
        super().__init__(job)
        self._self_scores = self._scorer.self_scores()
        lowest = int(self._self_scores.argmin())
        if self._self_scores[lowest] <= 0:
            raise InputError(
                f"record {job.rnas[lowest].name!r} scores {self._self_scores[lowest]:g} against "
                "itself, but a relative similarity needs more than 0; use weights that reward "
                "its matches"
            )

    def row(self, a: int, start: int, stop: int) -> Float64Array:
        self_scores: Float64Array = self._self_scores[a] + self._self_scores[start:stop]
        return 2 * super().row(a, start, stop) / self_scores
