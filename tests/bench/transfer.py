"""The accuracy of structure transfer beside folding alone."""

import random
from statistics import mean

from stemloom import AlignOptions, Rna, align, fold, read_rnas
from tests.bench.harness import Table, data_file, duration, time_call

FAMILIES = {"tRNA": "family-trna.dbn", "5S rRNA": "family-5s.dbn"}
PAIRS = {"RNase P": "rnasep.dbn", "16S rRNA": "16s.dbn", "23S rRNA": "23s.dbn"}
PRESETS = ("structure", "ribosum")
SAMPLE = 500


def tables():
    header = ("folding alone", *(f"transfer, {preset}" for preset in PRESETS))
    body, problems = [], []
    for name, file in FAMILIES.items():
        pairs = sampled_pairs(data_file(f"pairs/{file}"), SAMPLE)
        scores = [folding_f1(pairs), *(transfer_f1(pairs, preset) for preset in PRESETS)]
        body.append((name, *(f"{score:.3f}" for score in scores)))
        if scores[1] <= scores[0]:
            problems.append(f"{name}: transfer is no better than folding alone")
    yield Table(f"Structure F1, mean of {SAMPLE} pairs", ("family", *header), body, problems)
    body = [long_pair(name, file) for name, file in PAIRS.items()]
    yield Table("Structure F1 of single pairs, with CPU time", ("pair", *header), body)


def sampled_pairs(path, count):
    """(known, target) with different sequences, drawn at random from one family."""
    rng, rnas = random.Random(0), list({rna.sequence: rna for rna in read_rnas(path)}.values())
    return [rng.sample(rnas, 2) for _ in range(count)]


def plain(rna):
    return Rna(rna.name, rna.sequence)


def f1(predicted, reference):
    shared = len(set(predicted.pairs) & set(reference.pairs))
    return 2 * shared / (len(predicted.pairs) + len(reference.pairs))


def folding_f1(pairs):
    return mean(f1(fold(plain(target)), target) for _, target in pairs)


def transfer_f1(pairs, preset="structure"):
    options = AlignOptions("transfer", scoring=preset)
    return mean(
        f1(align(known, plain(target), options).rows[1].rna(), target) for known, target in pairs
    )


def long_pair(name, file):
    pairs = [read_rnas(data_file(f"pairs/{file}"))]
    timings = [time_call(lambda preset=preset: [transfer_f1(pairs, preset)]) for preset in PRESETS]
    cells = (f"{each.scores[0]:.3f} in {duration(each.seconds)}" for each in timings)
    return name, f"{folding_f1(pairs):.3f}", *cells
