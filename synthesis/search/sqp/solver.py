"""Sequential quadratic programming in a trust region (Nocedal and Wright, Numerical Optimization, chapter 18).

Each search minimises the highest of several cost rows over the continuous variables of a unit box, and keeps the
margins, the constraints' values, positive. To follow a kink, its model has a plane for each known smooth branch, and
keeps the planes of the last few points for the kinks that hide inside a machine. Many searches run side by side, so
that the machine's model gets large batches. See docs/search.md.

A row is a cost or a constraint, as a function of the variables, and lower is better in both. A kink is a jump in a
row's gradient, as in max(a, b), whose branches are a and b. A plane is a linearisation of a row or a branch. A stencil
is a point and its finite-difference points. The `Archive` evaluates positions, counts them against the budget, and
knows the model's relative `noise`. Steps are judged by an exact penalty function, the merit.
"""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from synthesis.results import verdict
from synthesis.search.archive import Archive, Scores
from synthesis.search.points import Points
from synthesis.search.sqp.linearisation import Linearisation, linearise, planes_at
from synthesis.search.sqp.state import SHRINK, Proposal, State
from synthesis.search.sqp.subproblem import best_step

USUAL_RADIUS = 0.1
"""The first trust radius: a tenth of each range, over which a linearisation is of use."""
USUAL_SPREAD = 10.0
"""The largest variation of a margin over the whole space that is left unscaled. A margin with more, such as that of a
narrow band, would outweigh the others.
"""
_USUAL_TOLERANCE = 1e-8
"""The default tolerance on a normalised cost. One-sided differences are not much more exact."""
_BACK_OFF, _NOISE_FACTOR = 1e-8, 10
"""A search aims at a margin of `_BACK_OFF`, or `_NOISE_FACTOR` times the noise if that is more, so as to end feasible.
"""
_LEAST_BACK_OFF, _LEAST_STEP, _ON_BOUND = 1e-13, 1e-14, 1e-11
"""The sizes below which a scaled back-off, a step, and a distance to the box's side are only round-off."""
_LEAST_CURVATURE = 0.1
"""The least diagonal entry of the first Hessian, so that a variable with no gradient has a bounded step."""
_LARGEST_BUNDLE = 8
"""The most earlier points that are kept. Each adds its planes to every subproblem."""
_PENALTY_FACTOR = 2  # the penalty must exceed the multipliers' sum for the merit function to be exact
_RELAXATIONS = (0.5, 0.8, 0.95, 0.995)  # shares of the violation that a step may leave, tried in turn
_SMALL_RADIUS = 0.01
"""The trust radius below which the tolerance shrinks with it, as a small predicted reduction may be due to the radius.
"""
_STEEPEST = 3e4
"""The slope, relative to 1 + |value|, above which a finite difference is taken to have crossed a discontinuity."""
_FLAT = 1e-3
"""The ratio of a constraint's gradient to its violation below which it is flat: no step in the box could mend it."""
_JUMP_CURVATURE, _JUMP_SLOPE, _JUMP_TOLERANCE = 3, 0.003, 1e3
"""The factors on the change of a cost's slope along a step, on that slope, and on the tolerance. An unexplained rise
above the sum of these three products is a discontinuity.
"""


class Goal(NamedTuple):
    """What a search minimises: the highest of the rows `costs @ weights + offsets`, to within `tolerance`.

    `transform` changes the costs and margins for this search alone.
    """

    weights: Array
    offsets: Array
    tolerance: float
    transform: Callable[[Array, Array], Scores] | None = None

    @staticmethod
    def sum_over(sizes: Array | float, tolerance: float = _USUAL_TOLERANCE) -> "Goal":
        """Return the goal of the least sum of the costs, each divided by its size."""
        return Goal(1 / np.reshape(sizes, (-1, 1)), np.zeros(1), tolerance)


def usual_iterations(archive: Archive) -> int:
    """Return the default limit on iterations. It grows with the variables, as BFGS learns one direction at a time."""
    return 30 + 5 * len(archive.space.continuous)


