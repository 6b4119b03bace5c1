"""The step of a local search: a small quadratic programme, solved as non-negative least squares."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri
from scipy.optimize import nnls

from objectives.machine import Array, Mask


class Step(NamedTuple):
    move: Array
    weights: Array  # each plane's Lagrange multiplier


def best_step(values: Array, slopes: Array, is_cost: Mask, hessian: Array, low: Array, high: Array) -> Step | None:
    """Minimise the highest cost plane plus ½ dᵀ·hessian·d, with the other planes ≤ 0 and low ≤ d ≤ high.

    The costs' `values` are measured from the present cost. None if the planes leave no room.
    """
    size, planes = len(low), len(values)
    factor, failed = dpotrf(hessian, lower=0)
    if failed:
        return None
    unwind = dtrtri(factor, lower=0)[0]

    # With d = unwind·z, and the cost's level t = w − 1, the objective t + ½t² + ½|z|² is the squared length
    # of (z, w). The shortest vector under linear inequalities is Lawson and Hanson's least-distance problem.
    rows = np.zeros((planes + 2 * size, size + 2))
    rows[:planes, :size] = -slopes @ unwind
    rows[:planes, size] = is_cost
    rows[:planes, -1] = values + is_cost
    rows[planes : planes + size, :size], rows[planes : planes + size, -1] = unwind, low
    rows[planes + size :, :size], rows[planes + size :, -1] = -unwind, -high
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows)) + 1e-300
    rows /= lengths[:, None]
    target = np.zeros(size + 2)
    target[-1] = 1.0
    try:
        shares = nnls(rows.T, target, maxiter=30 * len(rows))[0]
    except (RuntimeError, ValueError):  # it cycled, or the slopes overflowed
        return None
    residual = shares @ rows - target
    if residual[-1] > -1e-9:
        return None
    move = unwind @ (residual[:size] / -residual[-1])
    return Step(np.minimum(np.maximum(move, low), high), shares[:planes] / lengths[:planes] / -residual[-1])
