"""Fit the weights of `sankoff`, `scan` and p-values, on Rfam 14.2 outside its bench families."""

import argparse
import random
import sys
import time

import numpy as np

from stemloom.alignment.sankoff.model import WEIGHTS_FILE, SankoffModel, fitted_model
from stemloom.search.homology import profile
from tests.fitting.base_pairs import fit_base_pairs
from tests.fitting.consensus import consensus_examples, fit_consensus
from tests.fitting.examples import examples_of
from tests.fitting.matches import fit_matches
from tests.fitting.profiles import fit_profile
from tests.fitting.rfam import families
from tests.fitting.significance import fit_nulls, write_nulls

BASE_PAIR_STEPS, MATCH_STEPS, SETS, CONSENSUS_STEPS = 9_000, 8_000, 1_200, 5_000
PROFILE_STEPS, FOLDS = 4_000, 2


def fit(pool, effort=1.0, report=lambda stage: None):
    """Each network is fitted on what the ones before it give."""
    rng = random.Random(0)
    base_pair_steps, match_steps, sets, consensus_steps = (
        round(effort * count) for count in (BASE_PAIR_STEPS, MATCH_STEPS, SETS, CONSENSUS_STEPS)
    )
    report("base pairs")
    base_pairs = fit_base_pairs(pool, base_pair_steps, rng)
    report("matches")
    model = SankoffModel(base_pairs, fit_matches(pool, base_pairs, match_steps, rng), {})
    report("consensus")
    examples = consensus_examples(pool, model, sets, rng)
    return model._replace(consensus=fit_consensus(*examples, consensus_steps, rng))


def write_weights(networks, path):
    matrices = {
        f"{network}.{layer}": matrix
        for network, weights in networks.items()
        for layer, matrix in weights.items()
    }
    fields = [(name, np.float16, matrix.shape) for name, matrix in matrices.items()]
    with path.open("wb") as file:
        np.save(file, np.array(tuple(matrices.values()), fields))


def validate(model, left_out):
    """Print the benchmark's tables for families that the model never saw."""
    from tests.bench.rfam import tables

    for shipped, new in zip(fitted_model(), model, strict=True):
        shipped.update(new)
    for table in tables(left_out):
        print(table.markdown(), end="\n\n")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fitting", description=__doc__)
    parser.add_argument("--effort", type=float, default=1, help="scales the number of steps")
    parser.add_argument(
        "--validate",
        type=int,
        choices=range(FOLDS),
        metavar="FOLD",
        help=f"leave out this one of {FOLDS} sets of families, report on it, and write nothing",
    )
    arguments, start = parser.parse_args(), time.monotonic()

    def report(stage):
        print(f"{time.monotonic() - start:5.0f} s: {stage}", file=sys.stderr)

    def is_left_out(family):
        return (
            family.number > 600
            and family.is_typical
            and family.number % 8 // 4 == arguments.validate
        )

    report("folding the examples")
    allowed = [family for family in families() if not family.is_bench]
    pool = examples_of([family for family in allowed if not is_left_out(family)])
    model = fit(pool, arguments.effort, report)
    if arguments.validate is not None:
        return validate(model, list(filter(is_left_out, allowed)))
    write_weights(model._asdict(), WEIGHTS_FILE)
    report("profiles")
    weights = fit_profile(pool, model, round(arguments.effort * PROFILE_STEPS), random.Random(0))
    write_weights({"profile": weights}, profile.WEIGHTS_FILE)
    report("null distributions")
    fitted_model.cache_clear()
    write_nulls(fit_nulls(allowed, arguments.effort))
    return report("done")


if __name__ == "__main__":
    main()
