"""Stretched nodes, and difference matrices on them, for the second methods."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[np.float64]


def stretched(
    low: float, centre: float, high: float, width: float, cells: int, split: int
) -> Array:
    """About ``cells`` cells on a sinh curve through ``centre``, each then split."""
    below, above = np.arcsinh((np.array([low, high]) - centre) / width)
    gap = (above - below) / cells
    steps = np.arange(split * round(below / gap), split * round(above / gap) + 1)
    return centre + width * np.sinh(steps * gap / split)


def derivative(nodes: Array, order: int, offsets: range) -> sparse.csr_array:
    """Differentiate the polynomial through each node's neighbours at ``offsets``.

    Near an end, the neighbours shift inwards.
    """
    size, count = nodes.size, len(offsets)
    first = np.clip(np.arange(size) + offsets[0], 0, size - count)
    columns = first[:, None] + np.arange(count)
    apart = nodes[columns] - nodes[:, None]
    scale = np.ptp(apart, axis=1)[:, None]
    powers = (apart / scale)[:, None, :] ** np.arange(count)[:, None]
    weights = np.linalg.inv(powers)[:, :, order] * math.factorial(order) / scale**order
    rows = np.repeat(np.arange(size), count)
    return sparse.csr_array((weights.ravel(), (rows, columns.ravel())), (size, size))


def central(nodes: Array, order: int) -> sparse.csr_array:
    """Three-point differences, with nothing in the rows of the two ends."""
    inside = np.pad(np.ones(nodes.size - 2), 1)
    return sparse.diags_array(inside) @ derivative(nodes, order, range(-1, 2))


def drifting(nodes: Array, drift: Array) -> sparse.csr_array:
    """drift × d/dy, upwind. At an end, only a drift that points inwards is kept."""
    kept = np.concatenate([[max(drift[0], 0)], drift[1:-1], [min(drift[-1], 0)]])
    up, down = (derivative(nodes, 1, side) for side in (range(-1, 3), range(-2, 2)))
    rising, falling = np.maximum(kept, 0), np.minimum(kept, 0)
    return sparse.diags_array(rising) @ up + sparse.diags_array(falling) @ down
