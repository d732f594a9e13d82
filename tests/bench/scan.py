"""`scan` beside Infernal: distant homologues, tRNAs in a genome, E-values, and large targets."""

import json
import os
import random
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

from stemloom import read_rnas
from stemloom.rna.structure import format_pairs
from tests.bench.harness import ABSENT, Table, data_file, duration, installed, megabytes, run
from tests.fitting.rfam import families, identity, own_pairs, ungapped
from tests.support import STEMLOOM, TRNA

SEQUENCE, STRUCTURE, ROWS = "a sequence", "a sequence with its structure", "four aligned rows"
FAMILIES, FAMILIES_FOR_INFERNAL = 10, 4
MAX_IDENTITY, LEAST_HOMOLOGUES, MOST_HOMOLOGUES, DECOYS, FLANK = 0.75, 3, 10, 100, 100
SIGNIFICANT = 0.01
# Set it, and cmsearch scans the genome too. Its calibration takes about 15 minutes.
CALIBRATE = "STEMLOOM_BENCH_CALIBRATE"


class Place(NamedTuple):
    """1-based and inclusive, on the given strand."""

    target: str
    start: int
    end: int
    strand: str

    def overlaps(self, other):
        return self.target == other.target and self.start <= other.end and other.start <= self.end


class Hit(NamedTuple):
    place: Place
    score: float
    e_value: float


class Search(NamedTuple):
    """What one program found, and what that took."""

    hits: list[Hit]
    seconds: float
    peak_bytes: int
    calibration_seconds: float = 0.0


class Case(NamedTuple):
    """One family: the rows and consensus of its query, the targets as FASTA, and the truth."""

    rows: tuple[str, ...]
    pairs: tuple[tuple[int, int], ...]
    targets: str
    homologues: tuple[Place, ...]


def tables():
    # A first run may compile kernels.
    stemloom_scan(record(*trna()), fasta({"trna": trna()[0]}), "--rounds", 2)
    bench = [family for family in families() if family.is_bench and family.is_typical]
    yield distant_homologues(bench)
    yield trnas_in_a_genome(data_file("long/ecoli-536.fa.gz"), data_file("long/ecoli-536-trna.bed"))
    yield e_values()
    yield at_scale()


