"""Local searches towards a Pareto front, each of which turns the several costs into one.

They minimise the augmented achievement scalarising function of Wierzbicki: the largest excess of a normalised cost
over a target, plus a little of their sum (Miettinen, Nonlinear Multiobjective Optimization).

The costs are the objectives, normalised to run from 0 to 1 over the best designs so far, which an `Archive` keeps. A
target is a point in those costs. A `Goal` has its search minimise the highest entry of `costs @ weights + offsets`.
"""

import numpy as np

from objectives.machine import Array, Index
from synthesis.search import fronts
from synthesis.search.archive import Archive
from synthesis.search.sqp.solver import USUAL_RADIUS, Goal, LocalSearch

_AUGMENTATION = 1e-4
"""The weight of the sum of all costs in each goal, so that none is left needlessly high."""
_FIRM_AUGMENTATION = 0.02
"""That weight with three costs or more. Two of them may then fix a design that is needlessly bad in a third, and that
almost nothing dominates. It needs a larger weight to move, and until it has moved it must not count as the front.
"""
_TOLERANCE, _EXTREME_TOLERANCE = 2e-8, 1e-10
"""The tolerances of a search for a target and for an extreme. An extreme's is finer, as it scales the whole front."""
_ITERATIONS = 40
"""The iterations of a search for a target. There are many targets, so each gets fewer than most single optima do."""
WIDE_RADIUS = 0.3  # the first trust region of a search that may start far from the front


def trade_offs(unit_costs: Array) -> Index:
    """Return the rows of normalised costs that are a real trade-off, with the extremes."""
    if unit_costs.shape[1] < 3:
        return fronts.proper(unit_costs)
    return np.union1d(fronts.proper(unit_costs, _FIRM_AUGMENTATION), fronts.proper_extremes(unit_costs))


class Front:
    """An archive's best designs so far, in the order of their first cost.

    `unit` has their `count` costs normalised from 0 to 1, and `extremes` the row that is best in each.
    """

    def __init__(self, archive: Archive) -> None:
        points = archive.best()
        points = points[trade_offs(fronts.normalised(points.costs, archive.cost_spread))]
        self.archive, self.points = archive, points[np.argsort(points.costs[:, 0], kind="stable")]
        self.ideal, self.span = fronts.ideal_and_span(self.points.costs, archive.cost_spread)
        self.unit = self.normalise(self.points.costs)
        self.count, self.extremes = len(self.span), fronts.extremes(self.unit)

    def normalise(self, costs: Array) -> Array:
        """Return costs on this front's scale."""
        return (costs - self.ideal) / self.span

    def towards(self, target: Array, start: Array | None = None, radius: float = USUAL_RADIUS) -> LocalSearch:
        """Return a search that improves every cost alike from a normalised target, by default from `nearest`."""
        weights = np.eye(self.count) + (_AUGMENTATION if self.count < 3 else _FIRM_AUGMENTATION)
        goal = Goal(weights / self.span[:, None], -(self.ideal / self.span + target) @ weights, _TOLERANCE)
        return LocalSearch(self.archive, self.nearest(target) if start is None else start, goal, _ITERATIONS, radius)

    def to_extreme(self, cost: int, start: Array | None = None) -> LocalSearch:
        """Return a search for the least value of one cost, by default from the design that is best in it."""
        weights = np.eye(self.count)[:, [cost]] + _AUGMENTATION
        goal = Goal(weights / self.span[:, None], -(self.ideal / self.span) @ weights, _EXTREME_TOLERANCE)
        start = self.points.x[self.extremes[cost]] if start is None else start
        return LocalSearch(self.archive, start, goal, 2 * _ITERATIONS)

    def nearest(self, target: Array) -> Array:
        """Return the position of the design whose largest excess over a normalised target is least."""
        return np.asarray(self.points.x[(self.unit - target).max(axis=1).argmin()])

    @property
    def along(self) -> Array:
        """Each design's distance along a front of two costs, as the sum of the changes in both."""
        return self.unit[:, 0] - self.unit[:, 1]

    def at(self, distances: Array) -> Array:
        """Return the normalised costs at distances `along` a front of two costs, by interpolation."""
        return np.column_stack([np.interp(distances, self.along, column) for column in self.unit.T])
