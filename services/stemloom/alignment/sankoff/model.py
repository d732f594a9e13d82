"""The fitted weights of the method `sankoff`. `python -m tests.fitting` writes them."""

import json
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from stemloom.rna.arrays import Float32Array, Float32Matrix

WEIGHTS_FILE = "weights.json"


class GapLogWeights(NamedTuple):
    """The natural logarithms of the pair HMM's transition weights."""

    open_short: float
    extend_short: float
    open_long: float
    extend_long: float
    open_overhang: float  # for bases before the first match or after the last, unless free
    extend_overhang: float
    edge_in_stack: float  # for a gap's edge between two bases that are certainly stacked


class RoundWeights(NamedTuple):
    """One round of match probabilities: the network of `emissions`, and the transitions."""

    base: Float32Matrix  # by hidden unit, then input of one base
    match: Float32Matrix  # by hidden unit, then input of the match
    output: Float32Array  # by hidden unit
    gaps: Float32Matrix  # two rows of `GapLogWeights`: intercepts, and slopes with identity

    def gaps_at(self, excess_identity: float) -> GapLogWeights:
        """Gap weights depend on the identity, since gaps are rarer between similar RNAs."""
        intercepts, slopes = self.gaps
        return GapLogWeights._make((intercepts + excess_identity * slopes).tolist())


class ConsensusWeights(NamedTuple):
    """The network that gives the probability that two columns pair."""

    hidden: Float32Matrix  # by hidden unit, then input
    output: Float32Array


class SankoffModel(NamedTuple):
    rounds: tuple[RoundWeights, ...]
    consensus: ConsensusWeights
    family_consensus: ConsensusWeights  # for more than two rows


@cache
def fitted_model() -> SankoffModel:
    """The weights that ship with the package."""
    saved = json.loads(files(__package__).joinpath(WEIGHTS_FILE).read_text())

    def restored(kind: Any, part: dict[str, Any]) -> Any:
        return kind(*(np.array(part[name], np.float32) for name in kind._fields))

    pair, family = (restored(ConsensusWeights, saved[x]) for x in ("consensus", "family_consensus"))
    return SankoffModel(tuple(restored(RoundWeights, x) for x in saved["rounds"]), pair, family)
