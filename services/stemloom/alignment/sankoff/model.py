"""The fitted weights of the method `sankoff`. `make weights` writes them."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stemloom.rna.arrays import Float32Matrix

# One record with a field for each matrix, named "network.layer".
WEIGHTS_FILE = Path(__file__).with_name("weights.npy")

# The matrices of a network by the name of their layer. Each has a row for each of its inputs.
Weights = dict[str, Float32Matrix]


class SankoffModel(NamedTuple):
    base_pairs: Weights  # see base_pairs.py
    matches: Weights  # see posteriors.py
    consensus: Weights  # see consensus.py


@cache
def fitted_model() -> SankoffModel:
    """The weights that ship with the package."""
    return read_model(WEIGHTS_FILE)


def read_model(path: Path) -> SankoffModel:
    return SankoffModel(**read_weights(path))


def read_weights(path: Path) -> dict[str, Weights]:
    """By the name of their network."""
    record, networks = np.load(path), dict[str, Weights]()
    for name in record.dtype.names:
        network, layer = name.split(".")
        networks.setdefault(network, {})[layer] = np.array(record[name], np.float32)
    return networks
