"""RNAforester's layout of a multiple alignment."""

from collections.abc import Iterator, Sequence

from stemloom.formats.forester import BLOCK_WIDTH, MARGIN, NAME_WIDTH
from stemloom.formats.names import printable
from stemloom.rna.alignment import Alignment
from stemloom.rna.alphabet import BASES
from stemloom.rna.consensus import Consensus
from stemloom.rna.molecule import Rna

_TENTHS = range(1, 11)


def format_predictions(rnas: Sequence[Rna], min_probability: float) -> str:
    """What `-p` announces."""
    return f"Minimum required basepair probability (-pmin): {min_probability:g}\n" + "".join(
        f"Predicting structure profile for sequence: {printable(rna.name)}\n" for rna in rnas
    )


def format_settings(threshold: float, cutoff: float, min_frequency: float) -> str:
    """All that comes before the first cluster."""
    return (
        "*** Calculation ***\n\n"
        f"clustering threshold is: {threshold:g}\njoin clusters cutoff is: {cutoff:g}\n\n\n"
        "*** Results ***\n\n"
        f"Minimum basepair probability for consensus structure (-cmin): {min_frequency:g}\n\n"
    )


def format_cluster(number: int, cluster: Alignment, score_only: bool, fasta: bool) -> str:
    """A cluster's score, rows and consensus."""
    lines = [
        f"RNA Structure Cluster Nr: {number}",
        f"Score: {cluster.score:g}",
        f"Members: {len(cluster.rows)}",
        "",
    ]
    if not score_only and cluster.consensus:
        lines += _rows(cluster, fasta)
        lines += ["", "Consensus sequence/structure:"]
        lines += _consensus(cluster.consensus, cluster.consensus_structure)
    return "\n".join(lines) + "\n\n"


def _rows(cluster: Alignment, fasta: bool) -> Iterator[str]:
    names = [printable(row.name) for row in cluster.rows]
    if fasta:
        for name, row in zip(names, cluster.rows, strict=True):
            yield from (f">{name}", row.sequence.lower(), row.structure)
    else:
        yield from _blocks(names, [row.sequence for row in cluster.rows])
        yield from _blocks(names, [row.structure for row in cluster.rows])


def _blocks(names: list[str], texts: list[str]) -> Iterator[str]:
    stars = "".join("*" if len(set(column)) == 1 else " " for column in zip(*texts, strict=True))
    lines = [*zip(names, texts, strict=True), *[("", stars)] * (len(texts) > 1)]
    for start in range(0, len(stars), BLOCK_WIDTH):
        for name, text in lines:
            yield name[:NAME_WIDTH].ljust(MARGIN) + text[start : start + BLOCK_WIDTH]
        yield ""


def _consensus(consensus: Consensus, structure: str) -> Iterator[str]:
    """A star for each tenth: above, of the commonest base; below, of a pair or else of any base."""
    above = [max(column[:-1]) for column in consensus.columns]
    sequence = "".join(BASES[x.index(top)] for x, top in zip(consensus.columns, above, strict=True))
    below = [1 - column.gap for column in consensus.columns]
    for pair in consensus.pairs:
        below[pair.i - 1] = below[pair.j - 1] = pair.frequency
    for start in range(0, len(sequence), BLOCK_WIDTH):
        block = slice(start, start + BLOCK_WIDTH)
        yield from (_stars(above[block], tenth) for tenth in reversed(_TENTHS))
        yield from (" " * MARGIN + text[block] for text in (sequence, structure))
        yield from (_stars(below[block], tenth) for tenth in _TENTHS)
        yield ""


def _stars(shares: list[float], tenth: int) -> str:
    stars = "".join("*" if round(10 * share, 4) >= tenth else " " for share in shares)
    return f"{10 * tenth}% ".rjust(MARGIN) + stars
