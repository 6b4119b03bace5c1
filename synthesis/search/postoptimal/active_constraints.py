"""The active constraints of the best designs: the limits, and the ends of ranges, that keep them from being better.

A candidate is relaxed a little, and counts only if a local search then finds a better design.

The best designs are a `front` of positions `x` in the unit box `space`. They have costs (objectives to minimise) and a
margin to each bound (one side of a limit), which is relative to the bound's size and negative if it is broken. An
easing is the share of that size by which a bound is relaxed. A hard bound can't be relaxed. A cost's span is its range
over the front, and its spread is its typical variation over random designs.
"""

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
from synthesis.search.sqp.solver import Goal, LocalSearch, solve
from synthesis.study.study import Study
from synthesis.study.variables import Continuous, Listed, Stepped, Variable

_ACTIVE = 1e-4
"""The margin within which a design sits on a limit."""
_AT_END = 1e-6
"""The share of a range within which a design sits on its end."""
_EASINGS = (0.01, 0.1, 0.5, 0.99)
"""The easings to try in turn. A discrete choice may need more than the first before it pays."""
_LEAST_GAIN = 1e-6
"""The least gain that counts, as a share of an objective's span. Less is the local search's own error."""
_TOLERANCE = 0.1 * _LEAST_GAIN
"""The tolerance of the local searches, which is also the slack on the objectives that must get no worse."""
# These keep the analysis short beside the search itself.
_MOST_NEIGHBOURS, _EVALUATIONS = 2000, 20_000
"""The most discrete neighbours to evaluate, and the evaluation budget of all the local searches."""
_OPTIMUM_STARTS, _FRONT_STARTS = 24, 8
"""The most starts for a single optimum, and for each of the several designs that are tried on a front."""
_ITERATIONS, _RADIUS = 10, 0.05
"""The iterations and first trust radius of each local search, which starts close to its answer."""
_SIDES: tuple[Side, Side] = ("min", "max")


def range_ends(space: Space, x: Array) -> list[tuple[ActiveConstraint, Mask]]:
    """Return each end of a variable's range on which designs sit, with those designs."""
    found, values = [], space.decode(x)
    for variable in (variable for variable in space.variables if not isinstance(variable, Listed)):
        ends = variable.extent[variable.name]
        for side, end in zip(_SIDES, ends.tolist(), strict=True):
            close = np.abs(values[variable.name] - end) <= _AT_END * min(np.ptp(ends), abs(end) or np.inf)
            if close.any():
                found.append((ActiveConstraint(variable.name, "range", side, end, float(close.mean())), close))
    return found


class _Candidate(NamedTuple):
    """A constraint that may be active, with its column of the margins, the designs that it limits, and its easings."""

    constraint: ActiveConstraint
    bound: Bound
    column: int
    limited: Mask
    easings: tuple[float, ...]


def find(problem: Scored, space: Space, front: Points, spread: Array | float) -> tuple[ActiveConstraint, ...]:
    """Return the active constraints of a front, the most widely shared first. `spread` is that of the costs."""
    limited = _limited_by(problem, space, front)
    easings = _EASINGS if len(space.discrete) else _EASINGS[:1]
    relaxation, on_hard, candidates = _Relaxation(problem, space, front, spread), [], []
    for column in np.flatnonzero(limited.any(axis=0)).tolist():
        name, bound = problem.bounds[column]
        constraint = ActiveConstraint(name, "limit", bound.side, bound.value, float(limited[:, column].mean()))
        if bound.kind != "hard":
            candidates.append(_Candidate(constraint, bound, column, limited[:, column], easings))
        elif (front.margins[:, column] < _ACTIVE).any():  # past a hard limit there is no design to compare with
            on_hard.append(constraint)
    found = [*on_hard, *relaxation.confirm(candidates + relaxation.ranges)]
    return tuple(sorted(found, key=lambda active: (-active.share, -max(active.gains.values(), default=0.0))))


