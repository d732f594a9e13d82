"""Plain sequences aligned and folded, beside `locarna`; folding is included on both sides."""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

from stemloom import AlignOptions, Rna, align, evaluate, read_alignments, read_rnas
from tests.bench.harness import ABSENT, Table, data_file, duration, installed, ratio, run

PEER = "locarna"
# Without this it writes no consensus structure. It is timed without.
CONSENSUS = ("--consensus-structure", "alifold")


def plain(rnas):
    return [Rna(rna.name, rna.sequence) for rna in rnas]


def ours(pairs, anchors):
    """CPU seconds, and the alignments."""
    options = AlignOptions(anchors=anchors)
    align(*(Rna(rna.name, rna.sequence[:120]) for rna in pairs[0]), options)
    start = time.process_time()
    found = [align(*pair, options) for pair in pairs]
    return time.process_time() - start, found


def theirs(pairs, flags):
    seconds, found = 0, []
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        a, b, out = (Path(scratch, name) for name in ("a", "b", "out"))
        for pair in pairs:
            for path, rna in zip((a, b), pair, strict=True):
                path.write_text(f">{rna.name}\n{rna.sequence}\n")
            seconds += run([PEER, a, b, "--stockholm", out, *flags]).cpu_seconds
            found += read_alignments(out)
    return seconds, found


def compared(pairs, flags=()):
    """(label, CPU time, speed-up, alignments) for each program."""
    runs = {"Stemloom": ours(pairs, "none"), "Stemloom, `--anchors epm`": ours(pairs, "epm")}
    if installed(PEER):
        runs["LocARNA"] = theirs(pairs, ())[0], theirs(pairs, flags)[1] if flags else []
    for label, (seconds, found) in runs.items():
        speed_up = ratio(runs["LocARNA"][0], seconds) if label != "LocARNA" in runs else ABSENT
        yield label, duration(seconds), speed_up, found


def tables():
    references = read_alignments(data_file("bralibase/k2-bench.sto"))
    is_low = np.array([int(each.name.split("apsi-")[1].split(".")[0]) < 60 for each in references])
    body = []
    for *cells, found in compared([plain(each.rnas()) for each in references], CONSENSUS):
        measures = list(map(evaluate, references, found))
        alignment = np.array([each.alignment_f1 for each in measures])
        structure = np.mean([each.structure_f1 or 0 for each in measures])
        means = alignment[is_low].mean(), alignment[~is_low].mean(), structure
        body.append((*cells, *(f"{mean:.3f}" for mean in means)))
    header = (
        "program",
        "CPU time",
        "speed-up",
        "alignment F1, below 60%",
        "from 60%",
        "structure F1",
    )
    yield Table("Plain sequences: the 422 pairs of BRAliBase's bench set", header, body)

    rrnas = plain(read_rnas(data_file("pairs/16s.dbn")))
    yield Table(
        "Plain sequences: two 16S rRNAs", header[:3], [row[:3] for row in compared([rrnas])]
    )
