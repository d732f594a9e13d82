"""The hits of a motif in one structure, best first, no two with a base in common."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import replace

from stemloom.alignment.encoded import EncodedRna
from stemloom.alignment.forest.align import align_forests
from stemloom.alignment.options import AlignOptions
from stemloom.folding.vienna.session import Vienna
from stemloom.rna.alignment import Alignment
from stemloom.rna.molecule import Rna
from stemloom.search.hits import merit
from stemloom.search.pieces import Piece, Target

# Pieces overlap by this many motif lengths. A longer hit is more than half insertions.
_OVERLAP = 2


def scan(motif: EncodedRna, rna: Rna, options: AlignOptions, vienna: Vienna) -> Iterator[Alignment]:
    """Each hit is the best that shares no base with those before it. `rna` has a structure.

    Pieces wait in a queue under their best hit. One whose hit has lost a base to an earlier one
    gives way to its unused runs, which can only score worse.
    """
    target = Target(rna)
    queue: list[tuple[float, Piece, Piece, Alignment]] = []
    seen: set[Piece] = set()

    def enqueue(pieces: Iterable[Piece]) -> None:
        for piece in sorted(set(pieces) - seen):
            seen.add(piece)
            part = EncodedRna(target.rna(piece), vienna)
            hit = align_forests(motif, part, options, vienna.budget)[0]
            if hit.rows[1].start:
                hit = _moved(hit, piece[0])
                place = hit.rows[1].start - 1, hit.rows[1].end
                heapq.heappush(queue, (-merit(hit), place, piece, hit))

    enqueue(target.pieces(_OVERLAP * len(motif.rna)))
    while queue:
        _, place, piece, hit = heapq.heappop(queue)
        if target.is_unused(place):
            yield hit
            target.use(place)
        enqueue(target.unused_runs(piece))


def _moved(hit: Alignment, offset: int) -> Alignment:
    """A hit in a piece, with the positions of the whole target."""
    motif, found = hit.rows
    return replace(
        hit,
        rows=(motif, replace(found, start=found.start + offset, end=found.end + offset)),
        operations=tuple(
            edit._replace(positions_b=tuple(at + offset for at in edit.positions_b))
            for edit in hit.operations
        ),
    )
