"""The partition function beside ViennaRNA's `pf()`, pair probabilities included."""

import random
import time

import RNA

from stemloom import read_rnas
from stemloom.folding.mccaskill.partition import PartitionFunction, partition_cost
from tests.bench.harness import (
    Row,
    Table,
    Timing,
    comparison,
    data_file,
    duration,
    megabytes,
    time_call,
)
from tests.strategies import random_sequence


def ours(sequence, span=None):
    partition = PartitionFunction(sequence, max_span=span)
    partition.pairs(1e-4)
    return [round(partition.energy, 2)]


def viennarna(sequence):
    """Only `pf()` itself is timed."""
    compound = RNA.fold_compound(sequence)
    compound.exp_params_rescale(PartitionFunction(sequence).energy)
    start = time.process_time()
    energy = compound.pf()[1]
    return Timing(time.process_time() - start, [round(energy, 2)])


def tables():
    rrna = read_rnas(data_file("pairs/16s.dbn"))[0].sequence
    rows = [
        Row(
            f"{length:,} nt of 16S rRNA",
            time_call(lambda length=length: ours(rrna[:length])),
            min(viennarna(rrna[:length]) for _ in range(repeats)),
        )
        for length, repeats in ((120, 5), (400, 5), (len(rrna), 1))
    ]
    yield comparison("Ensembles", "ViennaRNA", rows)

    def limited(length):
        sequence = random_sequence(random.Random(0), length)
        seconds = time_call(lambda: ours(sequence, 150)).seconds
        return f"{length:,} nt", duration(seconds), megabytes(partition_cost(length, 150).memory)

    body = [limited(length) for length in (5_000, 10_000, 20_000)]
    yield Table("Ensembles with a span of 150", ("random sequence", "time", "tables"), body)
