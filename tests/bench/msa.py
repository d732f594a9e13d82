"""Multiple alignment beside `mlocarna` and `RNAforester -m`, at scale, and on Rfam families."""

import random
import re
import tempfile
import warnings
from functools import cache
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
    Row,
    Table,
    Timing,
    data_file,
    duration,
    installed,
    megabytes,
    run,
    speed_header,
    time_call,
    time_command,
    time_peer,
)
from tests.bench.sankoff import CONSENSUS, plain, time_commands

FAMILIES = {"lysine riboswitch": "RF00168", "TPP riboswitch": "RF00059", "U1": "RF00003"}
SETTINGS = {
    "forest, the thesis's settings": MsaOptions("forest", cutoff=0, min_probability=0.8),
    "forest, cutoff 0": MsaOptions("forest", cutoff=0),
    "forest": MsaOptions("forest"),
    "sankoff": MsaOptions("sankoff"),
}


def tables():
    yield beside_the_peers()
    yield accuracy_beside_mlocarna()
    yield at_scale()
    yield consensus_accuracy()


def beside_the_peers():
    rows = {"mlocarna": ten_plain_sequences(), f"`{PEER} -m`": fifty_forests()}
    body = [(*row.cells(), peer) for peer, row in rows.items()]
    return Table(
        "Multiple alignment: CPU time, one thread", (*speed_header("peer's"), "peer"), body
    )


def references():
    return read_alignments(data_file("bralibase/k10-bench.sto"))


@cache
def ten_plain_sequences():
    """A `Row` that has alignments for scores."""
    families, theirs = [plain(each.rnas()) for each in references()], None
    warm = time_call(lambda: [align_multiple(rnas, threads=1)[0] for rnas in families])
    if installed("mlocarna"):
        seconds, found = zip(*map(mlocarna, families), strict=True)
        theirs = Timing(sum(seconds), found)
    job = f"{len(families)} sets of ten plain sequences, a process for each"
    return Row(job, time_commands("msa", families), warm, theirs)


def accuracy_beside_mlocarna():
    row, body = ten_plain_sequences(), []
    for label, timing in {"Stemloom": row.warm, "mlocarna": row.theirs}.items():
        if timing:
            found = map(evaluate, references(), timing.scores)
            means = np.mean([(each.alignment_f1, each.structure_f1) for each in found], axis=0)
            body.append((label, *(f"{mean:.3f}" for mean in means)))
    header = "program", "alignment F1", "structure F1"
    return Table("Ten plain sequences: the 28 instances of BRAliBase's bench set", header, body)


def mlocarna(rnas):
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        path, out = Path(scratch, "family.fa"), Path(scratch, "out")
        path.write_text("".join(format_rnas(rnas, "fasta")))
        seconds = run(["mlocarna", path, "--stockholm", *CONSENSUS, "--tgtdir", out]).cpu_seconds
        return seconds, read_alignments(out / "results/result.stk")[0]


def fifty_forests():
    trnas = list(filter(peer_accepts, read_rnas(data_file("pairs/family-trna.dbn"))))
    rnas = random.Random(1).sample(trnas, 50)
    stdin = "".join(format_rnas(rnas))
    warm = time_call(lambda: align_multiple(rnas, MsaOptions(cutoff=0), threads=1))
    command = time_command("msa", "-", "--cutoff", 0, stdin=stdin)
    theirs = time_peer([PEER, "-m"], lambda out: re.findall(r"Members: (\d+)", out), stdin + "&\n")
    clusters = f"{len(warm.scores)}, the peer {len(theirs.scores) if theirs else ABSENT}"
    return Row(f"50 random tRNAs with structures (clusters: {clusters})", command, warm, theirs)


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
    for name, rnas in jobs.items():
        whole = time_command("msa", "-", "--format", "stockholm", stdin="".join(format_rnas(rnas)))
        body.append((name, duration(whole.seconds), megabytes(whole.peak_bytes)))
    header = "job", "command", "peak memory"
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
