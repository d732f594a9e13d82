"""Plain sequences aligned and folded, beside `locarna`; folding is included on both sides."""

import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from stemloom import AlignOptions, Rna, align, evaluate, format_rnas, read_alignments, read_rnas
from tests.bench.harness import (
    Row,
    Table,
    Timing,
    data_file,
    installed,
    run,
    speed_header,
    time_call,
)
from tests.support import STEMLOOM

PEER = "locarna"
# Without this it writes no consensus structure. It is timed without.
CONSENSUS = ("--consensus-structure", "alifold")
ANCHORS = {"none": "", "epm": ", `--anchors epm`"}
# A process for each pair is slow, so only every tenth is timed.
TIMED_STEP = 10


def plain(rnas):
    return [Rna(rna.name, rna.sequence) for rna in rnas]


def time_commands(name, jobs, *flags):
    """The total `Timing` of one `stemloom` process for each list of records."""
    command = *STEMLOOM, name, "-", "--threads", 1, *flags
    inputs = ("".join(format_rnas(rnas, "fasta")) for rnas in jobs)
    return Timing(sum(run(command, stdin).cpu_seconds for stdin in inputs))


def ours(pairs, anchors):
    return [align(*pair, AlignOptions(anchors=anchors)) for pair in pairs]


def locarna(pair, flags=()):
    """CPU seconds, and the alignment."""
    with tempfile.TemporaryDirectory() as scratch:
        a, b, out = (Path(scratch, name) for name in ("a", "b", "out"))
        for path, rna in zip((a, b), pair, strict=True):
            path.write_text(f">{rna.name}\n{rna.sequence}\n")
        return run([PEER, a, b, "--stockholm", out, *flags]).cpu_seconds, *read_alignments(out)


def speed_rows(job, pairs):
    theirs = Timing(sum(locarna(pair)[0] for pair in pairs)) if installed(PEER) else None
    for anchors, label in ANCHORS.items():
        warm = time_call(lambda anchors=anchors: ours(pairs, anchors))
        yield Row(job + label, time_commands("align", pairs, "--anchors", anchors), warm, theirs)


def accuracy(references, pairs):
    runs = {f"Stemloom{label}": ours(pairs, anchors) for anchors, label in ANCHORS.items()}
    if installed(PEER):
        with ThreadPoolExecutor(2) as pool:
            runs["LocARNA"] = list(pool.map(lambda pair: locarna(pair, CONSENSUS)[1], pairs))
    is_low = np.array([int(each.name.split("apsi-")[1].split(".")[0]) < 60 for each in references])
    body = []
    for label, found in runs.items():
        measures = list(map(evaluate, references, found))
        alignment = np.array([each.alignment_f1 for each in measures])
        structure = np.mean([each.structure_f1 or 0 for each in measures])
        means = alignment[is_low].mean(), alignment[~is_low].mean(), structure
        body.append((label, *(f"{mean:.3f}" for mean in means)))
    header = "program", "alignment F1, below 60%", "from 60%", "structure F1"
    return Table(f"Plain sequences: the {len(pairs)} pairs of BRAliBase's bench set", header, body)


def tables():
    references = read_alignments(data_file("bralibase/k2-bench.sto"))
    pairs = [plain(each.rnas()) for each in references]
    timed, rrnas = pairs[::TIMED_STEP], plain(read_rnas(data_file("pairs/16s.dbn")))
    with warnings.catch_warnings(action="ignore"):
        accuracies = accuracy(references, pairs)
        rows = [
            *speed_rows(f"{len(timed)} of those pairs", timed),
            *speed_rows("16S rRNA", [rrnas]),
        ]
    yield accuracies
    title = "Plain sequences: CPU time, one thread, a process for each pair"
    yield Table(title, speed_header("LocARNA"), [row.cells() for row in rows])
