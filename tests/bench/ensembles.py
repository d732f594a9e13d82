"""The partition function with pair probabilities, beside `RNAfold -p` and ViennaRNA's `pf()`."""

import random
import time
from functools import cache

import RNA

from stemloom import read_rnas
from stemloom.folding.mccaskill.partition import PartitionFunction, partition_cost
from tests.bench.harness import (
    Row,
    Table,
    Timing,
    data_file,
    duration,
    megabytes,
    speed_header,
    time_call,
    time_command,
    time_peer,
    times,
)
from tests.strategies import random_sequence

LENGTHS = 120, 400, 1_542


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


def rrna(length):
    return read_rnas(data_file("pairs/16s.dbn"))[0].sequence[:length]


@cache
def warm_calls(length):
    """Our `Timing` and that of `pf()`."""
    sequence, repeats = rrna(length), 5 if length < 1_000 else 1
    return time_call(lambda: ours(sequence)), min(viennarna(sequence) for _ in range(repeats))


def beside_viennarna():
    """Both commands also fold for the minimum free energy. The warm calls do not."""
    body, problems = [], []
    for length in LENGTHS:
        job, stdin = f"{length:,} nt of 16S rRNA", f">rrna\n{rrna(length)}\n"
        warm, pf = warm_calls(length)
        command = time_command("fold", "-", "--ensemble", "--format", "json", stdin=stdin)
        rnafold = time_peer(["RNAfold", "-p", "--noPS"], lambda _: (), stdin)
        commands, calls = Row(job, command, warm, rnafold), Row(job, command, warm, pf)
        own = duration(pf.seconds), times(calls.warm_speed_up), calls.verdict()
        body.append((*commands.cells()[:-1], *own))
        if how := calls.disagreement():
            problems.append(f"Ensembles: {job}: {how}")
    header = *speed_header("`RNAfold -p`")[:-1], "`pf()`", "warm speed-up", "energies"
    return Table("Ensembles: CPU time, one thread", header, body, problems)


def tables():
    yield beside_viennarna()

    def limited(length):
        sequence = random_sequence(random.Random(0), length)
        seconds = time_call(lambda: ours(sequence, 150)).seconds
        return f"{length:,} nt", duration(seconds), megabytes(partition_cost(length, 150).memory)

    body = [limited(length) for length in (5_000, 10_000, 20_000)]
    yield Table("Ensembles with a span of 150", ("random sequence", "time", "tables"), body)
