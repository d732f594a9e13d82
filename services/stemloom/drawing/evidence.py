"""The statistics of an alignment, as sentences for a figure and as tables for the report."""

from typing import NamedTuple

from stemloom.rna.alignment import Alignment
from stemloom.rna.consensus import SIGNIFICANT_E_VALUE
from stemloom.rna.errors import counted
from stemloom.rna.structure import parse_pairs

_MOST_LINES = 1000


class Table(NamedTuple):
    title: str
    header: tuple[str, ...]
    lines: list[tuple[str, ...]]


class Evidence(NamedTuple):
    sentences: list[str]
    tables: list[Table]


def evidence_of(alignment: Alignment) -> list[str]:
    """Short sentences on its covariation and p-value."""
    sentences = ["Covariation was not tested."]
    if _is_tested(alignment):
        pairs = _consensus_pairs(alignment)
        found = sum(pair.is_significant and pair[:2] in pairs for pair in alignment.covariation)
        of_all = f"{found} of {counted(len(pairs), 'pair')}"
        sentences = [f"Covariation at E ≤ {SIGNIFICANT_E_VALUE} in {of_all}."]
    if (power := alignment.covariation_power) is not None:
        is_weak = power < 1 and not any(pair.is_significant for pair in alignment.covariation)
        weak = "The rows are too few or too alike to show any."
        sentences.append(weak if is_weak else f"Expected of a real structure: {power:.0f}.")
    if alignment.p_value is not None:
        sentences.append(f"Alignment p = {alignment.p_value:.2g}.")
    return sentences


def evidence_tables(result: object) -> Evidence | None:
    """For an alignment with statistics: its pairs of columns, best first, and rows, worst first."""
    best = result[0] if isinstance(result, list) and result else result
    if not isinstance(best, Alignment):
        return None
    pairs = _consensus_pairs(best)
    covariation: list[tuple[str, ...]] = [
        (
            f"{pair.i}:{pair.j}",
            f"{pair.e_value:.2g}",
            "yes" if pair.is_significant else "no",
            "yes" if pair[:2] in pairs else "no",
        )
        for pair in sorted(best.covariation, key=lambda pair: pair.e_value)
    ]
    tested = [(row.p_value, row.name) for row in best.rows if row.p_value is not None]
    rows: list[tuple[str, ...]] = [
        (name, f"{p:.2g}") for p, name in sorted(tested, key=lambda row: -row[0])
    ]
    tables = (
        ("Covariation", ("columns", "E-value", "significant", "in the consensus"), covariation),
        ("How often an unrelated RNA fits as well as each row", ("row", "p-value"), rows),
    )
    sentences = evidence_of(best)[0 if _is_tested(best) else 1 :]
    shown = [
        Table(
            title + f" (the first {_MOST_LINES:,})" * (len(lines) > _MOST_LINES),
            header,
            lines[:_MOST_LINES],
        )
        for title, header, lines in tables
        if lines
    ]
    return Evidence(sentences, shown) if sentences or shown else None


def _is_tested(alignment: Alignment) -> bool:
    return alignment.covariation_power is not None or bool(alignment.covariation)


def _consensus_pairs(alignment: Alignment) -> set[tuple[int, int]]:
    return {(i + 1, j + 1) for i, j in parse_pairs(alignment.consensus_structure)}
