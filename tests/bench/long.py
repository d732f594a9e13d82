"""Whole coronavirus genomes, beside MAFFT, which aligns by sequence alone and folds nothing."""

import tempfile
from pathlib import Path

from stemloom import Rna, format_rnas, read_rnas
from stemloom.rna.limits import format_size
from tests.bench.harness import ABSENT, Table, data_file, duration, time_command, time_peer

PEER = "mafft"


def jobs():
    genomes = read_rnas(data_file("long/coronaviruses.fa.gz"))
    starts = [Rna(rna.name, rna.sequence[:7_500]) for rna in genomes[:2]]
    backwards = Rna("backwards", genomes[1].sequence[::-1])
    yield "SARS-CoV-2 and SARS-CoV, the first 7,500 nt", "align", starts
    yield "SARS-CoV-2 and SARS-CoV", "align", genomes[:2]
    yield "two unrelated RNAs of 30,000 nt", "align", [genomes[0], backwards]
    yield "nine genomes", "msa", genomes


def cells(job, command, rnas):
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "genomes.fa")
        path.write_text("".join(format_rnas(rnas, "fasta")))
        ours = time_command(command, path)
        theirs = time_peer([PEER, "--auto", "--quiet", path], lambda _: ())
    return (
        f"`{command}`: {job}",
        duration(ours.seconds),
        format_size(ours.peak_bytes),
        duration(theirs.seconds) if theirs else ABSENT,
    )


def tables():
    header = "job", "CPU time", "peak memory", "MAFFT's CPU time"
    yield Table("Long RNAs", header, [cells(*job) for job in jobs()])
