"""Sum-of-pairs scores of profiles, on the frame of pairwise forest alignment.

Two profiles score the mean of what a row of one scores against a row of the other. Counted as a
gain above deleting everything, that is bilinear in their frequencies. So each node of a profile
forest is a vector, its label is its own number, and a table of gains is one matrix product:

    two columns     p' (base - 2 base_gap) q
    two bonds       r' (pair - 2 pair_gap - base at 5' - base at 3') s + the gains of their columns

As in pairwise alignment, two rows that both have a bond score nothing for its bases.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stemloom.alignment.forest.frame import ADVICE, Frame, Shape
from stemloom.alignment.forest.grid import SCORE_RANGE
from stemloom.alignment.forest.layout import LETTER_COUNT, Ints, build_forest
from stemloom.alignment.weights import scheme_of
from stemloom.folding.nesting import Indices, Reals
from stemloom.multiple.forest.profile import Profile
from stemloom.rna.limits import Cost, MemoryBudget
from stemloom.rna.scoring import Scoring

# A gain as a real and as an integer.
_BYTES_PER_GAIN = 12


class Nodes(NamedTuple):
    """A vector for each column, and for each bond with its two columns."""

    columns: Reals
    bonds: Reals


class ProfileForest(NamedTuple):
    """A profile's best nested bonds as a forest. Bonds are in the order of the forest's loops."""

    name: str
    shape: Shape
    frequencies: Nodes
    weighted: Nodes  # the frequencies times the gains of letters
    deletion: float  # the score for deleting it all


class Scorer:
    """A scoring over those `letters` that occur, given by their codes."""

    def __init__(self, scoring: Scoring, letters: NDArray[np.uint8], budget: MemoryBudget) -> None:
        self._scheme, self._budget = scheme_of(scoring, False), budget
        scores, every = self._scheme.scores, np.ix_(*[letters] * 4)
        base = scores.base[np.ix_(letters, letters)]
        pair = scores.pair.reshape([LETTER_COUNT] * 4)[every] - 2 * scores.pair_gap
        pair -= base[:, None, :, None] + base[None, :, None, :]
        self._column_gain = base - 2 * scores.base_gap
        self._bond_gain = pair.reshape(len(letters) ** 2, -1)

    def own_score(self, profile: Profile) -> float:
        """The mean score over all ordered pairs of rows, a row with itself included."""
        columns, bonds = self._frequencies(profile)
        gain = np.vdot(columns @ self._column_gain, columns)
        gain += np.vdot(bonds @ self._bond_gain, bonds)
        return float(gain) + 2 * self._deletion(columns, bonds)

    def forest(self, profile: Profile, name: str) -> ProfileForest:
        kept = profile.bonds_of(profile.structure())
        kept = kept[np.argsort(profile.ends[kept, 1])]
        ends = profile.ends[kept]
        columns, bonds = self._frequencies(profile)

        def nodes(columns: Reals, bonds: Reals) -> Nodes:
            return Nodes(columns, np.hstack([bonds, columns[ends[:, 0]], columns[ends[:, 1]]]))

        return ProfileForest(
            name,
            _numbered_shape(profile.width, ends),
            nodes(columns, bonds[kept]),
            nodes(columns @ self._column_gain, bonds[kept] @ self._bond_gain),
            self._deletion(columns, bonds),
        )

    def score(self, f: ProfileForest, g: ProfileForest) -> float:
        """The score of the best alignment."""
        with self._filled(f, g) as (_, score):
            return score

    def align(self, f: ProfileForest, g: ProfileForest) -> tuple[float, Ints]:
        """The best score, and by profile and new column its old column or `NO_BASE`."""
        with self._filled(f, g) as (frame, score):
            return score, frame.columns(frame.whole())[:, :2].T

    @contextmanager
    def _filled(self, f: ProfileForest, g: ProfileForest) -> Iterator[tuple[Frame, float]]:
        frame, (p, q) = Frame(f.shape, g.shape), (len(f.weighted.columns), len(g.weighted.columns))
        cells = p * q + f.shape.pairs * g.shape.pairs
        cost = Cost(frame.cost.memory + _BYTES_PER_GAIN * cells, frame.cost.steps)
        gains = self._scheme.gains(p + q, SCORE_RANGE)
        with self._budget.reserve(cost, f"aligning {f.name} with {g.name}", ADVICE):
            base = _table(f.weighted.columns, g.frequencies.columns, gains.scale)
            pair = _table(f.weighted.bonds, g.frequencies.bonds, gains.scale)
            frame.fill(gains._replace(base=base, pair=pair))
            yield frame, frame.whole_gain() / gains.scale + f.deletion + g.deletion

    def _frequencies(self, profile: Profile) -> tuple[Reals, Reals]:
        bonds = profile.bond_letters.reshape(-1, len(self._bond_gain))
        return profile.letters / profile.rows, bonds / profile.rows

    def _deletion(self, columns: Reals, bonds: Reals) -> float:
        scores = self._scheme.scores
        return float(scores.base_gap * columns.sum() + scores.pair_gap * bonds.sum())


def _table(weighted: Reals, frequencies: Reals, scale: int) -> Ints:
    gains = (weighted * scale) @ frequencies.T
    table: Ints = np.rint(gains, out=gains).astype(np.int32)
    return table


def _numbered_shape(width: int, ends: Indices) -> Shape:
    """The forest whose labels are node numbers. A global gain needs no gap scores."""
    partner = np.arange(width, dtype=np.int32)
    partner[ends] = ends[:, ::-1]
    forest = build_forest(np.frombuffer(bytes(width), np.uint8), partner, 0, 0, 1, 0)
    forest.label[:] = forest.position
    forest.label[forest.first_slot[1:] - 1] = np.arange(len(ends) + 1)
    return Shape(forest)
