"""Labels beside the parts of a structure, clear of it and of each other. Units are its steps."""

import numpy as np
from scipy.spatial import KDTree

from stemloom.drawing.layout import Points, as_rows

_DIRECTIONS = np.exp(2j * np.pi * np.arange(24) / 24)
_CLEARANCE, _LEADER_CLEARANCE = 1.0, 0.55
_DISTANCES = 1.1 * 1.25 ** np.arange(24)


class Labels:
    """Finds each label the nearest free place. One that is not adjacent gets a leader line."""

    def __init__(self, taken: Points) -> None:
        self.taken = taken
        self.places: list[tuple[str, complex, str]] = []
        self.leaders: list[Points] = []

    def add(self, text: str, width: float, anchors: Points, colour: str) -> None:
        """Place a label of that width beside any of `anchors`, the first if it can."""
        half = max(width / 2 - 0.3, 0)
        across = np.linspace(-half, half, int(3 * half) + 2)
        tree, fallback = KDTree(as_rows(self.taken)), None
        for distance in _DISTANCES:
            edges = np.add.outer(anchors, distance * _DIRECTIONS)
            centres = edges + half * np.clip(2 * _DIRECTIONS.real, -1, 1)
            room = tree.query(as_rows(centres[..., None] + across))[0].min(axis=-1)
            way = np.multiply.outer(_DIRECTIONS, np.linspace(0.7, distance - 0.35, 20))
            is_open = tree.query(as_rows(np.add.outer(anchors, way)))[0].min(axis=-1)
            merit = room - 0.03 * np.arange(len(anchors))[:, None]
            for is_direct in (False, True):
                fits = (room >= _CLEARANCE) & ((is_open >= _LEADER_CLEARANCE) | (not is_direct))
                if fits.any() and (is_direct or fallback is None):
                    at = np.unravel_index(np.where(fits, merit, -9).argmax(), fits.shape)
                    fallback = centres[at], anchors[at[0]] + way[at[1]], distance
            if fits.any() or (fallback and distance > 8):
                break
        centre, leader, distance = fallback or (self.taken.real.max() + half + 2, anchors, 0)
        self.places.append((text, centre, colour))
        self.taken = np.append(self.taken, centre + across)
        if distance > 1.5:
            self.leaders.append(leader[[0, -1]])
            self.taken = np.append(self.taken, leader)
