"""RNAforester's layout of a multiple alignment."""

from collections.abc import Iterator, Sequence

from stemloom.formats.common.names import printable
from stemloom.formats.rnaforester.pairwise import BLOCK_WIDTH, MARGIN, format_blocks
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
        for texts in zip(*((row.sequence, row.structure) for row in cluster.rows), strict=True):
            for block in format_blocks(names, texts):
                yield from (*block, "")


def _consensus(consensus: Consensus, structure: str) -> Iterator[str]:
    """Bars of a star per 10%: above, the commonest base; below, the pair or else any base."""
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


def _stars(frequencies: list[float], tenth: int) -> str:
    stars = "".join("*" if round(10 * frequency, 4) >= tenth else " " for frequency in frequencies)
    return f"{10 * tenth}% ".rjust(MARGIN) + stars
