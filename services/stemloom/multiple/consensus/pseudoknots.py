"""Pseudoknots for a nested consensus: those that the rows were given, and predicted ones."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from stemloom.alignment.sankoff.evidence import has_known_structure
from stemloom.folding.options import MIN_HAIRPIN
from stemloom.multiple.consensus.helices import predicted_pairs
from stemloom.multiple.consensus.refolding import is_constrained
from stemloom.multiple.options import MsaOptions
from stemloom.rna.alignment import Alignment, Row, projected
from stemloom.rna.alphabet import GAP
from stemloom.rna.limits import MemoryBudget
from stemloom.rna.molecule import Rna
from stemloom.rna.structure import UNPAIRED, Pair, crossing_pairs, format_pairs, parse_pairs
from stemloom.rna.summary import CANONICAL_PAIRS, consensus_of


def with_pseudoknots(
    alignment: Alignment,
    rnas: Sequence[Rna],
    options: MsaOptions,
    budget: MemoryBudget,
    threads: int,
) -> Alignment:
    """With the pseudoknots in the consensus and the rows. `rnas` are the rows as they were given.

    The consensus gets the crossing pairs that the rows agree on, and on request predicted ones.
    """
    sequences = [row.sequence for row in alignment.rows]
    given, predicted = _agreed_pairs(sequences, rnas), set[Pair]()
    pairs = joined(parse_pairs(alignment.consensus_structure), given)
    if options.pseudoknots:
        predicted = predicted_pairs(sequences, rnas, pairs, options.max_span, budget, threads)
    if not given and not predicted:
        return alignment
    structure = format_pairs(len(sequences[0]), pairs | predicted)
    rows = tuple(
        _with_pairs(row, rna, predicted if has_known_structure(rna) else given | predicted, pairs)
        for row, rna in zip(alignment.rows, rnas, strict=True)
    )
    consensus = consensus_of(rows, structure)
    return replace(alignment, rows=rows, consensus_structure=structure, consensus=consensus)


def folded_with_pseudoknots(
    folded: Alignment, given: Alignment, max_span: int | None, budget: MemoryBudget
) -> Alignment:
    """The same for the fold of a `given` alignment, whose rows show just the consensus."""
    with_bases = replace(given, rows=tuple(row for row in given.rows if row.sequence.strip(GAP)))
    sequences, rnas = [row.sequence for row in with_bases.rows], with_bases.rnas()
    width = len(folded.consensus_structure)
    constraint = given.constraint or UNPAIRED * width
    agreed = [
        (i, j)
        for i, j in _agreed_pairs(sequences, rnas)
        if constraint[i] == constraint[j] == UNPAIRED and j - i < (max_span or width)
    ]
    pairs = joined(parse_pairs(folded.consensus_structure), agreed)
    pairs |= predicted_pairs(sequences, rnas, pairs, max_span, budget, threads=1)
    structure = format_pairs(width, pairs)
    rows = tuple(
        replace(row, structure=projected(structure, row.sequence, tuple(pairs)))
        for row in folded.rows
    )
    return replace(folded, rows=rows, consensus_structure=structure)


def joined(pairs: Collection[Pair], new: Collection[Pair]) -> set[Pair]:
    """The new pairs, and those of the others that share no position with them.

    >>> sorted(joined([(0, 9), (1, 8)], [(4, 9)]))
    [(1, 8), (4, 9)]
    """
    taken = {end for pair in new for end in pair}
    return {*new, *(pair for pair in pairs if taken.isdisjoint(pair))}


def _agreed_pairs(sequences: Sequence[str], rnas: Sequence[Rna]) -> set[Pair]:
    """Crossing pairs that most of the known structures have, and most of all rows can form."""
    known = {row: rna for row, rna in enumerate(rnas) if has_known_structure(rna)}
    if all(rna.pairs == rna.nested_pairs for rna in known.values()):
        return set()
    has: dict[int, set[Pair]] = {}
    for row, rna in known.items():
        column = _columns(sequences[row])
        has[row] = {(column[i], column[j]) for i, j in rna.pairs}
    counts = Counter(pair for pairs in has.values() for pair in pairs)
    shared = [pair for pair, count in counts.items() if 2 * count > len(known)]

    def rows_with(i: int, j: int) -> int:
        return sum(
            sequence[i] + sequence[j] in CANONICAL_PAIRS or (i, j) in has.get(row, ())
            for row, sequence in enumerate(sequences)
        )

    return {pair for pair in crossing_pairs(shared) if 2 * rows_with(*pair) > len(sequences)}


def _with_pairs(row: Row, rna: Rna, pairs: Collection[Pair], consensus: Collection[Pair]) -> Row:
    """The row with the pairs that it can form. Its predicted pairs give way; known ones stay."""
    own = parse_pairs(row.structure.replace(GAP, UNPAIRED))
    columns = np.array(_columns(row.sequence))
    position = {column: position for position, column in enumerate(columns.tolist())}
    settled = set(columns[is_constrained(rna)].tolist())
    if has_known_structure(rna):
        settled.update(*own)
    else:
        settled.update(*(pair for pair in own if not settled.isdisjoint(pair)))
    new = [
        (i, j)
        for i, j in pairs
        if row.sequence[i] + row.sequence[j] in CANONICAL_PAIRS
        and position[j] - position[i] > MIN_HAIRPIN
        and settled.isdisjoint((i, j))
    ]
    if not new:
        return row
    # Else a pair that only this row has would make a pseudoknot that nothing supports.
    kept = [
        pair
        for pair in own
        if pair in consensus or pair[0] in settled or not any(_cross(pair, each) for each in new)
    ]
    symbols = zip(row.sequence, format_pairs(len(row.sequence), joined(kept, new)), strict=True)
    return replace(row, structure="".join(GAP if x == GAP else y for x, y in symbols))


def _cross(a: Pair, b: Pair) -> bool:
    return a[0] < b[0] < a[1] < b[1] or b[0] < a[0] < b[1] < a[1]


def _columns(sequence: str) -> list[int]:
    """The column of each base."""
    return [column for column, letter in enumerate(sequence) if letter != GAP]
