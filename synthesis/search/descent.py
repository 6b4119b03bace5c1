"""Local search: sequential quadratic programming in a trust region, many searches side by side.

Each search minimises the highest of several cost rows, and keeps the margins positive. The tangent planes
of the last few points stay in the model, which lets it follow a kink. See docs/search.md.
"""

from collections import deque
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from synthesis.search.ledger import Ledger
from synthesis.search.points import Points
from synthesis.search.quadratic import Step, best_step

_CLEARANCE = 1e-8  # the margin aimed for, so that a design ends on the feasible side


class Goal(NamedTuple):
    """The cost rows are `costs @ weights + offsets`."""

    weights: Array
    offsets: Array
    tolerance: float


class _Tangent(NamedTuple):
    """The cost rows, then the limits (≤ 0 is good), with their slopes along the continuous variables."""

    x: Array
    values: Array
    slopes: Array


class Descent:
    """`best` is the best feasible point that it has met."""

    def __init__(self, ledger: Ledger, start: Array, goal: Goal, iterations: int, radius: float = 0.1) -> None:
        self.best: Points | None = None
        self.cost = np.inf
        self._start, self._goal, self._free = start, goal, ledger.space.continuous
        self._rows = len(goal.offsets)
        self._probe = np.sqrt(ledger.noise)
        self._clearance = max(_CLEARANCE, 10 * ledger.noise)
        self._tolerance = max(goal.tolerance, ledger.noise)
        self.steps = self._search(iterations, radius)

    def _search(self, iterations: int, radius: float) -> Generator[Array, Points, None]:
        """Yields the positions that it needs, and is sent their scores."""
        here = yield from self._measure(self._start[self._free])
        if here is None or not len(self._free):
            return
        size, rows = len(self._free), self._rows
        others: deque[_Tangent] = deque(maxlen=min(size + 2, 8))
        hessian, penalty = np.eye(size) * 0.1, 1e-3
        for _ in range(iterations):
            values, slopes, origins = self._planes(here, others)
            step = self._step(values, slopes, origins < rows, hessian, here.x, radius)
            if step is None:
                return
            weights = np.bincount(origins, step.weights, len(here.values))
            penalty = max(0.5 * (penalty + 2 * weights[rows:].sum()), 2 * weights[rows:].sum())
            merit = self._merit(here.values, penalty)
            foreseen = values + slopes @ step.move
            promise = merit - foreseen[origins < rows].max() - penalty * foreseen[origins >= rows].max(initial=0.0)
            length = np.abs(step.move).max()
            settled = promise < self._tolerance * min(1.0, radius / 0.01) and self._is_feasible(here)
            if settled or length < 1e-12:
                return

            trial = yield from self._measure(_onto_bounds(here.x + step.move))
            if trial is None:
                radius = 0.3 * length
                continue
            hessian = _updated(hessian, weights, trial, [here, *reversed(others)])
            gain = merit - self._merit(trial.values, penalty)
            if gain > 0:
                others.append(here)
                here, radius = trial, min(0.5, max(radius, 2.5 * length)) if gain > 0.5 * promise else radius
            else:
                others.append(trial)
                radius = 0.6 * length
            if radius < self._probe:
                return

    def _measure(self, position: Array) -> Generator[Array, Points, _Tangent | None]:
        """The point and its slopes. A probe that fails, or would leave the box, goes the other way."""
        size = len(position)
        shifts = np.where(position + self._probe > 1, -self._probe, self._probe)
        for attempt in range(2):
            x = np.repeat(self._start[None], size + 1, axis=0)
            x[:, self._free] = position
            x[np.arange(1, size + 1), self._free] += shifts
            points = yield x
            table = np.concatenate([points.costs @ self._goal.weights + self._goal.offsets, self._clearance - points.margins], axis=1)
            failed = ~np.isfinite(table).all(axis=1)
            if failed[0]:
                return None
            if (cost := table[0, : self._rows].max()) < self.cost and (points.margins[0] >= 0).all():
                self.best, self.cost = points[:1], cost
            turned = failed[1:] & (position - shifts >= 0) & (position - shifts <= 1)
            if attempt or not turned.any():
                break
            shifts = np.where(turned, -shifts, shifts)
        slopes = np.where(failed[1:, None], 0.0, table[1:] - table[0]) / shifts[:, None]
        return _Tangent(position, table[0], slopes.T)

    def _is_feasible(self, point: _Tangent) -> bool:
        return bool((point.values[self._rows :] <= self._clearance).all())

    def _merit(self, values: Array, penalty: float) -> float:
        return float(values[: self._rows].max() + penalty * values[self._rows :].max(initial=0.0))

    @staticmethod
    def _planes(here: _Tangent, others: Sequence[_Tangent]) -> tuple[Array, Array, np.ndarray]:
        """Every row's tangent planes, as values here and slopes, and the row that each belongs to.

        A plane from elsewhere is lowered, more so from far away, so that it can't bar a real descent.
        """
        points = [here, *others]
        slopes = np.array([point.slopes for point in points])
        offsets = here.x - np.array([point.x for point in points])
        errors = np.array([point.values for point in points]) + np.einsum("prv,pv->pr", slopes, offsets) - here.values
        doubt = 0.02 * np.square(offsets).sum(axis=1)[:, None] * np.abs(slopes - here.slopes).sum(axis=2)
        values = here.values - np.maximum(np.abs(errors), doubt)
        # A plane that rises above its function shows a bend the other way, and says nothing about a kink.
        kept = errors <= doubt
        return values[kept], slopes[kept], np.nonzero(kept)[1]

    def _step(self, values: Array, slopes: Array, is_cost: np.ndarray, hessian: Array, x: Array, radius: float) -> Step | None:
        """Where the limits can't be met within the trust region, go part of the way."""
        low, high = np.maximum(-x, -radius), np.minimum(1 - x, radius)
        level = values[is_cost].max()
        values = np.where(is_cost, values - level, values)
        lack = np.where(is_cost, 0.0, np.maximum(values, 0.0))
        needed = np.minimum(lack, self._clearance)  # a limit that is flat, or an equality, has no room to clear
        for forgiven in (0.0, needed, 0.5 * lack, 0.8 * lack, 0.95 * lack, 0.995 * lack):
            if (step := best_step(values - forgiven, slopes, is_cost, hessian, low, high)) is not None:
                return step
        return None