def _limited_by(problem: Scored, space: Space, front: Points) -> Mask:
    """Return, by design and bound, whether it sits on the bound or has a better discrete neighbour that breaks it."""
    limited = np.abs(front.margins) < _ACTIVE
    neighbours = [space.neighbours(x)[: _MOST_NEIGHBOURS // len(front)] for x in front.x]
    owner = np.repeat(np.arange(len(front)), [len(x) for x in neighbours])
    if len(owner):
        costs, margins = problem.score(space.decode(np.concatenate(neighbours)), len(owner))
        better = np.all(np.any(costs < front.costs, axis=2), axis=1)
        np.logical_or.at(limited, owner[better], verdict.broken(margins[better, 0]))
    return limited


def _widened(study: Study, variable: Variable, side: Side) -> Variable | None:
    """Return a variable with its range widened by a step or by 1 %, or None if no machine can have such a value."""
    low, high = variable.extent[variable.name].tolist()
    end = low if side == "min" else high
    widening = variable.step if isinstance(variable, Stepped) else _EASINGS[0] * (abs(end) or high - low)
    beyond = end - widening if side == "min" else end + widening
    if not study.entries[variable.name].allows(np.asarray(beyond)):
        return None
    if isinstance(variable, Stepped):
        return replace(variable, low=min(low, beyond), count=variable.count + 1)
    return Continuous(variable.name, min(low, beyond), max(high, beyond))


class _Relaxation:
    """Local searches in a space that is wider where designs sit on a range's end. The old ends are then limits."""

    def __init__(self, problem: Scored, space: Space, front: Points, spread: Array | float) -> None:
        self._problem, self._front = problem, front
        self._span = fronts.ideal_and_span(front.costs, spread)[1]
        variables, self.ranges = {variable.name: variable for variable in space.variables}, list[_Candidate]()
        for constraint, sitting in range_ends(space, front.x):
            if wider := _widened(problem.study, variables[constraint.name], constraint.side):
                widening = abs(wider.extent[constraint.name].item(_SIDES.index(constraint.side)) - constraint.value)
                bound = Bound(constraint.side, constraint.value, "study", scale=widening / _EASINGS[0])
                column = len(problem.bounds) + len(self.ranges)
                self.ranges.append(_Candidate(constraint, bound, column, sitting, (widening / bound.size,)))
                variables[constraint.name] = wider
        self._space = Space(list(variables.values()))
        self._x = self._space.snap(self._space.locate(space.decode(front.x)))
        self._archive = Archive(self._space, self._score, _EVALUATIONS, problem.noise)

    def _score(self, x: Array, branched: bool) -> Scores:
        """Return the costs and margins, with a further margin to each old end of a widened range."""
        values = self._space.decode(x)
        costs, margins = self._problem.score(values, len(x), branched)
        to_ends = (end.bound.margin(values[end.constraint.name]) for end in self.ranges)
        return costs, np.dstack([margins, *(np.broadcast_to(own[:, None], costs.shape[:2]) for own in to_ends)])

    def confirm(self, candidates: list[_Candidate]) -> Iterator[ActiveConstraint]:
        """Yield the candidates whose relaxation pays, each with the least easing that does."""
        for level in range(len(_EASINGS)):
            candidates = [candidate for candidate in candidates if level < len(candidate.easings)]
            tries = [list(self._searches(candidate, candidate.easings[level])) for candidate in candidates]
            solve(self._archive, [search for own in tries for _, search in own], _EVALUATIONS)
            unconfirmed = []
            for candidate, own in zip(candidates, tries, strict=True):
                if gains := self._gains(candidate, own):
                    eased = candidate.bound.value_at(-candidate.easings[level])
                    yield candidate.constraint._replace(eased=eased, gains=gains)
                else:
                    unconfirmed.append(candidate)
            candidates = unconfirmed

    def _searches(self, candidate: _Candidate, easing: float) -> Iterator[tuple[int, LocalSearch]]:
        """Yield searches from the middle one of the designs that it limits, and from those at the front's ends.

        Each comes with its design's row. From the middle, it minimises the sum of the costs while none gets worse. From
        an end, it minimises the cost in which that design is best. Its goal is 0 at the design, so a gain is negative.
        """
        costs, rows = self._front.costs, np.flatnonzero(candidate.limited)
        count, middle = costs.shape[1], int(rows[fronts.compromise(costs[rows])])
        aims: list[tuple[int, Index]] = [(middle, np.arange(count))]
        for cost in range(count if count > 1 else 0):
            best = int(rows[costs[rows, cost].argmin()])
            if costs[best, cost] <= costs[:, cost].min() + _LEAST_GAIN * self._span[cost]:
                aims.append((best, np.array([cost])))
        for row, aimed in aims:

            def transform(own: Array, margins: Array, row: int = row, aimed: Index = aimed) -> Scores:
                no_worse = ((costs[row] - own) / self._span + _TOLERANCE)[..., aimed if len(aimed) > 1 else []]
                return own, np.dstack([margins + easing * (np.arange(margins.shape[2]) == candidate.column), no_worse])

            weights = np.isin(np.arange(count), aimed) / self._span
            goal = Goal(weights[:, None], np.array([-weights @ costs[row]]), _TOLERANCE, transform)
            for start in self._starts(row):
                yield row, LocalSearch(self._archive, start, goal, _ITERATIONS, _RADIUS)

    def _starts(self, row: int) -> Array:
        """Return a design and its discrete neighbours. A lone optimum can afford the neighbours of those too."""
        near = [self._x[row : row + 1], self._space.neighbours(self._x[row])]
        near += [self._space.neighbours(x) for x in near[1]] if len(self._front) == 1 else []
        starts = np.unique(np.concatenate(near), axis=0)
        steps = (np.abs(starts - self._x[row]) * [variable.count for variable in self._space.variables]).sum(axis=1)
        most = _OPTIMUM_STARTS if len(self._front) == 1 else _FRONT_STARTS
        return starts[np.argsort(steps, kind="stable")[:most]]

    def _gains(self, candidate: _Candidate, tries: list[tuple[int, LocalSearch]]) -> dict[str, float]:
        """Return each objective's relative gain, for the first design that was bettered by going past the bound."""
        for aim in dict.fromkeys(row for row, _ in tries):
            own = (search for row, search in tries if row == aim)
            past = (s for s in own if s.best and verdict.broken(s.best.margins[0, candidate.column]))
            best = min(past, key=lambda search: search.cost, default=None)
            if best is None or best.best is None or best.cost > -_LEAST_GAIN:
                continue
            before, after = self._front.costs[aim], best.best.costs[0]
            sizes = np.where(before != 0, np.abs(before), self._span)
            gained = zip(self._problem.study.objectives, before - after, sizes, self._span, strict=True)
            return {o.name: float(gain / size) for o, gain, size, span in gained if gain > _LEAST_GAIN * span}
        return {}
