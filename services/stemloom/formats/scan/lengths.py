"""The lengths of streamed targets, for pictures of the few that turn out to have hits."""

from array import array
from collections.abc import Iterable, Iterator

from stemloom.rna.targets import Target


class MeasuredTargets:
    """Passes targets on, and notes their lengths.

    It keeps a name's 64-bit hash in place of the name, so a million contigs take 16 MB.
    """

    def __init__(self, targets: Iterable[Target]) -> None:
        self._targets = targets
        self._hashes, self._lengths = array("q"), array("q")

    def __iter__(self) -> Iterator[Target]:
        self._hashes, self._lengths = array("q"), array("q")
        for target in self._targets:
            if not target.continues:
                self._hashes.append(hash(target.name))
                self._lengths.append(0)
            self._lengths[-1] += len(target.sequence)
            yield target

    def sizes(self) -> tuple[int, int]:
        """How many targets there were, and how many bases."""
        return len(self._lengths), sum(self._lengths)

    def lengths_of(self, names: Iterable[str]) -> dict[str, int]:
        """By name. Of targets that share a name, the longest counts."""
        wanted = {hash(name): name for name in names}
        lengths: dict[str, int] = {}
        for key, length in zip(self._hashes, self._lengths, strict=True):
            if key in wanted:
                lengths[wanted[key]] = max(length, lengths.get(wanted[key], 0))
        return lengths
