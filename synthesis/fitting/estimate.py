"""A fit with its weights, and what the slopes there say of each unknown."""

from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from objectives.machine import Array, Mask
from synthesis.fitting import search
from synthesis.fitting.runs import Runs
from synthesis.fitting.step_choice import jacobian_error

# Each output's scatter leans on that of the others, relative to their sizes, as if it had so many more readings.
# Else an output with few readings could be fitted exactly, and outweigh all the rest.
_POOLING = 2.0


class Estimate:
    """`scatter` is each reading's standard uncertainty, given or found. One that is left out has an infinite one."""

    def __init__(self, runs: Runs, x: Array, scatter: Array) -> None:
        self.runs, self.x, self.scatter = runs, x, scatter
        self.model, self.slopes = runs.predicted(x[None])[0], runs.slopes(x)
        self.used = np.isfinite(scatter)
        self.residuals = runs.readings - self.model
        self.weighted = np.nan_to_num(self.residuals / scatter)
        slopes = self.slopes / scatter[:, None]
        sizes = np.linalg.norm(slopes, axis=0)
        round_off = runs.noise**0.5 * np.linalg.norm(np.nan_to_num(self.model) / scatter)
        self.idle: Mask = sizes * (runs.high - runs.low) <= round_off
        self._sizes = np.where(self.idle, 1 / (runs.high - runs.low), sizes)
        padded = np.vstack([slopes / self._sizes * ~self.idle, np.zeros((len(x), len(x)))])
        left, singular, self._ways = np.linalg.svd(padded, full_matrices=False)
        self._seen = singular > jacobian_error(runs.noise)
        self.basis, self._singular = left[: len(scatter), self._seen], singular[self._seen]
        self.leverage = np.square(self.basis).sum(axis=1)
        self.freedom = int(self.used.sum() - self._seen.sum())

    @property
    def cost(self) -> float:
        return float(self.weighted @ self.weighted)

    @cached_property
    def covariance(self) -> Array:
        """Of what the readings can see."""
        root = self._ways[self._seen] / self._singular[:, None] / self._sizes
        return np.asarray(root.T @ root)

    @property
    def blind(self) -> Array:
        """The changes of the unknowns, a row each, that move no reading."""
        return np.asarray(self._ways[~self._seen] / self._sizes)

    @property
    def hidden(self) -> Mask:
        """The unknowns that take part in those."""
        return np.asarray(np.linalg.norm(self._ways[~self._seen], axis=0) > 1e-3)

    @property
    def coverage(self) -> float:
        """The standard errors in half of a 95 % interval."""
        return float(stdtrit(max(1, self.freedom) if np.isnan(self.runs.given).any() else 1e9, 0.975))

    def found_scatter(self) -> Array:
        """Where none is given: from each output's residuals, over the freedom that the fit has left them."""
        runs, sizes = self.runs, typical_sizes(self.runs)
        open_rows = np.isnan(runs.given) & self.used
        squares, freedom = (
            np.bincount(runs.output, np.where(open_rows, part, 0), len(runs.outputs))
            for part in (np.square(np.nan_to_num(self.residuals) / sizes), 1 - self.leverage)
        )
        pooled = (
            squares.sum() / freedom.sum()
            if freedom.sum() > 0.1
            else np.mean(np.square(self.scatter / sizes)[self.used])
        )
        own = np.sqrt((squares + _POOLING * pooled) / (freedom + _POOLING))
        return np.where(open_rows, np.maximum(own, 1e-15)[runs.output] * sizes, self.scatter)


def typical_sizes(runs: Runs) -> Array:
    """For each reading, the root mean square of its output's."""
    sizes = np.sqrt(np.bincount(runs.output, np.square(runs.readings)) / np.bincount(runs.output))
    return np.asarray(np.where(sizes > 0, sizes, 1.0)[runs.output])


def first_scatter(runs: Runs) -> Array:
    """Where none is given, the same share of each output's size: that of those given, or else a usual 2 %."""
    sizes, known = typical_sizes(runs), ~np.isnan(runs.given)
    return np.where(known, runs.given, sizes * (np.median((runs.given / sizes)[known]) if known.any() else 0.02))


def settled(runs: Runs, start: Array, scatter: Array, most: int) -> Estimate:
    """Fits and weighs in turn, until the weights stay."""
    for _ in range(8):
        start = search.finished(runs, 1 / scatter, start, most)
        estimate = Estimate(runs, start, scatter)
        scatter = estimate.found_scatter()
        if np.ptp(np.log(scatter[estimate.used] / estimate.scatter[estimate.used])) < 0.01:
            break
    return Estimate(runs, start, scatter)
