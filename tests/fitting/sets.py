"""Sets of a family's examples, aligned as `msa` aligns them."""

import numpy as np

from stemloom.multiple.groups import Group
from stemloom.multiple.sankoff.engine import align_cluster
from stemloom.multiple.sankoff.records import FoldedRecords
from stemloom.rna.limits import MemoryBudget
from tests.fitting.examples import folded


def draw_set(sampler, model, rng):
    """From 3 to 14 examples of a family, and each as the aligner takes it."""
    while (
        len(bare := list({each.row: each for each in sampler.family().by_ends["exact"]}.values()))
        < 3
    ):
        pass
    examples = rng.sample(bare, min(len(bare), rng.choice([3, 4, 6, 8, 10, 12, 14])))
    share_known = rng.choice([0, 0, 0, 0, 0, 0.15, 0.5, 1])
    return examples, [
        folded(each, "exact", rng.random() < share_known, model, rng) for each in examples
    ]


def aligned_set(examples, rnas):
    """The same two; each row's position by column; and each column's confidence."""
    remaining = iter(rnas)
    records = FoldedRecords(
        [each.rna for each in rnas], lambda _: next(remaining), MemoryBudget(), 1, lambda *_: None
    )
    groups = [Group.single(number, len(each.rna)) for number, each in enumerate(rnas)]
    profile, scores, _ = align_cluster(records, groups, None)
    positions = profile.group.positions[np.argsort(profile.group.members)]
    return examples, rnas, positions, scores.agreement(profile)[0]
