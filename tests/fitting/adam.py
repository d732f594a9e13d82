"""AdamW, with each example's gradient clipped."""

import numpy as np

BATCH = 4
_WARM_UP_STEPS = 50
# A reference that the model cannot explain at all must not outweigh the others.
_LARGEST_GRADIENT = 1.5


def descend(weights, gradient_of, steps, rate, decay):
    """The weights after so many steps. `gradient_of(weights)` draws an example of its own."""
    flat = np.concatenate([matrix.ravel() for matrix in weights.values()])
    parts = np.split(flat, np.cumsum([matrix.size for matrix in weights.values()])[:-1])
    weights = {
        name: part.reshape(weights[name].shape) for name, part in zip(weights, parts, strict=True)
    }
    mean, square, usual = np.zeros_like(flat), np.zeros_like(flat), None
    for step in range(1, steps + 1):
        total = np.zeros_like(flat)
        for _ in range(BATCH):
            found = gradient_of(weights)
            gradient = np.concatenate([found[name].ravel() for name in weights])
            size = float(np.linalg.norm(gradient))
            if not np.isfinite(size):
                raise ArithmeticError(f"the gradient at step {step} is not finite")
            usual = size if usual is None else 0.98 * usual + 0.02 * min(size, 3 * usual)
            total += gradient * min(1, _LARGEST_GRADIENT * usual / (size + 1e-9))
        mean += 0.1 * (total - mean)
        square += 0.01 * (total * total - square)
        direction = mean / (1 - 0.9**step) / (np.sqrt(square / (1 - 0.99**step)) + 1e-8)
        now = rate * min(1, step / _WARM_UP_STEPS, 1.6 * (1 - step / steps) + 0.01)
        flat -= np.float32(now) * (direction + np.float32(decay) * flat)
    return weights
