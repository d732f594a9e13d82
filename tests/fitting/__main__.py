"""Fit the weights of the method `sankoff`, or see how a fit does on families it never saw."""

import argparse
import json
import random
from importlib.resources import files

import numpy as np

from stemloom import evaluate
from stemloom.alignment.sankoff.align import align_sankoff
from stemloom.alignment.sankoff.model import WEIGHTS_FILE, SankoffModel
from stemloom.rna.limits import MemoryBudget
from tests.fitting.consensus import fit_consensus, pairwise_candidates
from tests.fitting.examples import bralibase, draw, draw_structured, prepared, training_set
from tests.fitting.families import draw_families, family_accuracy, family_candidates, instances
from tests.fitting.rounds import averaged, fit_rounds

FITS, EXAMPLES_A_FIT, FOLDS = 2, 4_000, 3


def fit(left_out=frozenset(), size=EXAMPLES_A_FIT):
    """A model that knows nothing of the families `left_out`."""
    rng = random.Random(0)
    rounds = averaged([fit_rounds(draw(size, left_out, rng), rng) for _ in range(FITS)])
    examples = draw(size // 3, left_out, rng) + draw_structured(size // 6, left_out, rng)
    consensus = fit_consensus([pairwise_candidates(each, rounds) for each in examples], rng)
    model = SankoffModel(rounds, consensus, consensus)
    families = draw_families(size // 8, left_out, rng)
    tables = [family_candidates(each, model) for each in families]
    return model._replace(family_consensus=fit_consensus(tables, rng))


def write(model):
    def plain(weights):
        return {
            name: array.astype(float).round(4).tolist() for name, array in weights._asdict().items()
        }

    saved = {"rounds": list(map(plain, model.rounds))}
    saved |= {name: plain(getattr(model, name)) for name in SankoffModel._fields[1:]}
    text = json.dumps(saved).replace("], ", "],\n")
    files("stemloom.alignment.sankoff").joinpath(WEIGHTS_FILE).write_text(text + "\n")


def accuracy(example, model):
    """(identity, alignment F1, structure F1)."""
    found = align_sankoff(*map(prepared, example.sequences()), "global", (), MemoryBudget(), model)
    measures = evaluate(example.reference, found)
    return example.identity, measures.alignment_f1, measures.structure_f1


def validate():
    """Align each instance of the bench set with a model that left out its whole family."""
    bench = bralibase("k2-bench.sto")
    # Dealt out by size, so that no fold takes all the large families.
    families = sorted(
        {each.family for each in bench}, key=lambda f: (-len(training_set().get(f, ())), f)
    )
    results, multiple = [], []
    for fold in range(FOLDS):
        left_out = set(families[fold::FOLDS])
        model = fit(left_out)
        results += [accuracy(each, model) for each in bench if each.family in left_out]
        multiple += [
            family_accuracy(reference, model)
            for family, reference in instances("k10-bench.sto")
            if family in left_out
        ]
    identity, alignment, structure = np.array(results, float).T
    print(f"alignment F1 below 60%: {alignment[identity < 0.6].mean():.3f}")
    print(f"alignment F1 from 60%: {alignment[identity >= 0.6].mean():.3f}")
    print(f"structure F1: {np.nanmean(structure):.3f}")
    print("ten rows: alignment F1 {:.3f}, structure F1 {:.3f}".format(*np.mean(multiple, axis=0)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tests.fitting", description=__doc__)
    parser.add_argument(
        "--validate", action="store_true", help="report on unseen families; write nothing"
    )
    if parser.parse_args().validate:
        validate()
    else:
        write(fit())
