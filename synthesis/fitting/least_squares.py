"""Local solvers for the weighted least-squares problem of a fit, within the unknowns' ranges.

An array `x` of several points has a row for each point and a column for each unknown.

`runs` has the measured readings, the model that predicts them, the unknowns' ranges (`low`, `high`, and their width
`span`), and the model's relative round-off, `noise`. `linear` marks the unknowns in which the model is linear. In
`einsum`, s counts the points, p the unknowns and r the readings.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from objectives.machine import Array, Mask
from synthesis.fitting.runs import Runs

NO_VALUE = 1e4  # the weighted residual where the model has no value: far above that of any plausible fit
_LARGEST_RESIDUAL = 1e60  # so that sums of squares don't overflow

_FIRST_DAMPING, _DAMPING_TRIALS, _DAMPING_AFTER_FAILURE = 1e-2, np.array([[0.05], [1.0], [20.0]]), 400
"""The first Levenberg–Marquardt damping, the three multiples of a point's damping that each iteration tries in one
batch, and the factor on it if all three fail, with which the next three start where these ended.
"""
_LEAST_DAMPING, _MOST_DAMPING, _LEAST_GAIN = 1e-12, 1e6, 1e-7
"""The least damping, the damping at which a point stops as its steps no longer move it, and the relative gain below
which it stops too.
"""


class LeastSquares(NamedTuple):
    """The weighted least-squares problem: the model's residuals on the readings of `runs`, each times its weight."""

    runs: Runs
    weights: Array

    @np.errstate(all="ignore")
    def residuals(self, x: Array) -> Array:
        """Return the weighted residuals, as (points, readings). All are finite."""
        weighted = np.nan_to_num(self.weights * (self.runs.predicted(x) - self.runs.readings), nan=NO_VALUE)
        return np.asarray(np.clip(weighted, -_LARGEST_RESIDUAL, _LARGEST_RESIDUAL))

    @np.errstate(all="ignore")
    def costs(self, x: Array) -> Array:
        """Return the sum of squares at each point."""
        return np.asarray(np.square(self.residuals(x)).sum(axis=1))

    @np.errstate(all="ignore")
    def refined(self, start: Array, most_steps: int) -> Array:
        """Return the minimum near one point, to the model's round-off, by SciPy's trust-region reflective method."""
        runs = self.runs
        found = least_squares(
            lambda x: self.residuals(x[None])[0],
            start,
            lambda x: self.weights[:, None] * runs.jacobian(x),
            (runs.low, runs.high),
            x_scale="jac",
            ftol=runs.noise / 10,
            xtol=runs.noise,
            gtol=None,
            max_nfev=most_steps,
        ).x
        before, after = self.costs(np.array([start, found]))
        return np.asarray(found if after <= before else start)

    @np.errstate(all="ignore")
    def levenberg_marquardt(self, x: Array, linear: Mask, iterations: int) -> Array:
        """Return the points after so many iterations of the Levenberg–Marquardt method, the best first.

        All points advance together, so that the model gets large batches. The `linear` unknowns are not damped.
        """
        runs, x, size = self.runs, x.copy(), x.shape[1]
        residuals, damping = self.residuals(x), np.full(len(x), _FIRST_DAMPING)
        costs, active = np.square(residuals).sum(axis=1), np.arange(len(x))
        for _ in range(iterations):
            here, own = x[active], residuals[active]
            jacobians = self._forward_differences(here, own)
            gradient = np.einsum("spr,sr->sp", jacobians, own)
            jacobians[((here <= runs.low) & (gradient > 0)) | ((here >= runs.high) & (gradient < 0))] = 0
            # Without a least scale, an unknown with almost no effect would be thrown across its range.
            floor = 1e-3 * np.sqrt(costs[active, None]) / runs.span
            scale = np.maximum(np.linalg.norm(jacobians, axis=2), floor + 1e-300)
            jacobians = np.nan_to_num(jacobians / scale[..., None], posinf=0, neginf=0)
            dampings = damping[active] * _DAMPING_TRIALS
            diagonal = np.where(linear, _LEAST_DAMPING, dampings[..., None])[..., None] * np.eye(size)
            normal = jacobians @ jacobians.transpose(0, 2, 1) + diagonal
            steps = np.linalg.solve(normal, (jacobians @ own[..., None])[None])[..., 0] / scale
            trials = np.clip(here - np.nan_to_num(steps), runs.low, runs.high)
            trials = self.with_linear_solved(trials.reshape(-1, size), linear).reshape(trials.shape)
            tried = self.residuals(trials.reshape(-1, size)).reshape(len(trials), len(active), -1)
            best = np.square(tried).sum(axis=2).argmin(axis=0), np.arange(len(active))
            gain = costs[active] - np.square(tried[best]).sum(axis=1)
            better, raised = gain > 0, _DAMPING_AFTER_FAILURE * damping[active]
            damping[active] = np.where(better, np.maximum(dampings[best] / 2, _LEAST_DAMPING), raised)
            moved = active[better]
            x[moved], residuals[moved] = trials[best][better], tried[best][better]
            costs[moved] = np.square(residuals[moved]).sum(axis=1)
            active = active[np.where(better, gain > _LEAST_GAIN * costs[active], damping[active] < _MOST_DAMPING)]
            if not len(active):
                break
        return np.asarray(x[np.argsort(costs, kind="stable")])

    @np.errstate(all="ignore")
    def with_linear_solved(self, x: Array, linear: Mask) -> Array:
        """Return the points with their `linear` unknowns solved for directly, as in variable projection.

        The solution is clipped to the ranges, and is taken only where it then still lowers the cost.
        """
        if not linear.any():
            return x
        runs, own, unknowns = self.runs, self.residuals(x), np.flatnonzero(linear)
        steps = np.where(runs.high - x > x - runs.low, runs.high, runs.low) - x  # any step is exact: take the longest
        slopes = [(self.residuals(x + steps * np.eye(len(linear))[k]) - own) / steps[:, [k]] for k in unknowns]
        terms = np.stack(slopes, axis=1)
        scale = np.linalg.norm(terms, axis=2, keepdims=True) + 1e-300
        terms = np.nan_to_num(terms / scale, posinf=0, neginf=0)
        normal = terms @ terms.transpose(0, 2, 1) + 1e-13 * np.eye(len(slopes))  # so that none is singular
        solved = x.copy()
        solved[:, linear] -= np.nan_to_num(np.linalg.solve(normal, terms @ own[..., None]) / scale)[..., 0]
        solved = solved.clip(runs.low, runs.high)
        return np.where((self.costs(solved) < np.square(own).sum(axis=1))[:, None], solved, x)

    def _forward_differences(self, x: Array, residuals: Array) -> Array:
        """Return the Jacobians, as (points, unknowns, readings). A step that is lost in round-off is lengthened."""
        runs, share = self.runs, self.runs.noise**0.5
        steps, longest = runs.first_steps(x, share), share * runs.span
        visible = runs.noise**0.75 * np.abs(self.weights * runs.readings).max()
        jacobians = np.empty((*x.shape, residuals.shape[1]))
        points, moved = np.indices(x.shape).reshape(2, -1)
        while len(points):
            step = steps[points, moved]
            signed = np.where(x[points, moved] + step > runs.high[moved], -step, step)[:, None]
            changes = self.residuals(x[points] + signed * np.eye(x.shape[1])[moved]) - residuals[points]
            jacobians[points, moved] = changes / signed
            steps[points, moved] = np.minimum(step * runs.noise ** (-1 / 3), longest[moved])
            lost = (np.abs(changes).max(axis=1) <= visible) & (step < longest[moved])
            points, moved = points[lost], moved[lost]
        return jacobians
