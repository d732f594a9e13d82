"""The fitted weights. `python -m tests.fitting` writes them."""

import json
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from stemloom.alignment.sankoff.profile import Singles

WEIGHTS_FILE = "weights.json"


class Round(NamedTuple):
    """The weights of one round of match probabilities."""

    own: Singles  # by hidden unit, then input of one RNA
    cell: Singles  # by hidden unit, then evidence
    out: Singles
    gaps: Singles  # the logs that `Rounds.paths` takes, and their slopes with identity


class ConsensusWeights(NamedTuple):
    """The network that judges a pair of columns."""

    hidden: Singles  # by unit, then input
    out: Singles


class Model(NamedTuple):
    rounds: tuple[Round, ...]
    consensus: ConsensusWeights
    family_consensus: ConsensusWeights  # for more than two rows


@cache
def fitted_model() -> Model:
    """The weights that ship with the package."""
    saved = json.loads(files(__package__).joinpath(WEIGHTS_FILE).read_text())

    def restored(kind: Any, part: dict[str, Any]) -> Any:
        return kind(*(np.array(part[name], np.float32) for name in kind._fields))

    rounds = tuple(restored(Round, each) for each in saved["rounds"])
    return Model(rounds, *(restored(ConsensusWeights, saved[name]) for name in Model._fields[1:]))
