"""Matches in ensembles: speed beside `exparna_p`, and the accuracy of their anchors."""

import json
import tempfile
from itertools import accumulate
from pathlib import Path

from stemloom import EpmOptions, Rna, format_rnas, match_patterns, read_alignments, read_rnas
from tests.bench.epm import chain_table
from tests.bench.harness import (
    STEMLOOM,
    Row,
    Table,
    data_file,
    duration,
    megabytes,
    run,
    time_call,
    time_command,
    time_peer,
)

# At its default of 90, the peer finds no match in the 16S rRNAs.
PEER = "exparna_p", "--min-score", "30"


def plain(rnas):
    return [Rna(rna.name, rna.sequence) for rna in rnas]


def chain_of(a, b, method):
    return match_patterns(a, b, EpmOptions(method))[0]


def exparna_p(rnas):
    with tempfile.TemporaryDirectory() as scratch:
        paths = [Path(scratch, name) for name in ("a.fa", "b.fa")]
        for path, rna in zip(paths, rnas, strict=True):
            path.write_text(f">{path.stem}\n{rna.sequence}\n")
        return time_peer([*PEER, *paths], lambda out: [int(out.split("Bases:")[-1])])


def speed_row(name):
    rnas = plain(read_rnas(data_file(f"pairs/{name}.dbn")))
    warm = time_call(lambda: [chain_of(*rnas, "ensemble").matched_bases])
    command = time_command("epm", "-", stdin="".join(format_rnas(rnas, "fasta")))
    return Row(name.upper(), command, warm, exparna_p(rnas))


def aligned_positions(alignment):
    has_base = [[letter != "-" for letter in row.sequence] for row in alignment.rows]
    columns = zip(*has_base, *map(accumulate, has_base), strict=True)
    return {(i, j) for in_a, in_b, i, j in columns if in_a and in_b}


def anchors_and_correct(references, method):
    anchors = correct = 0
    for reference in references:
        chain = chain_of(*plain(reference.rnas()), method)
        edges = {edge for a, b, *_ in chain.matches for edge in zip(a, b, strict=True)}
        anchors += len(edges)
        correct += len(edges & aligned_positions(reference))
    return anchors, correct


def accuracy():
    references = read_alignments(data_file("bralibase/k2-bench.sto"))
    aligned = sum(len(aligned_positions(reference)) for reference in references)
    counts = {method: anchors_and_correct(references, method) for method in ("fixed", "ensemble")}
    body = [
        (method, f"{made:,}", f"{right:,}", f"{right / made:.3f}", f"{right / aligned:.3f}")
        for method, (made, right) in counts.items()
    ]
    (fixed_made, fixed_right), (made, right) = counts.values()
    is_better = right > fixed_right and right / made >= fixed_right / fixed_made
    return Table(
        f"Anchors from sequences alone, on {len(references)} reference alignments",
        ("method", "anchors", "as in the reference", "precision", "sensitivity"),
        body,
        [] if is_better else ["ensembles anchor no better than predicted structures"],
    )


def genomes():
    """SARS-CoV-2 against SARS-CoV, and their first parts, by the command at its defaults."""
    rnas, body, problems = read_rnas(data_file("long/coronaviruses.fa.gz"))[:2], [], []
    for length in 7_500, 15_000, 30_000:
        text = "".join(format_rnas([Rna(x.name, x.sequence[:length]) for x in rnas], "fasta"))
        done = run([*STEMLOOM, "epm", "-", "--format", "json", "--threads", 1], text)
        bases = json.loads(done.out)["matched_bases"]
        body.append(
            (f"{length:,}", duration(done.cpu_seconds), megabytes(done.peak_bytes), f"{bases:,}")
        )
        if done.cpu_seconds > 60 or done.peak_bytes > 2e9:
            problems.append(f"genomes of {length:,} nt take more than 60 s or 2 GB")
    header = "nt", "CPU time", "memory", "bases"
    return Table("Chains of two coronavirus genomes, in a band", header, body, problems)


def tables():
    yield genomes()
    yield accuracy()
    title = f"Chains in ensembles beside `{' '.join(PEER)}`: CPU time, folding included"
    yield chain_table(title, PEER[0], map(speed_row, ("hcv", "16s")))
