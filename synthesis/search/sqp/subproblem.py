"""The quadratic subproblem of an SQP step, solved as non-negative least squares.

The reduction is that of Lawson and Hanson, Solving Least Squares Problems, chapter 23.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri
from scipy.optimize import nnls

from objectives.machine import Array, Mask

_ITERATIONS_PER_ROW = 30
"""The limit on NNLS iterations for each inequality. It is generous, so that only a solver that cycles gives up."""
_INCONSISTENT = 1e-9  # a smaller residual is zero but for round-off, which means that the constraints conflict


class Step(NamedTuple):
    """The solution of a subproblem: the step d (`move`), and each plane's Lagrange multiplier."""

    move: Array
    multipliers: Array


def best_step(values: Array, gradients: Array, is_cost: Mask, hessian: Array, low: Array, high: Array) -> Step | None:
    """Minimise the highest cost plane plus ½ dᵀ·hessian·d, with the other planes ≤ 0 and low ≤ d ≤ high.

    A plane is a linearised cost or constraint, `value + gradient·d`, with `gradients` of shape (planes, variables). The
    costs' values are measured from the present cost. The highest plane's level t enters as t + ½t², which makes the
    problem strictly convex and matters little while the scaled cost falls by much less than 1. Return None if no step
    d meets the constraints, if the Hessian is not positive definite, or if the least-squares solver fails.
    """
    size, planes = len(low), len(values)
    factor, failed = dpotrf(hessian, lower=0)
    if failed:
        return None
    inverse = dtrtri(factor, lower=0)[0]

    # With d = inverse·z, and the cost's level t = w − 1, the objective t + ½t² + ½|z|² is ½|(z, w)|² − ½.
    # The shortest vector under linear inequalities is Lawson and Hanson's least-distance problem.
    rows = np.zeros((planes + 2 * size, size + 2))
    rows[:planes, :size], rows[:planes, size], rows[:planes, -1] = -gradients @ inverse, is_cost, values + is_cost
    rows[planes : planes + size, :size], rows[planes : planes + size, -1] = inverse, low
    rows[planes + size :, :size], rows[planes + size :, -1] = -inverse, -high
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows)) + 1e-300
    rows /= lengths[:, None]
    target = np.zeros(size + 2)
    target[-1] = 1.0
    try:
        dual = nnls(rows.T, target, maxiter=_ITERATIONS_PER_ROW * len(rows))[0]
    except (RuntimeError, ValueError):  # it cycled, or the gradients overflowed
        return None
    residual = dual @ rows - target
    if residual[-1] > -_INCONSISTENT:
        return None
    move = inverse @ (residual[:size] / -residual[-1])
    return Step(np.minimum(np.maximum(move, low), high), dual[:planes] / lengths[:planes] / -residual[-1])