def distant_homologues(chosen, count=FAMILIES, for_infernal=FAMILIES_FOR_INFERNAL):
    usable = [case for case in map(case_of, chosen) if len(case.homologues) >= LEAST_HOMOLOGUES]
    cases = usable[:: max(1, len(usable) // count)][:count]
    shortest = sorted(cases, key=lambda case: len(ungapped(case.rows[0])))[:for_infernal]
    body = []
    for subset, label in ((cases, "families"), (shortest, "shortest")):
        for kind in (SEQUENCE, STRUCTURE, ROWS):
            ours, theirs = sensitivity(subset, kind, by_stemloom)[:2], [ABSENT] * 3
            if subset is shortest and installed("cmsearch"):
                theirs = sensitivity(subset, kind, by_infernal)
            body.append((f"{len(subset)} {label}, from {kind}", *ours, *theirs))
    header = "query", "Stemloom finds", "CPU time", "Infernal finds", "CPU time", "calibration"
    return Table(f"Scan: homologues below {MAX_IDENTITY:.0%} identity", header, body)


def case_of(family):
    """Homologues are distant from all four rows, so that every kind of query has the same ones."""
    rng = random.Random(family.number)
    rows = rng.sample(family.rows, len(family.rows))
    query, bases = rows[:4], ungapped("".join(rows[:4]))
    distant = (row for row in rows[4:] if all(identity(row, x) < MAX_IDENTITY for x in query))
    targets, homologues = {}, []
    for number, row in zip(range(MOST_HOMOLOGUES), distant, strict=False):
        left, right = ("".join(rng.choices(bases, k=FLANK)) for _ in range(2))
        place = Place(f"homologue{number}", FLANK + 1, FLANK + len(ungapped(row)), rng.choice("+-"))
        targets[place.target] = on_strand(left + ungapped(row) + right, place.strand)
        homologues.append(place)
    for number in range(DECOYS):
        decoy = "".join(rng.choices(bases, k=2 * FLANK + len(bases) // 4))
        targets[f"decoy{number}"] = on_strand(decoy, rng.choice("+-"))
    return Case(tuple(query), family.pairs, fasta(targets), tuple(homologues))


def sensitivity(cases, kind, program):
    """The mean share of a family's homologues that is found, and the times."""
    searches = [program(case, kind) for case in cases]
    shares = [share_found(case, search.hits) for case, search in zip(cases, searches, strict=True)]
    return (
        f"{sum(shares) / len(shares):.3f}",
        duration(sum(search.seconds for search in searches)),
        duration(sum(search.calibration_seconds for search in searches)),
    )


def share_found(case, hits):
    """A homologue is found by a hit on its place and strand that outscores every decoy."""
    decoys = [hit.score for hit in hits if hit.place.target.startswith("decoy")]
    better = [hit.place for hit in hits if not decoys or hit.score > max(decoys)]
    return sum(is_found(place, better) for place in case.homologues) / len(case.homologues)


def is_found(place, found):
    return any(place.overlaps(other) and place.strand == other.strand for other in found)


def query_of(case, kind):
    """Rows, and their structure or None."""
    if kind == ROWS:
        return case.rows, format_pairs(len(case.rows[0]), case.pairs)
    sequence = ungapped(case.rows[0])
    pairs = [(i, j) for i, j in own_pairs(case.rows[0], case.pairs).tolist()]
    return [sequence], format_pairs(len(sequence), pairs) if kind == STRUCTURE else None


@cache
def by_stemloom(case, kind):
    rows, structure = query_of(case, kind)
    query = stockholm(rows, structure) if kind == ROWS else record(rows[0], structure)
    return stemloom_scan(query, case.targets, "--max-e-value", 10)


def by_infernal(case, kind):
    """cmsearch refuses an uncalibrated model. Scores need no calibration, so the shortest does."""
    return infernal_scan(*query_of(case, kind), case.targets, ["-T", 0], ["-L", 0.01])


def trnas_in_a_genome(genome, bed, rounds=(1, 3)):
    fields = map(str.split, bed.read_text().splitlines())
    known = [Place(name, int(start) + 1, int(end), sign) for name, start, end, _, _, sign in fields]
    sequence, structure = trna()
    searches = {
        f"`stemloom scan --rounds {count}`": stemloom_scan(
            record(sequence, structure), genome, "--max-e-value", SIGNIFICANT, "--rounds", count
        )
        for count in rounds
    }
    if os.environ.get(CALIBRATE) and installed("cmsearch"):
        searches["Infernal"] = infernal_scan([sequence], structure, genome, ["-E", SIGNIFICANT], [])
    body = []
    for program, search in searches.items():
        places, others = [hit.place for hit in search.hits], []
        for place in places:
            if not any(map(place.overlaps, known + others)):
                others.append(place)
        found = f"{sum(is_found(place, places) for place in known)} of {len(known)}"
        seconds = duration(search.seconds + search.calibration_seconds)
        body.append((program, found, str(len(others)), seconds, megabytes(search.peak_bytes)))
    header = "program", "tRNAs found", "other places", "CPU time", "peak memory"
    return Table(f"Scan: one tRNA against E. coli, at E <= {SIGNIFICANT}", header, body)


def e_values(length=100_000, searches=5):
    body = []
    for gc in (30, 50, 70):
        found = [
            hit.e_value
            for seed in range(searches)
            for hit in stemloom_scan(
                record(*trna()), random_genome(length, gc, seed), "--max-e-value", 10
            ).hits
        ]
        means = (sum(e_value <= most for e_value in found) / searches for most in (1, 10))
        body.append((f"{gc}%", *(f"{mean:.1f}" for mean in means)))
    title = f"Scan: hits of a tRNA in {length:,} random bases, mean of {searches} searches"
    return Table(title, ("G+C", "at E <= 1", "at E <= 10"), body)


def at_scale(length=1_000_000):
    body = []
    for size in (length, 10 * length):
        search = stemloom_scan(record(*trna()), random_genome(size, 50, 0))
        body.append((f"{size:,}", duration(search.seconds), megabytes(search.peak_bytes)))
    return Table("Scan: a tRNA against a random genome", ("bases", "CPU time", "peak memory"), body)


def stemloom_scan(query, targets, *flags):
    """`query` is text, and `targets` FASTA text or a path."""
    with tempfile.TemporaryDirectory() as folder:
        files = as_file(query, folder, "query"), as_file(targets, folder, "targets.fa")
        process = run([*STEMLOOM, "scan", *files, *flags, "--format", "json", "--threads", 1])
    hits = []
    for hit in map(json.loads, process.out.splitlines()):
        row = hit["rows"][-1]
        place = Place(row["name"].split()[0], row["start"], row["end"], hit["strand"])
        hits.append(Hit(place, hit["score"], hit["e_value"]))
    return Search(hits, process.cpu_seconds, process.peak_bytes)


def infernal_scan(rows, structure, targets, search_flags, calibration_flags):
    """A model without base pairs is searched as an HMM, which needs no calibration."""
    with tempfile.TemporaryDirectory() as folder:
        model, table = Path(folder, "query.cm"), Path(folder, "hits.tbl")
        query = as_file(stockholm(rows, structure or "." * len(rows[0])), folder, "query.sto")
        built, calibration = run(["cmbuild", model, query]), []
        if "(" in (structure or ""):
            calibration.append(run(["cmcalibrate", "--cpu", 0, *calibration_flags, model]))
        flags = "--cpu", 0, "--noali", "--tblout", table, *search_flags
        searched = run(["cmsearch", *flags, model, as_file(targets, folder, "targets.fa")])
        lines = [line.split() for line in table.read_text().splitlines() if line[0] != "#"]
    hits = [
        Hit(Place(line[0], *sorted(map(int, line[7:9])), line[9]), float(line[14]), float(line[15]))
        for line in lines
    ]
    return Search(
        hits,
        built.cpu_seconds + searched.cpu_seconds,
        max(process.peak_bytes for process in (built, searched, *calibration)),
        sum(process.cpu_seconds for process in calibration),
    )


def as_file(content, folder, name):
    if isinstance(content, Path):
        return content
    Path(folder, name).write_text(content)
    return Path(folder, name)


def trna():
    first = read_rnas(TRNA)[0]
    return first.sequence, first.structure


def random_genome(length, gc, seed):
    rng = random.Random(f"{gc} {seed}")
    return fasta({"random": "".join(rng.choices("ACGU", (100 - gc, gc, gc, 100 - gc), k=length))})


def on_strand(sequence, strand):
    return sequence if strand == "+" else sequence[::-1].translate(str.maketrans("ACGU", "UGCA"))


def fasta(sequences):
    return "".join(record(sequence, None, name) for name, sequence in sequences.items())


def record(sequence, structure, name="query"):
    return f">{name}\n{sequence}\n" + (f"{structure}\n" if structure else "")


def stockholm(rows, structure):
    lines = [f"row{number} {row}" for number, row in enumerate(rows)]
    return "\n".join(["# STOCKHOLM 1.0", *lines, f"#=GC SS_cons {structure}", "//", ""])
