"""Reference alignments of more than two rows, and our own alignments of them."""

from collections import defaultdict

import numpy as np

from stemloom import Alignment, Rna, evaluate, read_alignments
from stemloom.alignment.columns import row_from
from stemloom.multiple.inputs import Inputs
from stemloom.multiple.sankoff.engine import align_groups
from stemloom.rna.limits import MemoryBudget
from tests.fitting.consensus import candidates
from tests.fitting.examples import LONGEST, RENAMED, seed_alignments
from tests.support import DATA

SIZES = 3, 5, 7, 10, 10, 14


def instances(name):
    """(family, reference) for each instance of a file of BRAliBase."""
    for each in read_alignments(DATA / "bralibase" / name):
        family = each.name.split(".apsi")[0]
        yield RENAMED.get(family, family), each


def draw_families(count, left_out, rng):
    """Some rows of alignments that are mostly paired, without those of the bench set."""
    bench = {rna.sequence for _, each in instances("k10-bench.sto") for rna in each.rnas()}
    sources = defaultdict(list)
    for family, each in (*((s.name, s) for s in seed_alignments()), *instances("k10-rest.sto.gz")):
        rows = [r for r in each.rows if r.end <= LONGEST and r.rna().sequence not in bench]
        if family not in left_out and len(rows) >= min(SIZES) and _paired(rows[0]) > 0.35:
            sources[family].append(rows)
    # Large families are the well-studied ones, whose structures are the most complete.
    weights = [min(sum(map(len, each)), 100) for each in sources.values()]
    drawn = map(rng.choice, rng.choices(list(sources.values()), weights, k=count))
    return [Alignment(tuple(rng.sample(rows, min(rng.choice(SIZES), len(rows))))) for rows in drawn]


def _paired(row):
    return 2 * row.structure.count("(") / row.end


def _aligned(reference, model):
    """The cluster, and the positions of its rows in input order."""
    inputs = Inputs.of((), [Rna(rna.name, rna.sequence) for rna in reference.rnas()])
    job = inputs.rnas, inputs.groups, None, None, MemoryBudget(), 1, lambda *_: None, model
    (cluster,) = align_groups(*job).clusters
    return cluster, cluster.group.positions[np.argsort(cluster.group.members)]


def family_candidates(reference, model):
    cluster, positions = _aligned(reference, model)
    return candidates(reference, positions, np.array(cluster.confidence))


def family_accuracy(reference, model):
    """(alignment F1, structure F1)."""
    cluster, positions = _aligned(reference, model)
    rnas = reference.rnas()
    rows = (row_from(rna, own, "." * len(rna)) for rna, own in zip(rnas, positions, strict=True))
    measures = evaluate(reference, Alignment(tuple(rows), cluster.consensus_structure))
    return measures.alignment_f1, measures.structure_f1
