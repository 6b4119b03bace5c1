"""Searches each variable in turn over its whole range, and looks into every dip along it.

That crosses the many valleys of a wavy problem, in which a local search and evolution both get stuck.
"""

import numpy as np

from objectives.machine import Array
from synthesis.search import fronts
from synthesis.search.archive import Archive
from synthesis.search.points import Points
from synthesis.search.progress import progress

_SLIGHT = (1e-6, 2e-3)  # of one objective, and of a front
_GRID = 48
_MOST_LEVELS = 200  # a discrete variable with no more has each of them tried
_DIPS = (16, 16, 8, 4, 2)  # how many of the lowest are narrowed, round by round


class Scan:
    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        self._archive, self._rng = archive, rng
        self._rest, self._next = 0.03, 0.0  # a pass in vain doubles the share of the budget until the next
        self._left: list[int] = []  # the variables of this pass

    def step(self, until: float) -> None:
        archive, rng = self._archive, self._rng
        self._until = int(min(until, archive.budget))
        if self._until <= archive.used or archive.used < self._next:
            return
        best = archive.best() if archive.used else archive.evaluate(archive.space.sample(1, rng))
        self._span = fronts.frame(best.costs, archive.typical)[1]
        here, self._left = (
            best[[int(rng.integers(len(best)))]],
            self._left or rng.permutation(archive.space.size).tolist(),
        )
        trading = []
        while self._left and archive.used < self._until:
            line = self._along(here, axis := self._left.pop())
            here = line[[int(self._merits(line).argmin())]]
            trading += [axis] * (len(fronts.undominated(line.costs[line.feasible])) > _GRID / 8)
        for axis in trading[:3]:  # these lead along the front, and so spread what the later ones have gained
            self._along(here, axis)
        if not self._left and progress(best, archive.best(), archive.typical) < _SLIGHT[best.costs.shape[1] > 1]:
            self._rest, self._next = 2 * self._rest, archive.used + self._rest * archive.budget

    def _along(self, here: Points, axis: int) -> Points:
        count, rng = self._archive.space.variables[axis].count, self._rng
        places = np.append((np.arange(_GRID) + rng.random()) / _GRID, [0.0, 1.0])
        if 0 < count <= _MOST_LEVELS:
            places = (np.arange(count) + 0.5) / count
        line = self._with(here, here, axis, places)
        for most in _DIPS if not 0 < count <= _MOST_LEVELS else ():
            line = self._with(line, here, axis, _bottoms(line.x[:, axis], self._merits(line), most))
        return line

    def _with(self, line: Points, here: Points, axis: int, places: Array) -> Points:
        """The line with the new ones of these places, in order."""
        x = np.repeat(here.x, len(places), axis=0)
        x[:, axis] = places
        x = self._archive.space.snap(x)
        x = x[~np.isin(x[:, axis], line.x[:, axis])][: max(0, self._until - self._archive.used)]
        line = Points.join([line, self._archive.evaluate(x)]) if len(x) else line
        return line[np.unique(line.x[:, axis], return_index=True)[1]]

    def _merits(self, line: Points) -> Array:
        if not line.feasible.any():
            return line.violation
        return np.where(line.feasible, (line.costs / self._span).sum(axis=1), np.inf)


@np.errstate(all="ignore")
def _bottoms(places: Array, merits: Array, most: int) -> Array:
    """For the lowest dips, the vertex of the parabola through each. Beside a failed design, half the way to it."""
    dips = 1 + np.flatnonzero((merits[1:-1] < merits[:-2]) & (merits[1:-1] <= merits[2:]))
    dips = dips[np.argsort(merits[dips], kind="stable")[:most]]
    left, right = places[dips] - places[dips - 1], places[dips + 1] - places[dips]
    fall, rise = merits[dips - 1] - merits[dips], merits[dips + 1] - merits[dips]
    shift = 0.5 * (right**2 * fall - left**2 * rise) / (right * fall + left * rise)
    towards_failure = np.where(np.isinf(fall) & (np.isfinite(rise) | (left > right)), -left, right) / 2
    return np.asarray(places[dips] + np.where(np.isfinite(shift), shift, towards_failure))
