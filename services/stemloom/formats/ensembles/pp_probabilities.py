"""The lines of numbers in a `.pp` file."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from stemloom.formats.common.source import Source
from stemloom.formats.ensembles.probabilities import scaled_to_one
from stemloom.rna.ensemble import BaseInLoop, Ensemble, PairInLoop, PairProbability
from stemloom.rna.errors import InputError

_LOOP = re.compile(r"(\S+)\s+([^\s:]+)\s*:([^:;]*);([^:;]*)")
_POSITION = re.compile(r"[0-9]{1,9}")
# Sums of rounded numbers pass 1 a little.
_ROUNDING = 1e-3


class PpProbabilities:
    """Collects the probabilities for an alignment of `width` columns."""

    def __init__(self, source: Source, width: int) -> None:
        self.source, self.width = source, width
        self._pairs: dict[tuple[int, int], PairProbability] = {}
        self._bases: list[BaseInLoop] = []
        self._branches: list[PairInLoop] = []
        self._first_line = 0

    def add_pair(self, number: int, line: str) -> None:
        """`i j probability [stacking]`."""
        fields = line.split()
        with self.source.at(number):
            if len(fields) not in (3, 4):
                raise InputError(
                    f"found {line[:40]!r}; expected two positions and one or two probabilities"
                )
            i, j = _positions(fields[:2], 1, self.width)
            if (i, j) in self._pairs:
                raise InputError(f"the pair ({i}, {j}) is listed twice")
            self._pairs[i, j] = PairProbability(i, j, *map(_probability, fields[2:]))
        self._first_line = self._first_line or number

    def add_loop(self, number: int, line: str) -> None:
        """`i j : {k l probability} ; {k probability}`."""
        with self.source.at(number):
            if not (found := _LOOP.fullmatch(line)):
                raise InputError(f"found {line[:40]!r}; expected 'i j : k l p ... ; k p ...'")
            i, j = _positions([found[1], found[2]], 0, self.width + 1)
            for *ends, probability in _groups(found[3], 3):
                k, l = _positions(ends, 1, self.width)
                if i < k and l < j:
                    self._branches.append(PairInLoop(i, j, k, l, _probability(probability)))
                else:
                    self._warn_outside_loop(number)
            for *ends, probability in _groups(found[4], 2):
                [k] = _positions(ends, 1, self.width)
                if i < k < j:
                    self._bases.append(BaseInLoop(i, j, k, _probability(probability)))
                else:
                    self._warn_outside_loop(number)

    def ensemble(self) -> Ensemble:
        """All that was collected. Made-up or averaged numbers may need scaling down."""
        pairs = tuple(sorted(self._pairs.values()))
        ensemble = Ensemble(pairs, tuple(self._bases), tuple(self._branches), engine="pp")
        try:
            ensemble.check(self.width)
        except InputError as error:  # Each entry is checked already, so this is about a total.
            self.source.warn(self._first_line, f"{error}, so such pairs are scaled down")
            return replace(ensemble, pairs=scaled_to_one(pairs))
        return ensemble

    def _warn_outside_loop(self, number: int) -> None:
        self.source.warn(number, "left out an in-loop entry that does not lie inside its loop")


def _groups(text: str, size: int) -> Iterator[list[str]]:
    fields = text.split()
    if len(fields) % size:
        raise InputError(f"found {text.strip()[:40]!r}; expected numbers in groups of {size}")
    return (fields[at : at + size] for at in range(0, len(fields), size))


def _positions(fields: list[str], low: int, high: int) -> list[int]:
    positions = [int(field) if _POSITION.fullmatch(field) else -1 for field in fields]
    if positions != sorted(set(positions)) or positions[0] < low or positions[-1] > high:
        expected = "rising positions" if len(fields) > 1 else "a position"
        raise InputError(
            f"found {' '.join(fields)[:40]!r}; expected {expected} from {low} to {high}"
        )
    return positions


def _probability(field: str) -> float:
    with suppress(ValueError):
        if 0 <= float(field) <= 1 + _ROUNDING:
            return min(float(field), 1.0)
    raise InputError(f"found {field[:40]!r}; expected a probability from 0 to 1")