def _onto_bounds(position: Array) -> Array:
    return np.where(position < 1e-11, 0.0, np.where(position > 1 - 1e-11, 1.0, position))


def _updated(hessian: Array, weights: Array, new: _Tangent, earlier: Sequence[_Tangent]) -> Array:
    """Powell's damped BFGS update, from the latest point that no kink separates from the new one."""
    for old in earlier:
        move, turns = new.x - old.x, new.slopes - old.slopes
        bends, sizes = turns @ move, np.abs(turns).sum(axis=1)
        # On a smooth row the trapezoid rule nearly gives the change, and the slope turns along the move.
        misfit = np.abs(new.values - old.values - (old.slopes + 0.5 * turns) @ move)
        kinked = (misfit > 0.2 * np.abs(bends)) | (np.abs(bends) < 0.003 * sizes * np.abs(move).max())
        if (kinked & (weights > 0) & (sizes > 0.3 * np.abs(old.slopes).sum(axis=1))).any():
            continue
        turn, expected = weights @ turns, hessian @ move
        curvature, assumed = turn @ move, expected @ move
        if not assumed > 1e-300:
            continue
        if curvature < 0.2 * assumed:
            share = 0.8 * assumed / (assumed - curvature)
            turn, curvature = share * turn + (1 - share) * expected, 0.2 * assumed
        updated = hessian + np.outer(turn, turn / curvature) - np.outer(expected, expected / assumed)
        return np.asarray(updated + np.eye(len(move)) * (1e-9 + 1e-11 * updated.trace()))
    return hessian


def descend(ledger: Ledger, descents: Sequence[Descent], until: float) -> None:
    """Run them side by side, a batch for each round, until they end or the ledger has used `until`."""
    waiting = [(descent, next(descent.steps)) for descent in descents]
    while waiting:
        each = len(waiting[0][1])
        waiting = waiting[: max(0, int(min(until, ledger.budget)) - ledger.used) // each]
        if not waiting:
            return
        x = np.concatenate([request for _, request in waiting])
        points = ledger.evaluate(x, candidates=np.arange(len(x)) % each == 0)
        served, waiting = waiting, []
        with np.errstate(all="ignore"):  # a step into overflow is rejected like any other
            for index, (descent, _) in enumerate(served):
                try:
                    waiting.append((descent, descent.steps.send(points[index * each : (index + 1) * each])))
                except StopIteration:
                    continue
