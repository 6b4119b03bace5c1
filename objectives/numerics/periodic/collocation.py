"""A function over one revolution as a cubic on each cell of a grid, with its derivatives, extremes and integral.

It is stored as a (cells, 4) array of its values at the nodes: each cell's start, and the three points of the Radau IIA
rule (Hairer and Wanner, Solving Ordinary Differential Equations II).
"""

import math

import numpy as np

from objectives.machine import Array
from objectives.numerics.compilation.kernels import inlined, jitable

NODES = np.array([0.0, (4 - math.sqrt(6)) / 10, (4 + math.sqrt(6)) / 10, 1.0])
NODE_COUNT = len(NODES)
START, MIDDLE, END = 0, 2, 3  # indices of a cell's nodes; the middle one is at 0.64 of its width
WEIGHTS = np.array([0.0, (16 - math.sqrt(6)) / 36, (16 + math.sqrt(6)) / 36, 1 / 9])

_POWERS = np.vander(NODES, increasing=True)
_COEFFICIENTS = np.linalg.inv(_POWERS)
# Row j gives the slope at node j from the four values, on a cell of width 1.
DERIVATIVE = (_POWERS[:, :3] * [1.0, 2.0, 3.0]) @ _COEFFICIENTS[1:]

_NEAR_EXTREME = 0.1  # only cells that come within this share of the range to an extreme are searched, to save time


@jitable
def on_nodes(cells: int) -> Array:
    """Return an empty function. It is stored node by node, so that a loop over the cells runs on vector registers."""
    return np.empty((NODE_COUNT, cells)).T


@inlined
def nodes_of(values: Array) -> int:
    """Return NODE_COUNT, in a form that keeps the compiler from unrolling a long loop, which takes it seconds."""
    return int(values.shape[1])


@inlined
def _weighted_sum(weights: Array, row: int, values: Array, cell: int) -> float:
    """Return a row of `weights` times a cell's rises from its start, which keep a nearly constant function's digits."""
    start = values[cell, 0]
    return float(
        weights[row, 1] * (values[cell, 1] - start)
        + weights[row, 2] * (values[cell, 2] - start)
        + weights[row, 3] * (values[cell, 3] - start)
    )


@inlined
def slope(values: Array, cell: int, node: int) -> float:
    """Return the derivative at a node, times the cell's width."""
    return _weighted_sum(DERIVATIVE, node, values, cell)


@inlined
def _cubic(values: Array, cell: int) -> tuple[float, float, float, float]:
    """Return the coefficients of a cell's cubic in the fraction of the cell, lowest power first."""
    return (
        values[cell, 0],
        _weighted_sum(_COEFFICIENTS, 1, values, cell),
        _weighted_sum(_COEFFICIENTS, 2, values, cell),
        _weighted_sum(_COEFFICIENTS, 3, values, cell),
    )


@inlined
def value_at(values: Array, cell: int, fraction: float) -> float:
    """Return the function's value at a fraction of the way through a cell."""
    c0, c1, c2, c3 = _cubic(values, cell)
    return c0 + fraction * (c1 + fraction * (c2 + fraction * c3))


@inlined
def end_curvatures(values: Array, cell: int) -> tuple[float, float]:
    """Return the second derivative at a cell's start and at its end, times the width squared."""
    _, _, c2, c3 = _cubic(values, cell)
    return 2 * c2, 2 * c2 + 6 * c3


@inlined
def node_range(values: Array) -> tuple[float, float]:
    """Return the least and the largest value at the nodes."""
    low, high = math.inf, -math.inf
    for cell in range(len(values)):
        a, b, c, d = values[cell, 0], values[cell, 1], values[cell, 2], values[cell, 3]
        low = min(low, min(min(a, b), min(c, d)))
        high = max(high, max(max(a, b), max(c, d)))
    return low, high


@jitable
def extremes(values: Array) -> tuple[float, float]:
    """Return the least and the largest value, between the nodes too."""
    low, high = node_range(values)
    near = _NEAR_EXTREME * (high - low)
    for cell in range(len(values)):
        a, b = values[cell, 1], values[cell, 2]
        if min(a, b) > low + near and max(a, b) < high - near:
            continue
        _, c1, c2, c3 = _cubic(values, cell)
        discriminant = c2 * c2 - 3 * c1 * c3
        if discriminant <= 0:
            continue
        q = -(c2 + math.copysign(math.sqrt(discriminant), c2))
        for fraction in (c1 / q, q / (3 * c3)):
            if 0 < fraction < 1:
                value = value_at(values, cell, fraction)
                low, high = min(low, value), max(high, value)
    return low, high


@jitable
def peak_magnitude(values: Array) -> float:
    """Return the largest absolute value, between the nodes too."""
    low, high = extremes(values)
    return max(-low, high)


@jitable
def integral(edges: Array, values: Array) -> float:
    """Return the integral over the cells between `edges`, by Radau quadrature."""
    total = 0.0
    for i in range(len(values)):
        mean = WEIGHTS[1] * values[i, 1] + WEIGHTS[2] * values[i, 2] + WEIGHTS[3] * values[i, 3]
        total += (edges[i + 1] - edges[i]) * mean
    return total


def resample(values: Array, points: int = 8) -> Array:
    """Return the function at evenly spaced points of each cell, ends included, for drawing it."""
    powers = np.vander(np.linspace(0, 1, points), 4, increasing=True)
    return np.asarray(values @ (powers @ _COEFFICIENTS).T).ravel()


def resampled_angles(edges: Array, points: int = 8) -> Array:
    """Return where `resample` takes its values: just inside each cell, so that a jump shows both its sides."""
    return np.asarray(edges[:-1, None] + np.outer(np.diff(edges), np.linspace(1e-9, 1 - 1e-9, points))).ravel()
