"""Gradient ascent with Adam (Kingma and Ba 2015)."""

import numpy as np

RATE = 0.02


def ascend(arrays, gradients, steps):
    """Move `arrays` in place along `gradients(step)`. Yields the falling rate after each step."""
    mean, square = ([np.zeros_like(array) for array in arrays] for _ in range(2))
    for step in range(1, steps + 1):
        rate = RATE * min(1, 2 * (1 - step / steps), step / 10)
        for array, slope, m, v in zip(arrays, gradients(step - 1), mean, square, strict=True):
            m += 0.1 * (slope - m)
            v += 0.01 * (slope**2 - v)
            array += rate * m / (1 - 0.9**step) / (np.sqrt(v / (1 - 0.99**step)) + 1e-6)
        yield rate
