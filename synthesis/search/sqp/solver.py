"""Local search: sequential quadratic programming in a trust region, many searches side by side.

Each search minimises the highest of several cost rows, and keeps the margins positive. To follow a kink,
its model has a plane for each known branch, and keeps the planes of the last few points for the kinks
that hide inside a machine. See docs/search.md.
"""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Mask
from synthesis.results import verdict
from synthesis.search.archive import Archive, Scores
from synthesis.search.points import Points
from synthesis.search.sqp.linearisation import Planes, Tangent, planes_at, tangent_of
from synthesis.search.sqp.state import Proposal, Walk
from synthesis.search.sqp.subproblem import Step, best_step

_CLEARANCE = 1e-8  # the margin aimed for, so that a design ends on the feasible side
_STEEPEST = 3e4  # a slope; a probe that rises faster has crossed a jump
_USUAL_SWING = 10.0  # of a margin, over the whole space


class Goal(NamedTuple):
    """The cost rows are `costs @ weights + offsets`. `view` changes the scores for this search alone."""

    weights: Array
    offsets: Array
    tolerance: float
    view: Callable[[Array, Array], Scores] | None = None


class Descent:
    """`best` is the best feasible point that it has met. It has `ended` unless the budget cut it short."""

    def __init__(self, archive: Archive, start: Array, goal: Goal, iterations: int, radius: float = 0.1) -> None:
        self.best: Points | None = None
        self.cost, self.ended = np.inf, False
        self._goal, self._free = goal, archive.space.continuous
        self._start, self._bent = archive.space.straightened(start)
        self._rows = len(goal.offsets)
        self._probe = np.sqrt(archive.noise)
        self._jump = _STEEPEST * self._probe
        self._clearance = max(_CLEARANCE, 10 * archive.noise)
        self._archive = archive
        self._scales: Array | None = None
        self._cleared: Array | float = 0.0  # the clearance, on the scale of each limit's row
        self._tolerance = max(goal.tolerance, archive.noise)
        self.steps = self._search(iterations, radius)

    def _search(self, iterations: int, radius: float) -> Generator[Array, Scores, None]:
        """Yields the positions that it needs, and is sent their scores."""
        first = yield from self._measure(self._start[self._free])
        if first is None or not len(self._free):
            return
        # A first guess that suits power laws, whose curvature goes with the square of their slope.
        hessian = np.diag(0.1 + np.square(first.slopes[: self._rows]).max(axis=0))
        fences = np.repeat([[-np.inf], [np.inf]], len(self._free), axis=1)
        walk = Walk(first, first, radius, radius, hessian, deque(maxlen=min(len(self._free) + 2, 8)), fences)
        for _ in range(iterations):
            walk.refuge = walk.here if self._is_feasible(walk.here) else walk.refuge
            if (proposal := self._propose(walk)) is None:
                if walk.retreat():
                    continue
                return
            if self._has_settled(walk, proposal):
                if not walk.strikes:
                    return
                walk.fall_back()
                continue
            trial = yield from self._measure(_onto_bounds(walk.here.x + proposal.step.move))
            if trial is None or self._hit_a_wall(walk.here, trial):
                walk.radius = 0.3 * proposal.length
            elif (jump := self._jump_between(walk.here, trial)) and (yield from self._fence(walk, trial, jump)):
                continue
            else:
                walk.step_to(trial, proposal, self._merit(walk.anchor, walk) - self._merit(trial, walk))
                if walk.radius < self._probe and not walk.strikes:
                    return

    def _propose(self, walk: Walk) -> Proposal | None:
        """The best step by the planes. It also raises the penalty above what the limits pull with."""
        planes = planes_at(walk.here, walk.others)
        is_cost = planes.rows < self._rows
        if (step := self._step(planes, is_cost, walk)) is None:
            return None
        pull = 2 * step.weights[~is_cost].sum()
        walk.penalty = max(0.5 * (walk.penalty + pull), pull)
        foreseen = planes.values + planes.slopes @ step.move
        promise = (
            self._merit(walk.here, walk) - foreseen[is_cost].max() - walk.penalty * foreseen[~is_cost].max(initial=0.0)
        )
        return Proposal(planes, step, promise, np.abs(step.move).max())

    def _hit_a_wall(self, here: Tangent, trial: Tangent) -> bool:
        """Whether it has broken a limit that is flat there, as one on a count is. No slope leads back from that."""
        newly = (trial.values[self._rows :] > self._cleared) & (here.values[self._rows :] <= self._cleared)
        flat = np.abs(trial.slopes[self._rows :]).sum(axis=1) <= 1e-3 * trial.values[self._rows :]
        return bool((newly & flat).any())

    def _jump_between(self, here: Tangent, trial: Tangent) -> float:
        """By how much a lone cost has jumped up, as a price does from one tier to the next. Zero if it has not."""
        before, after = (float(point.slopes[0] @ (trial.x - here.x)) for point in (here, trial))
        excess = float(trial.values[0] - here.values[0] - max(before, after))
        steep = excess > 3 * abs(after - before) + 0.003 * abs(before) + 1e3 * self._tolerance
        return excess if steep and self._rows == 1 else 0.0

    def _fence(self, walk: Walk, trial: Tangent, jump: float) -> Generator[Array, Scores, bool]:
        """An optimum may lie just short of a jump. If one variable alone makes it, that is kept from going so far."""
        here = walk.here
        moves = trial.x - here.x
        table = yield from self._probed(here.x, moves)
        excess = np.nan_to_num(table[1:, 0, 0] - table[0, 0, 0] - here.slopes[0] * moves)
        if abs(excess[axis := excess.argmax()] - jump) > 0.5 * jump:
            return False
        walk.fences[int(moves[axis] > 0), axis] = trial.x[axis]
        return True

    def _has_settled(self, walk: Walk, proposal: Proposal) -> bool:
        slight = proposal.promise < self._tolerance * min(1.0, walk.radius / 0.01)
        return (slight and self._is_feasible(walk.here)) or proposal.length < 1e-14

    def _measure(self, position: Array) -> Generator[Array, Scores, Tangent | None]:
        """The point and its slopes. A probe that fails, meets a jump, or would leave the box, goes the other way."""
        shifts = np.where(position + self._probe > 1, -self._probe, self._probe)
        for attempt in range(2):
            table = yield from self._probed(position, shifts)
            failed = np.asarray(~np.isfinite(table[:, 0]).all(axis=1))
            if failed[0]:
                return None
            failed |= (np.abs(table[:, 0] - table[0, 0]) > self._jump * (1 + np.abs(table[0, 0]))).any(axis=1)
            turned = failed[1:] & (position - shifts >= 0) & (position - shifts <= 1)
            if attempt or not turned.any():
                break
            shifts = np.where(turned, -shifts, shifts)
        table[failed] = table[0]
        return tangent_of(position, table, shifts)

    def _probed(self, position: Array, shifts: Array) -> Generator[Array, Scores, Array]:
        """The rows as (the point and then each shift alone, branches, rows)."""
        x = np.repeat(self._start[None], len(position) + 1, axis=0)
        x[:, self._free] = position
        x[np.arange(1, len(x)), self._free] += shifts
        scores = yield (x := self._bent(x))
        costs, margins = self._goal.view(*scores) if self._goal.view else scores
        table = np.concatenate([costs @ self._goal.weights + self._goal.offsets, self._lacks(margins)], axis=2)
        cost = table[0, 0, : self._rows].max()
        if -np.inf < cost < self.cost and verdict.met(margins[0, 0]).all():
            self.best, self.cost = Points(x[:1], *(part[:1, 0].copy() for part in scores)), cost
        return table

    def _lacks(self, margins: Array) -> Array:
        """A narrow band makes its margin steep, and would outweigh the other rows. So each is scaled by its swing."""
        if self._scales is None:
            self._scales, swings = np.ones(margins.shape[2]), np.atleast_1d(self._archive.swings)[: margins.shape[2]]
            self._scales[: len(swings)] = np.maximum(1.0, swings / _USUAL_SWING)
            self._cleared = np.maximum(self._clearance / self._scales, 1e-13)
        return np.asarray(self._cleared - margins / self._scales)

    def _is_feasible(self, point: Tangent) -> bool:
        return bool((point.values[self._rows :] <= self._cleared).all())

    def _merit(self, point: Tangent, walk: Walk) -> float:
        return float(point.values[: self._rows].max() + walk.penalty * point.values[self._rows :].max(initial=0.0))

    def _step(self, planes: Planes, is_cost: Mask, walk: Walk) -> Step | None:
        """Where the limits can't be met within the trust region, go part of the way."""
        x, hessian = walk.here.x, walk.hessian
        below, above = 0.5 * (walk.fences - x)  # halving closes in on a jump
        low = np.maximum(np.maximum(-x, -walk.radius), np.minimum(below, 0))
        high = np.minimum(np.minimum(1 - x, walk.radius), np.maximum(above, 0))
        values = planes.values - is_cost * planes.values[is_cost].max()
        lack = np.where(is_cost, 0.0, np.maximum(values, 0.0))
        cleared = np.append(np.zeros(self._rows), self._cleared)[planes.rows]
        needed = np.minimum(lack, cleared)  # a limit that is flat has no room to clear
        for forgiven in (0.0, needed, 0.5 * lack, 0.8 * lack, 0.95 * lack, 0.995 * lack):
            if (step := best_step(values - forgiven, planes.slopes, is_cost, hessian, low, high)) is not None:
                return step
        return None


def _onto_bounds(position: Array) -> Array:
    return np.where(position < 1e-11, 0.0, np.where(position > 1 - 1e-11, 1.0, position))


def descend(archive: Archive, descents: Sequence[Descent], until: float) -> None:
    """Run them side by side, a batch for each round, until they end or the ledger has used `until`."""
    waiting = [(descent, next(descent.steps)) for descent in descents]
    while waiting:
        each = len(waiting[0][1])
        waiting = waiting[: max(0, int(min(until, archive.budget)) - archive.used) // each]
        if not waiting:
            return
        x = np.concatenate([request for _, request in waiting])
        costs, margins = archive.score(x, branched=True)
        served, waiting = waiting, []
        with np.errstate(all="ignore"):  # a step into overflow is rejected like any other
            for index, (descent, _) in enumerate(served):
                own = slice(index * each, (index + 1) * each)
                try:
                    waiting.append((descent, descent.steps.send((costs[own], margins[own]))))
                except StopIteration:
                    descent.ended = True
