"""A coordinate search: it scans each variable in turn over its whole range, and narrows every local minimum along it.

That crosses the many valleys of a multimodal problem, in which a local search and evolution both get stuck. The minima
are narrowed by successive parabolic interpolation.

Designs are positions in a unit box, and a line is a set of them that differ in one variable. The `Archive`, which other
methods share, evaluates them, counts those `used` of its `budget`, and keeps the best. `until` is the value of `used`
at which to stop. Costs are the objectives, to be minimised.
"""

import numpy as np

from objectives.machine import Array
from synthesis.search import fronts
from synthesis.search.archive import Archive
from synthesis.search.points import Points
from synthesis.search.progress import progress, slight

_GRID = 48
"""The points of the first grid along a variable. More find narrower valleys, at a higher cost."""
_MOST_LEVELS = 200
"""The number of levels up to which a discrete variable has every level tried."""
_MINIMA = (16, 16, 8, 4, 2)
"""The number of lowest minima that are narrowed in each round."""
_FIRST_PAUSE = 0.03
"""The share of the budget for which the scan pauses after a pass without progress. Each further such pass doubles it.
"""
_TRADE_OFF_POINTS = 6
"""The number of non-dominated points above which a line is taken to lead along the Pareto front."""
_MOST_RESCANNED = 3
"""The most such lines that are scanned again at the end, to spread along the front what the other lines have gained."""


class Scan:
    """A search along one variable at a time, through one of the best designs."""

    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        self._archive, self._rng = archive, rng
        self._pause, self._paused_until = _FIRST_PAUSE, 0.0
        self._axes: list[int] = []  # those left in this pass

    def step(self, until: float) -> None:
        """Go on with a pass over the variables, in random order."""
        archive, rng, self._until = self._archive, self._rng, until
        if not archive.left(until) or archive.used < self._paused_until:
            return
        best = archive.best() if archive.used else archive.evaluate(archive.space.sample(1, rng))
        self._span = fronts.ideal_and_span(best.costs, archive.cost_spread)[1]
        here, trade_offs = best[[int(rng.integers(len(best)))]], []
        self._axes = self._axes or rng.permutation(archive.space.size).tolist()
        while self._axes and archive.left(until):
            line = self._scan_line(here, axis := self._axes.pop())
            here = line[[int(self._merits(line).argmin())]]
            if len(fronts.nondominated(line.costs[line.feasible])) > _TRADE_OFF_POINTS:
                trade_offs.append(axis)
        for axis in trade_offs[:_MOST_RESCANNED]:
            self._scan_line(here, axis)
        if not self._axes and progress(best, archive.best(), archive.cost_spread) < slight(best):
            self._pause, self._paused_until = 2 * self._pause, archive.used + self._pause * archive.budget

    def _scan_line(self, here: Points, axis: int) -> Points:
        """Return the points of a scan through a design, in the order of the variable."""
        count = self._archive.space.variables[axis].count
        grid = np.append((np.arange(_GRID) + self._rng.random()) / _GRID, [0.0, 1.0])
        if 0 < count <= _MOST_LEVELS:
            return self._extended(here, axis, (np.arange(count) + 0.5) / count)
        line = self._extended(here, axis, grid)
        for most in _MINIMA:
            line = self._extended(line, axis, _vertices(line.x[:, axis], self._merits(line), most))
        return line

    def _extended(self, line: Points, axis: int, places: Array) -> Points:
        """Return a line with the new ones of these places evaluated and added, in order."""
        x = np.repeat(line.x[:1], len(places), axis=0)
        x[:, axis] = places
        x = self._archive.space.snap(x)
        x = x[~np.isin(x[:, axis], line.x[:, axis])][: self._archive.left(self._until)]
        line = Points.join([line, self._archive.evaluate(x)]) if len(x) else line
        return line[np.unique(line.x[:, axis], return_index=True)[1]]

    def _merits(self, line: Points) -> Array:
        """Return what is minimised along a line: the sum of normalised costs, or the violation if none is feasible."""
        if not line.feasible.any():
            return line.violation
        return np.where(line.feasible, (line.costs / self._span).sum(axis=1), np.inf)


@np.errstate(all="ignore")
def _vertices(places: Array, merits: Array, most: int) -> Array:
    """Return the vertex of the parabola through each of the lowest minima, or half the way to a failed neighbour."""
    minima = 1 + np.flatnonzero((merits[1:-1] < merits[:-2]) & (merits[1:-1] <= merits[2:]))
    minima = minima[np.argsort(merits[minima], kind="stable")[:most]]
    left, right = places[minima] - places[minima - 1], places[minima + 1] - places[minima]
    fall, rise = merits[minima - 1] - merits[minima], merits[minima + 1] - merits[minima]
    shift = 0.5 * (right**2 * fall - left**2 * rise) / (right * fall + left * rise)
    towards_failure = np.where(np.isinf(fall) & (np.isfinite(rise) | (left > right)), -left, right) / 2
    return places[minima] + np.where(np.isfinite(shift), shift, towards_failure)