class LocalSearch:
    """One SQP search, which `solve` runs.

    `best` is the best feasible point that it has met, and `cost` its goal's value there. It has `ended` unless the
    budget cut it short.
    """

    def __init__(
        self, archive: Archive, start: Array, goal: Goal, iterations: int | None = None, radius: float = USUAL_RADIUS
    ) -> None:
        self.best: Points | None = None
        self.cost, self.ended = np.inf, False
        self._archive, self._goal, self._free = archive, goal, archive.space.continuous
        self._start, self._to_positions = archive.space.linear_coordinates(start)
        self._costs = len(goal.offsets)  # the rows that are costs; the constraints follow
        self._difference_step, self._tolerance = np.sqrt(archive.noise), max(goal.tolerance, archive.noise)
        self._scales: Array | None = None
        self._back_off: Array | float = 0.0  # on the scale of each constraint's row
        self.steps = self._iterate(iterations or usual_iterations(archive), radius)

    def _iterate(self, iterations: int, radius: float) -> Generator[Array, Scores, None]:
        """Run the search. It yields the positions that it needs, and is sent their scores."""
        first = yield from self._linearise(self._start[self._free])
        if first is None or not len(self._free):
            return
        # A first guess that suits power laws, whose curvature goes with the square of their slope.
        hessian = np.diag(_LEAST_CURVATURE + np.square(first.jacobian[: self._costs]).max(axis=0))
        jumps = np.repeat([[-np.inf], [np.inf]], len(self._free), axis=1)
        state = State(first, first, radius, hessian, deque(maxlen=min(len(self._free) + 2, _LARGEST_BUNDLE)), jumps)
        for _ in range(iterations):
            if feasible := self._is_feasible(state.current):
                state.last_feasible = state.current
            if (proposal := self._propose(state)) is None:
                if state.return_to_feasible():
                    continue
                return
            slight = proposal.predicted_reduction < self._tolerance * min(1.0, state.radius / _SMALL_RADIUS)
            if (slight and feasible) or proposal.length < _LEAST_STEP:
                if not state.relaxed_steps:
                    return
                state.return_to_best()
                continue
            x = state.current.x + proposal.step.move
            trial = yield from self._linearise(np.where(x < _ON_BOUND, 0.0, np.where(x > 1 - _ON_BOUND, 1.0, x)))
            if trial is None or self._breaks_flat_constraint(state.current, trial):
                state.radius = SHRINK * proposal.length
            elif not (yield from self._bracket_jump(state, trial)):
                state.step_to(trial, proposal, self._merit(state.best, state) - self._merit(trial, state))
                if state.radius < self._difference_step and not state.relaxed_steps:
                    return

    def _propose(self, state: State) -> Proposal | None:
        """Solve the subproblem, and keep the penalty above its multipliers. Return None if it has no solution.

        Where the constraints can't be met within the trust region, the step goes part of the way.
        """
        x, planes = state.current.x, planes_at(state.current, state.bundle)
        below, above = 0.5 * (state.jumps - x)  # bisection closes in on a jump
        low = np.maximum(np.maximum(-x, -state.radius), np.minimum(below, 0))
        high = np.minimum(np.minimum(1 - x, state.radius), np.maximum(above, 0))
        is_cost = planes.rows < self._costs
        values = np.where(is_cost, planes.values - planes.values[is_cost].max(), planes.values)
        violation = np.where(is_cost, 0.0, np.maximum(values, 0.0))
        back_off = np.append(np.zeros(self._costs), self._back_off)[planes.rows]  # a flat constraint can't give it
        for relaxation in (0.0, np.minimum(violation, back_off), *(share * violation for share in _RELAXATIONS)):
            if step := best_step(values - relaxation, planes.gradients, is_cost, state.hessian, low, high):
                needed = _PENALTY_FACTOR * step.multipliers[~is_cost].sum()
                state.penalty = max(0.5 * (state.penalty + needed), needed)
                predicted = planes.values + planes.gradients @ step.move
                cost, worst = predicted[is_cost].max(), predicted[~is_cost].max(initial=0.0)
                reduction = self._merit(state.current, state) - cost - state.penalty * worst
                return Proposal(planes, step, reduction, np.abs(step.move).max())
        return None

    def _breaks_flat_constraint(self, here: Linearisation, trial: Linearisation) -> bool:
        """Return whether a step has broken a constraint that is flat, as one on a count is. No gradient leads back."""
        before, after = here.values[self._costs :], trial.values[self._costs :]
        flat = np.abs(trial.jacobian[self._costs :]).sum(axis=1) <= _FLAT * after
        return bool(((after > self._back_off) & (before <= self._back_off) & flat).any())

    def _bracket_jump(self, state: State, trial: Linearisation) -> Generator[Array, Scores, bool]:
        """Return whether one variable has made a lone cost jump up, as a price does from one tier to the next.

        An optimum may lie just short of the jump, so that variable is then kept from going so far.
        """
        here, move = state.current, trial.x - state.current.x
        before, after = float(here.jacobian[0] @ move), float(trial.jacobian[0] @ move)
        jump = float(trial.values[0] - here.values[0] - max(before, after))
        smooth = _JUMP_CURVATURE * abs(after - before) + _JUMP_SLOPE * abs(before) + _JUMP_TOLERANCE * self._tolerance
        if not (self._costs == 1 and jump > smooth):
            return False
        table = yield from self._stencil(here.x, move)
        excess = np.nan_to_num(table[1:, 0, 0] - table[0, 0, 0] - here.jacobian[0] * move)
        if abs(excess[axis := excess.argmax()] - jump) > jump / 2:
            return False
        state.jumps[int(move[axis] > 0), axis] = trial.x[axis]
        return True

    def _linearise(self, position: Array) -> Generator[Array, Scores, Linearisation | None]:
        """Return the linearisation at a point, or None if the design has no values.

        A finite difference that fails, meets a jump, or would leave the box, is taken in the other direction.
        """
        shifts = np.where(position + self._difference_step > 1, -self._difference_step, self._difference_step)
        for attempt in range(2):
            table = yield from self._stencil(position, shifts)
            failed = np.asarray(~np.isfinite(table[:, 0]).all(axis=1))
            if failed[0]:
                return None
            steepest = _STEEPEST * self._difference_step * (1 + np.abs(table[0, 0]))
            failed |= (np.abs(table[:, 0] - table[0, 0]) > steepest).any(axis=1)
            turned = failed[1:] & (position - shifts >= 0) & (position - shifts <= 1)
            if attempt or not turned.any():
                break
            shifts = np.where(turned, -shifts, shifts)
        table[failed] = table[0]
        return linearise(position, table, shifts)

    def _stencil(self, position: Array, shifts: Array) -> Generator[Array, Scores, Array]:
        """Return the rows' values at a point and with each variable alone shifted, and note a new best point.

        The shape is (1 + variables, branches, rows).
        """
        x = np.repeat(self._start[None], len(position) + 1, axis=0)
        x[:, self._free] = position
        x[np.arange(1, len(x)), self._free] += shifts
        scores = yield (x := self._to_positions(x))
        costs, margins = self._goal.transform(*scores) if self._goal.transform else scores
        table = np.concatenate([costs @ self._goal.weights + self._goal.offsets, self._constraints(margins)], axis=2)
        cost = table[0, 0, : self._costs].max()
        if -np.inf < cost < self.cost and verdict.met(margins[0, 0]).all():
            self.best, self.cost = Points(x[:1], *(part[:1, 0].copy() for part in scores)), cost
        return table

    def _constraints(self, margins: Array) -> Array:
        """Return the constraints' rows, which should be ≤ 0. A steep margin is scaled down by its spread."""
        if self._scales is None:
            self._scales, spread = np.ones(margins.shape[2]), np.atleast_1d(self._archive.margin_spread)
            self._scales[: len(spread)] = np.maximum(1.0, spread[: margins.shape[2]] / USUAL_SPREAD)
            back_off = max(_BACK_OFF, _NOISE_FACTOR * self._archive.noise)
            self._back_off = np.maximum(back_off / self._scales, _LEAST_BACK_OFF)
        return self._back_off - margins / self._scales

    def _is_feasible(self, point: Linearisation) -> bool:
        """Return whether a point meets every constraint, though perhaps not with the back-off."""
        return bool((point.values[self._costs :] <= self._back_off).all())

    def _merit(self, point: Linearisation, state: State) -> float:
        """Return the highest cost row plus the penalty times the worst violation."""
        return float(point.values[: self._costs].max() + state.penalty * point.values[self._costs :].max(initial=0.0))


def solve(archive: Archive, searches: Sequence[LocalSearch], until: float) -> list[Points]:
    """Run searches side by side, a batch for each round, until they end or the archive has used `until` evaluations.

    Return the best point of each that has met a feasible one.
    """
    waiting, each = [(search, next(search.steps)) for search in searches], archive.space.stencil
    while served := waiting[: archive.left(until) // each]:
        costs, margins = archive.score(np.concatenate([request for _, request in served]), branched=True)
        waiting = []
        with np.errstate(all="ignore"):  # a step into overflow is rejected like any other
            for index, (search, _) in enumerate(served):
                own = slice(index * each, (index + 1) * each)
                try:
                    waiting.append((search, search.steps.send((costs[own], margins[own]))))
                except StopIteration:
                    search.ended = True
    return [search.best for search in searches if search.best]
