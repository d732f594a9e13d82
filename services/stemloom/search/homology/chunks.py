"""Targets of any length, cut into overlapping chunks that can be scanned one by one.

The cuts lie at fixed positions of each target, so its hits do not depend on how it was read, on the
other targets or on the number of threads.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from stemloom.rna.molecule import Rna
from stemloom.rna.targets import Target

CHUNK_LENGTH = 250_000


@dataclass(frozen=True)
class Chunk:
    """A part of a target. It reports the hits that end in sequence[core_start:core_stop]."""

    name: str
    sequence: str
    offset: int  # the number of the target's bases before `sequence`
    core_start: int
    core_stop: int

    def __len__(self) -> int:
        return self.core_stop - self.core_start


def chunks_of(targets: Iterable[Target | Rna], overlap: int) -> Iterator[Chunk]:
    """Each chunk has `overlap` more bases on both sides of its core, where the target has them."""
    name, held, offset, done = "", "", 0, 0

    def cut(keep: int) -> Iterator[Chunk]:
        """Chunks, while more than `keep` bases wait."""
        nonlocal held, offset, done
        while offset + len(held) - done > keep:
            start = done - offset
            stop = min(start + CHUNK_LENGTH, len(held))
            yield Chunk(name, held[: stop + overlap], offset, start, stop)
            dropped = max(stop - overlap, 0)
            held, offset, done = held[dropped:], offset + dropped, offset + stop

    for target in targets:
        if not (isinstance(target, Target) and target.continues):
            yield from cut(0)
            name, held, offset, done = target.name, "", 0, 0
        # In slices, so that a whole chromosome is not copied for every chunk.
        for start in range(0, len(target.sequence), CHUNK_LENGTH):
            held += target.sequence[start : start + CHUNK_LENGTH]
            yield from cut(CHUNK_LENGTH + overlap)
    yield from cut(0)
