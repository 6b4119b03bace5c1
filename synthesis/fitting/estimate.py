"""A weighted least-squares estimate, with the covariance and identifiability that follow from its Jacobian.

`runs` has the measured readings and the model that predicts them from the unknowns. There, `span` is the width of each
unknown's range, `sizes` has for each reading the root mean square of its output's readings, and `noise` is the model's
relative round-off. The Jacobian has the shape (readings, unknowns).
"""

from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from objectives.machine import Array, Mask
from synthesis.fitting.least_squares import LeastSquares
from synthesis.fitting.runs import Runs
from synthesis.fitting.step_choice import jacobian_error

MANY_DEGREES = 1e9
"""A number of degrees of freedom with which Student's t is the normal distribution."""

# Each output's estimated variance is shrunk towards that of all outputs, relative to their sizes, as if it had so many
# more readings. Else an output with few readings could be fitted exactly, and outweigh all the rest.
_POOLING = 2.0
_FIRST_UNCERTAINTY = 0.02
"""The first guess at an uncertainty, as a share of its output's size. It only scales the first round's residuals."""
_MOST_ROUNDS, _WEIGHT_TOLERANCE = 8, 0.01
"""The most rounds of reweighting, and the relative change of the weights' ratios below which it ends sooner."""
_NULL_COMPONENT = 1e-3
"""The component of a unit null vector above which an unknown is unidentifiable: more than the Jacobian's own error, and
less than any real share.
"""


class Estimate:
    """The unknowns' values `x`, with the fit linearised there by a singular value decomposition.

    `sigma` is each reading's standard uncertainty, stated or estimated. It is infinite for a reading that is left out.
    `insensitive` marks the unknowns that move no reading. `basis` spans the weighted Jacobian's columns, and
    `leverage` is the diagonal of the hat matrix.
    """

    def __init__(self, runs: Runs, x: Array, sigma: Array) -> None:
        self.runs, self.x, self.sigma, self.used = runs, x, sigma, np.isfinite(sigma)
        self.model, self.jacobian = runs.predicted(x[None])[0], runs.jacobian(x)
        self.residuals = runs.readings - self.model
        self.weighted = np.nan_to_num(self.residuals / sigma)
        self.chi_square = float(self.weighted @ self.weighted)
        jacobian = self.jacobian / sigma[:, None]
        norms = np.linalg.norm(jacobian, axis=0)
        round_off = runs.noise**0.5 * np.linalg.norm(np.nan_to_num(self.model) / sigma)
        self.insensitive: Mask = norms * runs.span <= round_off
        self._scales = np.where(self.insensitive, 1 / runs.span, norms)
        # The rows of zeros give a right singular vector for each unknown, even with fewer readings.
        padded = np.vstack([jacobian / self._scales * ~self.insensitive, np.zeros((len(x), len(x)))])
        left, singular, self._right = np.linalg.svd(padded, full_matrices=False)
        self._in_rank = singular > jacobian_error(runs.noise)
        self.basis, self._singular = left[: len(sigma), self._in_rank], singular[self._in_rank]
        self.leverage = np.square(self.basis).sum(axis=1)
        self.degrees_of_freedom = int(self.used.sum() - self._in_rank.sum())

    @cached_property
    def covariance(self) -> Array:
        """The covariance of the unknowns, without their null space."""
        root = self._right[self._in_rank] / self._singular[:, None] / self._scales
        return np.asarray(root.T @ root)

    @property
    def null_space(self) -> Array:
        """The changes of the unknowns, a row each, that move no reading."""
        return np.asarray(self._right[~self._in_rank] / self._scales)

    @property
    def unidentifiable(self) -> Mask:
        """The unknowns that have a part in the null space."""
        return np.asarray(np.linalg.norm(self._right[~self._in_rank], axis=0) > _NULL_COMPONENT)

    @property
    def coverage(self) -> float:
        """The coverage factor of a 95 % interval: Student's t if an uncertainty was estimated, and else 1.96."""
        return float(stdtrit(MANY_DEGREES if self.runs.is_stated.all() else max(1, self.degrees_of_freedom), 0.975))

    def estimated_sigma(self) -> Array:
        """Return `sigma` with each value that is not stated estimated anew, from the residuals of its output."""
        runs, sizes, estimated = self.runs, self.runs.sizes, ~self.runs.is_stated & self.used
        squares, freedom = (
            np.bincount(runs.output, np.where(estimated, part, 0), len(runs.outputs))
            for part in (np.square(np.nan_to_num(self.residuals) / sizes), 1 - self.leverage)
        )
        is_exact = not freedom.sum() > 0.1  # an exact fit leaves no residual to estimate from
        pooled = np.mean(np.square(self.sigma / sizes)[self.used]) if is_exact else squares.sum() / freedom.sum()
        own = np.sqrt((squares + _POOLING * pooled) / (freedom + _POOLING))
        return np.where(estimated, np.maximum(own, 1e-15)[runs.output] * sizes, self.sigma)


def initial_sigma(runs: Runs) -> Array:
    """Return each reading's stated uncertainty, or else the share of its output's size that is typical of those."""
    share = np.median((runs.stated / runs.sizes)[runs.is_stated]) if runs.is_stated.any() else _FIRST_UNCERTAINTY
    return np.where(runs.is_stated, runs.stated, runs.sizes * share)


def reweighted(runs: Runs, x: Array, sigma: Array, most_steps: int) -> Estimate:
    """Return the estimate near `x`, by iteratively reweighted least squares. Each round may take `most_steps`."""
    for _ in range(_MOST_ROUNDS):
        x = LeastSquares(runs, 1 / sigma).refined(x, most_steps)
        estimate = Estimate(runs, x, sigma)
        sigma = estimate.estimated_sigma()
        if np.ptp(np.log(sigma[estimate.used] / estimate.sigma[estimate.used])) < _WEIGHT_TOLERANCE:
            break
    return Estimate(runs, x, sigma)


def model_errors(jacobian: Array, covariance: Array) -> Array:
    """Return the standard error of the model's value in each row of a Jacobian, by linear propagation."""
    return np.asarray(np.sqrt(np.einsum("rp,pq,rq->r", jacobian, covariance, jacobian).clip(0)))
