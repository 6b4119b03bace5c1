"""Finds the least squares within wide ranges: many rough searches side by side, and SciPy's from the best."""

import numpy as np
from scipy.optimize import least_squares

from objectives.machine import Array, Mask
from synthesis.fitting.runs import Runs

_NO_VALUE = 1e4  # the weighted residual of a reading that the model has no value for
_ROUNDS = ((1.0, 12), (0.3, 20), (0.08, 60))  # the share of the starts that goes on, and its iterations
_DECADES = 6  # below the end of a range that reaches zero
_DEEP, _DEEP_DECADES = 0.05, 12  # the share of those draws that goes yet further down, and how far
_AMPLE = 1_000_000  # an effort that pays for second tries
_TRIES, _PATIENCE = 10, 3  # the most of those, and how many in a row may gain nothing


def candidates(runs: Runs, weights: Array, rng: np.random.Generator, effort: int) -> Array:
    """Sets of unknowns at the bottoms of their valleys, the best first. `effort` is about the runs to evaluate."""
    count = int(np.clip(effort / (25 * len(runs.measured.rows) * (len(runs.names) + 1)), 8, 600))
    x = _bottoms(runs, weights, _samples(runs, 12 * count, rng), np.zeros(len(runs.names), bool), count, rng)
    return _retried(runs, weights, x, count // 4 + 8, rng) if effort >= _AMPLE else x


def finished(runs: Runs, weights: Array, start: Array, most: int) -> Array:
    with np.errstate(all="ignore"):
        found = least_squares(
            lambda x: _residuals(runs, weights, x[None])[0],
            start,
            lambda x: weights[:, None] * runs.slopes(x),
            (runs.low, runs.high),
            x_scale="jac",
            ftol=runs.noise / 10,
            xtol=runs.noise,
            gtol=None,
            max_nfev=most,
        ).x
    before, after = _costs(runs, weights, np.array([start, found]))
    return np.asarray(found if after <= before else start)


def _residuals(runs: Runs, weights: Array, x: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(
            np.clip(np.nan_to_num(weights * (runs.predicted(x) - runs.readings), nan=_NO_VALUE), -1e60, 1e60)
        )


@np.errstate(all="ignore")
def _costs(runs: Runs, weights: Array, x: Array) -> Array:
    return np.asarray(np.square(_residuals(runs, weights, x)).sum(axis=1))


def _bottoms(runs: Runs, weights: Array, samples: Array, linear: Mask, count: int, rng: np.random.Generator) -> Array:
    samples = _solved(runs, weights, samples, linear)
    costs = _costs(runs, weights, samples)
    # The best samples often lie on one plateau, so half of the starts are just any that have values.
    order = np.argsort(costs, kind="stable")
    rest = rng.permutation(order[count // 2 : max(count, np.count_nonzero(costs < _NO_VALUE**2))])
    x: Array = samples[np.concatenate([order[: count // 2], rest])]
    for share, iterations in _ROUNDS:
        x = _descended(runs, weights, x[: max(3, int(share * count))], linear, iterations)
    return x


def _retried(runs: Runs, weights: Array, x: Array, count: int, rng: np.random.Generator) -> Array:
    """Keeps some of the best values and draws the others anew, as a false bottom often has most terms right."""
    linear, fruitless = _linear(runs, x[0], rng), 0
    curved = np.flatnonzero(~linear)
    for _ in range(_TRIES if len(curved) else 0):
        fresh = _samples(runs, 12 * count, rng)
        # One term may be doing the work of two, and then the idle one belongs near its values.
        borrowed = rng.choice(x[0, curved], fresh.shape) * rng.lognormal(0, 0.3, fresh.shape)
        fits = (runs.low < borrowed) & (borrowed < runs.high) & ~linear
        fresh = np.where(fits & (rng.random((len(fresh), 1)) < 0.5), borrowed, fresh)
        kept = rng.random(fresh.shape) < rng.choice([0.0, 0.4, 0.7], (len(fresh), 1))
        kept[np.arange(len(fresh)), rng.choice(curved, len(fresh))] = False
        x = np.concatenate([x, _bottoms(runs, weights, np.where(kept, x[0], fresh), linear, count, rng)])
        costs = _costs(runs, weights, x)
        fruitless = 0 if costs.min() < 0.999 * costs[0] else fruitless + 1
        x = x[np.argsort(costs, kind="stable")]
        if fruitless == _PATIENCE:
            break
    return x


@np.errstate(all="ignore")
def _linear(runs: Runs, x: Array, rng: np.random.Generator) -> Mask:
    """Unknowns in which the readings are jointly linear: midway between two sets of them, they are the mean."""
    linear, ends = np.zeros(len(x), bool), _samples(runs, 16, rng).reshape(2, 8, -1)
    for k in range(len(x)):
        linear[k] = True
        first, second, middle = (runs.predicted(np.where(linear, at, x)) for at in (*ends, ends.mean(axis=0)))
        linear[k] = (np.abs(first + second - 2 * middle) <= 1e-9 * (np.abs(first) + np.abs(second))).all()
    return linear


@np.errstate(all="ignore")
def _solved(runs: Runs, weights: Array, x: Array, linear: Mask) -> Array:
    """With the linear unknowns at their least squares, where that is better within their ranges."""
    if not linear.any():
        return x
    own, slopes = _residuals(runs, weights, x), []
    steps = np.where(runs.high - x > x - runs.low, runs.high, runs.low) - x
    for k in np.flatnonzero(linear):
        slopes.append((_residuals(runs, weights, x + steps * (np.arange(len(linear)) == k)) - own) / steps[:, [k]])
    terms = np.stack(slopes, axis=1)
    scale = np.linalg.norm(terms, axis=2, keepdims=True) + 1e-300
    terms = np.nan_to_num(terms / scale, posinf=0, neginf=0)
    normal = terms @ terms.transpose(0, 2, 1) + 1e-13 * np.eye(len(slopes))
    solved = x.copy()
    solved[:, linear] -= np.nan_to_num(np.linalg.solve(normal, terms @ own[..., None]) / scale)[..., 0]
    solved = solved.clip(runs.low, runs.high)
    return np.where((_costs(runs, weights, solved) < np.square(own).sum(axis=1))[:, None], solved, x)


def _samples(runs: Runs, count: int, rng: np.random.Generator) -> Array:
    """Each value is drawn evenly or by decades, as a wide range tells nothing of its unknown's size."""
    low, high, shape = runs.low, runs.high, (count, len(runs.names))
    even = rng.uniform(low, high, shape)
    far = np.asarray(np.where(even > 0, high, low), float)
    near = np.where(low * high > 0, np.where(even > 0, low, high), far * 10.0**-_DECADES)
    place = rng.random(shape)
    place = np.where((place < _DEEP) & (low * high <= 0), -place / _DEEP * _DEEP_DECADES / _DECADES, place)
    with np.errstate(all="ignore"):
        by_decades = np.nan_to_num(near * (far / near) ** place)
    return np.where(rng.random(shape) < rng.choice([0.0, 0.5, 0.5, 1.0], (count, 1)), by_decades, even).clip(low, high)


def _forward_differences(runs: Runs, weights: Array, x: Array, residuals: Array) -> Array:
    """The residuals' Jacobians, as (sets, unknowns, readings). A step that is lost in round-off is lengthened."""
    share, size = runs.noise**0.5, x.shape[1]
    steps, longest = runs.steps(x, share), share * (runs.high - runs.low)
    visible = runs.noise**0.75 * np.abs(weights * runs.readings).max()
    slopes = np.empty((*x.shape, residuals.shape[1]))
    sets, moved = np.indices(x.shape).reshape(2, -1)
    while len(sets):
        step = steps[sets, moved]
        signed = np.where(x[sets, moved] + step > runs.high[moved], -step, step)[:, None]
        changes = _residuals(runs, weights, x[sets] + signed * np.eye(size)[moved]) - residuals[sets]
        slopes[sets, moved] = changes / signed
        steps[sets, moved] = np.minimum(step * runs.noise ** (-1 / 3), longest[moved])
        lost = (np.abs(changes).max(axis=1) <= visible) & (step < longest[moved])
        sets, moved = sets[lost], moved[lost]
    return slopes


@np.errstate(all="ignore")
def _descended(runs: Runs, weights: Array, x: Array, linear: Mask, iterations: int) -> Array:
    """Levenberg and Marquardt's method for all at once, so that the model gets large batches. The best come first."""
    x, size = x.copy(), x.shape[1]
    residuals, damping = _residuals(runs, weights, x), np.full(len(x), 1e-2)
    costs, live = np.square(residuals).sum(axis=1), np.arange(len(x))
    for _ in range(iterations):
        here, own = x[live], residuals[live]
        slopes = _forward_differences(runs, weights, here, own)
        pull = np.einsum("spr,sr->sp", slopes, own)
        slopes[((here <= runs.low) & (pull > 0)) | ((here >= runs.high) & (pull < 0))] = 0
        # An unknown with no slope would else be thrown across its range.
        floor = 1e-3 * np.sqrt(costs[live, None]) / (runs.high - runs.low)
        scale = np.maximum(np.linalg.norm(slopes, axis=2), floor + 1e-300)
        slopes = np.nan_to_num(slopes / scale[..., None], posinf=0, neginf=0)
        factors = damping[live] * np.array([[0.05], [1.0], [20.0]])
        normal = slopes @ slopes.transpose(0, 2, 1) + np.where(linear, 1e-12, factors[..., None])[..., None] * np.eye(
            size
        )
        moves = np.linalg.solve(normal, (slopes @ own[..., None])[None])[..., 0] / scale
        trials = np.clip(here - np.nan_to_num(moves), runs.low, runs.high)
        trials = _solved(runs, weights, trials.reshape(-1, size), linear).reshape(trials.shape)
        tried = _residuals(runs, weights, trials.reshape(-1, size)).reshape(3, len(live), -1)
        best = np.square(tried).sum(axis=2).argmin(axis=0), np.arange(len(live))
        gain = costs[live] - np.square(tried[best]).sum(axis=1)
        better = gain > 0
        damping[live] = np.where(better, np.maximum(factors[best] / 2, 1e-12), 400 * damping[live])
        moved = live[better]
        x[moved], residuals[moved] = trials[best][better], tried[best][better]
        costs[moved] = np.square(residuals[moved]).sum(axis=1)
        if not len(live := live[np.where(better, gain > 1e-7 * costs[live], damping[live] < 1e6)]):
            break
    return np.asarray(x[np.argsort(costs, kind="stable")])
