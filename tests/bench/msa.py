"""Multiple alignment beside `mlocarna` and `RNAforester -m`, at scale, and on Rfam families."""

import random
import re
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

from stemloom import (
    MsaOptions,
    Rna,
    align_multiple,
    evaluate,
    format_rnas,
    read_alignments,
    read_rnas,
)
from stemloom.rna.alignment import projected
from stemloom.rna.structure import parse_pairs
from tests.bench.forest import PEER, peer_accepts
from tests.bench.harness import (
    ABSENT,
    Table,
    Timing,
    data_file,
    duration,
    installed,
    megabytes,
    ratio,
    run,
    time_call,
    time_peer,
)
from tests.bench.sankoff import CONSENSUS, plain
from tests.support import STEMLOOM

FAMILIES = {"lysine riboswitch": "RF00168", "TPP riboswitch": "RF00059", "U1": "RF00003"}
SETTINGS = {
    "forest, the thesis's settings": MsaOptions("forest", cutoff=0, min_probability=0.8),
    "forest, cutoff 0": MsaOptions("forest", cutoff=0),
    "forest": MsaOptions("forest"),
    "sankoff": MsaOptions("sankoff"),
}


def tables():
    yield beside_mlocarna()
    yield beside_the_peer()
    yield at_scale()
    yield consensus_accuracy()


def beside_mlocarna():
    references = read_alignments(data_file("bralibase/k10-bench.sto"))
    families = [plain(each.rnas()) for each in references]
    ours = time_call(lambda: [align_multiple(rnas, threads=1)[0] for rnas in families])
    runs = {"Stemloom": ours}
    if installed("mlocarna"):
        seconds, found = zip(*map(mlocarna, families), strict=True)
        runs["mlocarna"] = Timing(sum(seconds), found)
    body = []
    for label, (seconds, found) in runs.items():
        measures = [(x.alignment_f1, x.structure_f1) for x in map(evaluate, references, found)]
        speed_up = ratio(runs["mlocarna"][0], seconds) if label != "mlocarna" in runs else ABSENT
        means = (f"{mean:.3f}" for mean in np.mean(measures, axis=0))
        body.append((label, duration(seconds), speed_up, *means))
    header = "program", "CPU time", "speed-up", "alignment F1", "structure F1"
    return Table("Ten plain sequences: the 28 instances of BRAliBase's bench set", header, body)


def mlocarna(rnas):
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        path, out = Path(scratch, "family.fa"), Path(scratch, "out")
        path.write_text("".join(format_rnas(rnas, "fasta")))
        seconds = run(["mlocarna", path, "--stockholm", *CONSENSUS, "--tgtdir", out]).cpu_seconds
        return seconds, read_alignments(out / "results/result.stk")[0]


def beside_the_peer():
    trnas = list(filter(peer_accepts, read_rnas(data_file("pairs/family-trna.dbn"))))
    jobs = {"the first 50 tRNAs": trnas[:50], "50 random tRNAs": random.Random(1).sample(trnas, 50)}
    header = "job", "Stemloom", f"{PEER} -m", "speed-up", "clusters", "the peer's"
    body = [(name, *compared(rnas)) for name, rnas in jobs.items()]
    return Table("Multiple alignment of forests: CPU time, one thread", header, body)


def compared(rnas):
    def cluster_sizes():
        return [len(each.rows) for each in align_multiple(rnas, MsaOptions(cutoff=0), threads=1)]

    ours = time_call(cluster_sizes)
    stdin = "".join(format_rnas(rnas)) + "&\n"
    theirs = time_peer([PEER, "-m"], lambda out: re.findall(r"Members: (\d+)", out), stdin)
    if theirs is None:
        return duration(ours.seconds), ABSENT, ABSENT, str(len(ours.scores)), ABSENT
    times = duration(ours.seconds), duration(theirs.seconds), ratio(theirs.seconds, ours.seconds)
    return *times, str(len(ours.scores)), str(len(theirs.scores))


def at_scale():
    family = read_rnas(data_file("pairs/family-5s.dbn"))
    jobs = {
        "128 5S rRNAs": random.Random(1).sample(family, 128),
        f"{len(family):,} 5S rRNAs": family,
        "ten 16S rRNAs": ten_16s(),
    }
    jobs = {f"forest, {name}": rnas for name, rnas in jobs.items()} | {
        f"sankoff, {name}": plain(rnas) for name, rnas in jobs.items()
    }
    for rnas in (family[:20], plain(family[:20])):
        align_multiple(rnas, threads=1)
    body = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, rnas in jobs.items():
            start = time.process_time()
            align_multiple(rnas, threads=1)
            seconds = time.process_time() - start
            path = Path(scratch, "family.dbn")
            path.write_text("".join(format_rnas(rnas)))
            whole = run([*STEMLOOM, "msa", "--threads", 1, "--format", "stockholm", path])
            body.append(
                (name, duration(seconds), duration(whole.cpu_seconds), megabytes(whole.peak_bytes))
            )
    header = "job", "library", "command", "peak memory"
    return Table("Multiple alignment: CPU time at scale, one thread", header, body)


def ten_16s():
    """The whole 16S rRNAs of the public data, then copies with substitutions and deletions."""
    rng, natural = random.Random(1), read_rnas(data_file("pairs/16s.dbn"))
    copies = []
    for number in range(10 - len(natural)):
        rna = natural[number % len(natural)]
        kept = [
            (rng.choice("ACGU") if rng.random() < 0.1 else base, symbol)
            for base, symbol in zip(rna.sequence, rna.structure, strict=True)
            if symbol != "." or rng.random() > 0.05
        ]
        copies.append(Rna(f"copy{number}", *map("".join, zip(*kept, strict=True))))
    return natural + copies


def consensus_accuracy():
    body = []
    for family, accession in FAMILIES.items():
        with warnings.catch_warnings(action="ignore"):
            (seed,) = read_alignments(data_file(f"rfam/{accession}.sto"))
        known = seed.rnas()
        numbered = [Rna(str(number), rna.sequence) for number, rna in enumerate(known)]
        for label, options in SETTINGS.items():
            clusters = align_multiple(numbered, options)
            largest = clusters[0]
            diverse = min((each for each in clusters if len(each.rows) >= 5), key=conservation)
            rows = f"{len(largest.rows)} of {len(known)}"
            measures = (f"{x:.2f}" for x in accuracy(largest, known))
            other = f"{accuracy(diverse, known)[-1]:.2f} ({len(diverse.rows)} rows)"
            body.append((family, label, rows, *measures, other if clusters[1:] else ABSENT))
    header = "family", "method", "rows", "sensitivity", "precision", "F1", "F1, most diverse"
    return Table("Consensus structures from plain sequences: the largest cluster", header, body)


def conservation(cluster):
    """The share of bases that are the commonest of their column."""
    columns = cluster.consensus.columns
    return sum(max(column[:4]) for column in columns) / sum(1 - column.gap for column in columns)


def accuracy(cluster, known):
    """Of the consensus as each row has it, against that row's share of Rfam's, pooled."""
    shared = predicted = true = 0
    for row in cluster.rows:
        ours = parse_pairs(projected(cluster.consensus_structure, row.sequence).replace("-", ""))
        theirs = known[int(row.name)].pairs
        shared += len(set(ours) & set(theirs))
        predicted += len(ours)
        true += len(theirs)
    return shared / true, shared / max(predicted, 1), 2 * shared / (predicted + true)
