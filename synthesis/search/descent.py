"""Local search: sequential quadratic programming in a trust region, many searches side by side.

Each search minimises the highest of several cost rows, and keeps the margins positive. To follow a kink,
its model has a plane for each known branch, and keeps the planes of the last few points for the kinks
that hide inside a machine. See docs/search.md.
"""

from collections import deque
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Mask
from synthesis.search.ledger import Ledger, Scores
from synthesis.search.points import Points
from synthesis.search.quadratic import Step, best_step
from synthesis.search.tangents import Planes, Tangent, planes_at, tangent_of, updated_hessian

_CLEARANCE = 1e-8  # the margin aimed for, so that a design ends on the feasible side
_STRIKES = 2  # steps in a row that may fail to improve


class Goal(NamedTuple):
    """The cost rows are `costs @ weights + offsets`."""

    weights: Array
    offsets: Array
    tolerance: float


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

    def _search(self, iterations: int, radius: float) -> Generator[Array, Scores, None]:
        """Yields the positions that it needs, and is sent their scores."""
        here = yield from self._measure(self._start[self._free])
        if here is None or not len(self._free):
            return
        size, rows = len(self._free), self._rows
        others: deque[Tangent] = deque(maxlen=min(size + 2, 8))
        # A first guess that suits power laws, whose curvature goes with the square of their slope.
        hessian, penalty = np.diag(0.1 + np.square(here.slopes[:rows]).max(axis=0)), 1e-3
        anchor, strikes, stride = here, 0, radius
        for _ in range(iterations):
            planes = planes_at(here, others)
            is_cost = planes.rows < rows
            step = self._step(planes, is_cost, hessian, here.x, radius)
            if step is None:
                return
            pull = 2 * step.weights[~is_cost].sum()
            penalty = max(0.5 * (penalty + pull), pull)
            foreseen = planes.values + planes.slopes @ step.move
            promise = (
                self._merit(here.values, penalty)
                - foreseen[is_cost].max()
                - penalty * foreseen[~is_cost].max(initial=0.0)
            )
            length = np.abs(step.move).max()
            settled = promise < self._tolerance * min(1.0, radius / 0.01) and self._is_feasible(here)
            if settled or length < 1e-12:
                if strikes == 0:
                    return
                here, strikes, radius = anchor, 0, 0.3 * stride
                continue

            trial = yield from self._measure(_onto_bounds(here.x + step.move))
            if trial is None:
                radius = 0.3 * length
                continue
            hessian = updated_hessian(hessian, planes, step.weights, trial, [here, *reversed(others)])
            others.append(here)
            stride = length if strikes == 0 else stride
            gain = self._merit(anchor.values, penalty) - self._merit(trial.values, penalty)
            if gain > 0:
                here, anchor, strikes = trial, trial, 0
                radius = min(0.5, max(radius, 2.5 * length)) if gain > 0.5 * promise else radius
            elif strikes < _STRIKES:  # a step along a curved valley leaves it, and the next ones return
                here, strikes, radius = trial, strikes + 1, 0.5 * length
            else:
                others.append(trial)
                here, strikes, radius = anchor, 0, 0.3 * stride
            if radius < self._probe and strikes == 0:
                return

    def _measure(self, position: Array) -> Generator[Array, Scores, Tangent | None]:
        """The point and its slopes. A probe that fails, or would leave the box, goes the other way."""
        size = len(position)
        shifts = np.where(position + self._probe > 1, -self._probe, self._probe)
        for attempt in range(2):
            x = np.repeat(self._start[None], size + 1, axis=0)
            x[:, self._free] = position
            x[np.arange(1, size + 1), self._free] += shifts
            costs, margins = yield x
            table = np.concatenate([costs @ self._goal.weights + self._goal.offsets, self._clearance - margins], axis=2)
            failed = ~np.isfinite(table[:, 0]).all(axis=1)
            if failed[0]:
                return None
            if (cost := table[0, 0, : self._rows].max()) < self.cost and (margins[0, 0] >= 0).all():
                self.best, self.cost = Points(x[:1], costs[:1, 0].copy(), margins[:1, 0].copy()), cost
            turned = failed[1:] & (position - shifts >= 0) & (position - shifts <= 1)
            if attempt or not turned.any():
                break
            shifts = np.where(turned, -shifts, shifts)
        table[failed] = table[0]
        return tangent_of(position, table, shifts)

    def _is_feasible(self, point: Tangent) -> bool:
        return bool((point.values[self._rows :] <= self._clearance).all())

    def _merit(self, values: Array, penalty: float) -> float:
        return float(values[: self._rows].max() + penalty * values[self._rows :].max(initial=0.0))

    def _step(self, planes: Planes, is_cost: Mask, hessian: Array, x: Array, radius: float) -> Step | None:
        """Where the limits can't be met within the trust region, go part of the way."""
        low, high = np.maximum(-x, -radius), np.minimum(1 - x, radius)
        values = planes.values - is_cost * planes.values[is_cost].max()
        lack = np.where(is_cost, 0.0, np.maximum(values, 0.0))
        needed = np.minimum(lack, self._clearance)  # a limit that is flat, or an equality, has no room to clear
        for forgiven in (0.0, needed, 0.5 * lack, 0.8 * lack, 0.95 * lack, 0.995 * lack):
            if (step := best_step(values - forgiven, planes.slopes, is_cost, hessian, low, high)) is not None:
                return step
        return None


def _onto_bounds(position: Array) -> Array:
    return np.where(position < 1e-11, 0.0, np.where(position > 1 - 1e-11, 1.0, position))


def descend(ledger: Ledger, descents: Sequence[Descent], until: float) -> None:
    """Run them side by side, a batch for each round, until they end or the ledger has used `until`."""
    waiting = [(descent, next(descent.steps)) for descent in descents]
    while waiting:
        each = len(waiting[0][1])
        waiting = waiting[: max(0, int(min(until, ledger.budget)) - ledger.used) // each]
        if not waiting:
            return
        x = np.concatenate([request for _, request in waiting])
        costs, margins = ledger.score(x, branched=True)
        served, waiting = waiting, []
        with np.errstate(all="ignore"):  # a step into overflow is rejected like any other
            for index, (descent, _) in enumerate(served):
                own = slice(index * each, (index + 1) * each)
                try:
                    waiting.append((descent, descent.steps.send((costs[own], margins[own]))))
                except StopIteration:
                    continue
