"""Each command at a usual size and at ten times that: does it stay within `--max-memory`?"""

import random
import tempfile
from pathlib import Path

import stemloom
from stemloom import Rna, read_rnas
from tests.bench.harness import Table, data_file, megabytes
from tests.memory import lowest_limit_and_peak
from tests.support import TRNA


def tables():
    body, problems = [], []
    with tempfile.TemporaryDirectory() as scratch:
        usual, tenfold = (jobs(Path(scratch), scale) for scale in (1, 10))
        for label in usual:
            both = [lowest_limit_and_peak(each[label]) for each in (usual, tenfold)]
            body.append((label, *(megabytes(size) for sizes in both for size in sizes)))
            problems += [f"{label} passed its limit" for limit, peak in both if peak > limit]
    header = "job", "lowest limit", "peak", "ten times: lowest limit", "peak"
    yield Table("Memory of the process tree", header, body, problems)


def jobs(folder, scale):
    rng = random.Random(0)
    trnas, five_s = (read_rnas(data_file(f"pairs/family-{x}.dbn")) for x in ("trna", "5s"))
    viruses = read_rnas(data_file("long/coronaviruses.fa.gz"))[:2]
    genome = "".join(x.sequence for x in stemloom.read_targets(data_file("long/ecoli-536.fa.gz")))

    def saved(name, results, format, write=stemloom.format_rnas):
        path = folder / f"{name}-{scale}"
        path.write_text("".join(write(results, format)))
        return path

    def some(rnas, count, format):
        drawn = [rnas[k % len(rnas)] for k in rng.sample(range(count * scale), count * scale)]
        named = [
            Rna(f"rna_{k}", x.sequence, x.structure if format == "dbn" else None)
            for k, x in enumerate(drawn)
        ]
        return saved(f"{format}-{count}-{len(rnas)}", named, format)

    long = saved("long", [Rna(x.name, x.sequence[: 290 * scale]) for x in viruses], "fasta")
    family = stemloom.align_multiple(read_rnas(some(five_s, 50, "fasta")))
    aligned = saved("aligned", family, "stockholm", stemloom.format_alignments)
    targets = folder / f"targets-{scale}"
    targets.write_text(f">genome\n{genome[: 490_000 * scale]}\n")
    motif_search = "search", "--shuffles", 2, TRNA.with_name("ire.dbn")
    return {
        "`fold`, 200 5S rRNAs": ["fold", some(five_s, 200, "fasta")],
        "`fold --ensemble`, 290 nt": ["fold", long, "--ensemble", "--format", "json"],
        "`align`, 290 nt": ["align", long],
        "`align`, pairs of 200 plain 5S rRNAs": [
            *("align", some(five_s, 200, "fasta"), "--pairs", "consecutive")
        ],
        "`align`, all pairs of 50 tRNAs": ["align", some(trnas, 50, "dbn")],
        "`epm`, 290 nt": ["epm", long],
        "`epm`, pairs of 100 plain 5S rRNAs": [
            *("epm", some(five_s, 100, "fasta"), "--pairs", "consecutive")
        ],
        "`search`, 200 5S rRNAs": [*motif_search, some(five_s, 200, "fasta")],
        "`scan`, 0.5 Mb": ["scan", TRNA, targets],
        "`distance`, 100 tRNAs": ["distance", some(trnas, 100, "dbn"), "--tree", "tree.nwk"],
        "`cluster`, 120 5S rRNAs": ["cluster", some(five_s, 120, "fasta")],
        "`msa`, 120 plain 5S rRNAs": ["msa", some(five_s, 120, "fasta")],
        "`msa`, 50 tRNAs": ["msa", some(trnas, 50, "dbn")],
        "`msa --report`, 20 plain tRNAs": ["msa", some(trnas, 20, "fasta"), "--report", "r.html"],
        "`fold --consensus`, 50 rows": ["fold", aligned, "--consensus"],
        "`regions`, 50 rows": ["regions", aligned],
        "`evaluate`, 50 rows": ["evaluate", aligned, aligned],
        "`draw`, 50 rows": ["draw", aligned, "-o", "picture.png"],
        "`convert`, 10,000 5S rRNAs": ["convert", some(five_s, 10_000, "dbn"), "--format", "ct"],
    }
