"""What holds designs back. A suspect is eased, and counts only if a local search then finds a better design."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from constraints.limit import Bound
from objectives.machine import Array, Index, Mask
from synthesis.problem.fidelity import Scored
from synthesis.results import verdict
from synthesis.results.findings import ActiveConstraint, Side
from synthesis.search import fronts
from synthesis.search.archive import Archive, Scores
from synthesis.search.points import Points
from synthesis.search.space import Space
from synthesis.search.sqp.solver import Descent, Goal, descend
from synthesis.study.study import Study
from synthesis.study.variables import Continuous, Listed, Stepped, Variable

_ACTIVE = 1e-4  # a design with less margin sits on the limit
_EASINGS = (0.01, 0.1, 0.5, 0.99)  # a discrete choice may need more than the first before it pays
_MOST_NEIGHBOURS = 2000
_MOST_STARTS = 24
_LEAST_GAIN = 1e-6  # of an objective's span
_EVALUATIONS = 20_000
_SIDES: tuple[Side, Side] = ("min", "max")


def range_ends(space: Space, x: Array) -> list[tuple[ActiveConstraint, Mask]]:
    """Each end of a range on which designs sit, with those designs."""
    found, values = [], space.decode(x)
    for variable in (variable for variable in space.variables if not isinstance(variable, Listed)):
        ends = variable.extent[variable.name]
        for side, end in zip(_SIDES, ends.tolist(), strict=True):
            close = np.abs(values[variable.name] - end) <= 1e-6 * min(np.ptp(ends), abs(end) or np.inf)
            found += (
                [(ActiveConstraint(variable.name, "range", side, end, float(close.mean())), close)]
                if close.any()
                else []
            )
    return found


class _Suspect(NamedTuple):
    hold: ActiveConstraint
    bound: Bound
    column: int
    held: Mask
    easings: tuple[float, ...]


def holds(problem: Scored, space: Space, front: Points, typical: Array | float) -> tuple[ActiveConstraint, ...]:
    held = _held_by_limits(problem, space, front)
    easings = _EASINGS if len(space.discrete) else _EASINGS[:1]
    suspects = [
        _Suspect(ActiveConstraint(name, "limit", b.side, b.value, float(held[:, k].mean())), b, k, held[:, k], easings)
        for k, (name, b) in enumerate(problem.bounds)
        if held[:, k].any()
    ]
    # Past a hard limit there is no design to compare with.
    on_hard = [s.hold for s in suspects if s.bound.kind == "hard" and (front.margins[:, s.column] < _ACTIVE).any()]
    trial = _Trial(problem, space, front, typical)
    found = trial.confirm([s for s in suspects if s.bound.kind != "hard"] + trial.ranges)
    return tuple(sorted([*on_hard, *found], key=lambda hold: (-hold.share, -max(hold.gains.values(), default=0.0))))


def _held_by_limits(problem: Scored, space: Space, front: Points) -> Mask:
    """A design sits on a limit, or has a discrete neighbour that would join the front but breaks it."""
    held = np.abs(front.margins) < _ACTIVE
    neighbours = [space.neighbours(x)[: _MOST_NEIGHBOURS // len(front)] for x in front.x]
    owner = np.repeat(np.arange(len(front)), [len(x) for x in neighbours])
    if len(owner):
        costs, margins = problem.score(space.decode(np.concatenate(neighbours)), len(owner))
        better = np.all(np.any(costs < front.costs, axis=2), axis=1)
        np.logical_or.at(held, owner[better], verdict.broken(margins[better, 0]))
    return held


def _widened(study: Study, variable: Variable, side: Side) -> Variable | None:
    """By a step, or by 1 %. None if no machine can have a value out there."""
    low, high = variable.extent[variable.name].tolist()
    end = low if side == "min" else high
    room = variable.step if isinstance(variable, Stepped) else _EASINGS[0] * (abs(end) or high - low)
    beyond = end - room if side == "min" else end + room
    if not study.entries[variable.name].allows(np.asarray(beyond)):
        return None
    if isinstance(variable, Stepped):
        return replace(variable, low=min(low, beyond), count=variable.count + 1)
    return Continuous(variable.name, min(low, beyond), max(high, beyond))


class _Trial:
    """Searches a space that is wider where designs sit on a range's end. The old ends are then limits."""

    def __init__(self, problem: Scored, space: Space, front: Points, typical: Array | float) -> None:
        self._problem, self._front = problem, front
        self._span = fronts.frame(front.costs, typical)[1]
        variables, self.ranges = {variable.name: variable for variable in space.variables}, list[_Suspect]()
        for hold, sitting in range_ends(space, front.x):
            if wider := _widened(problem.study, variables[hold.name], hold.side):
                room = abs(wider.extent[hold.name].item(_SIDES.index(hold.side)) - hold.value)
                bound = Bound(hold.side, hold.value, "study", scale=room / _EASINGS[0])
                column = len(problem.bounds) + len(self.ranges)
                self.ranges.append(_Suspect(hold, bound, column, sitting, (room / bound.size,)))
                variables[hold.name] = wider
        self._space = Space(list(variables.values()))
        self._x = self._space.snap(self._space.locate(space.decode(front.x)))
        self._archive = Archive(self._space, self._score, _EVALUATIONS, problem.noise)

    def _score(self, x: Array, branched: bool) -> Scores:
        values = self._space.decode(x)
        costs, margins = self._problem.score(values, len(x), branched)
        ends = [np.broadcast_to(s.bound.margin(values[s.hold.name])[:, None], costs.shape[:2]) for s in self.ranges]
        return costs, np.dstack([margins, *ends])

    def confirm(self, suspects: list[_Suspect]) -> Iterator[ActiveConstraint]:
        """Those that pay, each with the least easing that does."""
        for level in range(len(_EASINGS)):
            suspects = [suspect for suspect in suspects if level < len(suspect.easings)]
            tries = [list(self._descents(suspect, suspect.easings[level])) for suspect in suspects]
            descend(self._archive, [descent for own in tries for _, descent in own], _EVALUATIONS)
            gains = [self._gains(suspect, own) for suspect, own in zip(suspects, tries, strict=True)]
            for suspect, gain in zip(suspects, gains, strict=True):
                if gain:
                    yield suspect.hold._replace(eased=suspect.bound.value_at(-suspect.easings[level]), gains=gain)
            suspects = [suspect for suspect, gain in zip(suspects, gains, strict=True) if not gain]

    def _descents(self, suspect: _Suspect, easing: float) -> Iterator[tuple[int, Descent]]:
        """From the middle one of the designs that it holds, and from those that are the front's ends."""
        costs, rows = self._front.costs, np.flatnonzero(suspect.held)
        count, middle = costs.shape[1], int(rows[fronts.balanced(costs[rows])])
        aims: list[tuple[int, Index]] = [(middle, np.arange(count))]
        for cost in range(count if count > 1 else 0):
            best = int(rows[costs[rows, cost].argmin()])
            if costs[best, cost] <= costs[:, cost].min() + _LEAST_GAIN * self._span[cost]:
                aims.append((best, np.array([cost])))
        for row, aimed in aims:

            def view(own: Array, margins: Array, row: int = row, aimed: Index = aimed) -> Scores:
                no_worse = ((costs[row] - own) / self._span + 0.1 * _LEAST_GAIN)[..., aimed if len(aimed) > 1 else []]
                return own, np.dstack([margins + easing * (np.arange(margins.shape[2]) == suspect.column), no_worse])

            weights = np.isin(np.arange(count), aimed) / self._span
            goal = Goal(weights[:, None], np.array([-weights @ costs[row]]), 0.1 * _LEAST_GAIN, view)
            for start in self._starts(row):
                yield row, Descent(self._archive, start, goal, iterations=10, radius=0.05)

    def _starts(self, row: int) -> Array:
        """A lone optimum can afford the neighbours of its neighbours."""
        near = [self._x[row : row + 1], self._space.neighbours(self._x[row])]
        near += [self._space.neighbours(x) for x in near[1]] if len(self._front) == 1 else []
        starts = np.unique(np.concatenate(near), axis=0)
        steps = (np.abs(starts - self._x[row]) * [variable.count for variable in self._space.variables]).sum(axis=1)
        return np.asarray(
            starts[np.argsort(steps, kind="stable")[: _MOST_STARTS // (1 if len(self._front) == 1 else 3)]]
        )

    def _gains(self, suspect: _Suspect, tries: list[tuple[int, Descent]]) -> dict[str, float]:
        """Of the first design that was bettered by going past the bound: each objective's gain, as a share."""
        for aim in dict.fromkeys(row for row, _ in tries):
            past = [
                descent
                for row, descent in tries
                if row == aim and descent.best and verdict.broken(descent.best.margins[0, suspect.column])
            ]
            best = min(past, key=lambda descent: descent.cost, default=None)
            if best is None or best.best is None or best.cost > -_LEAST_GAIN:
                continue
            before, after = self._front.costs[aim], best.best.costs[0]
            sizes = np.where(before != 0, np.abs(before), self._span)
            gained = zip(self._problem.study.objectives, before - after, sizes, self._span, strict=True)
            return {o.name: float(gain / size) for o, gain, size, span in gained if gain > _LEAST_GAIN * span}
        return {}
