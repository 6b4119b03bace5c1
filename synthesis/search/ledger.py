"""The account of a search: it spends the evaluations, and keeps the best designs met."""

from collections.abc import Callable

import numpy as np

from objectives.machine import Array, Mask
from synthesis.search import fronts
from synthesis.search.points import Points
from synthesis.search.space import Space

# Positions to their costs and margins.
Scorer = Callable[[Array], tuple[Array, Array]]

_PENDING = 2000


class Ledger:
    """`noise` is the scores' relative scatter. `capacity` bounds the memory of the front."""

    def __init__(self, space: Space, scorer: Scorer, budget: int, noise: float, capacity: float = 1500) -> None:
        self.space, self.budget, self.noise, self.capacity = space, budget, noise, capacity
        self.used = 0
        self.typical: Array | float = 0.0  # the costs' spread over random designs
        self._scorer = scorer
        self._best: list[Points] = []  # once merged: the front, or else the closest miss
        self._pending = 0

    @property
    def remaining(self) -> int:
        return max(0, self.budget - self.used)

    def evaluate(self, x: Array, candidates: Mask | None = None) -> Points:
        """Only `candidates` may enter the front; the others are probes for a slope."""
        points = Points(x, *self._scorer(x))
        self.record(points, candidates)
        return points

    def record(self, points: Points, candidates: Mask | None = None) -> None:
        if not self.used:
            self.typical = _spread(points.costs)
        self._best.append(points if candidates is None else points[candidates])
        self.used += len(points)
        self._pending += len(points)
        if self._pending > _PENDING:
            self.best()

    def best(self) -> Points:
        """The feasible designs that none dominates. With none feasible, the one that comes closest."""
        if self._pending:
            points = Points.join(self._best)
            if points.feasible.any():
                points = points[points.feasible]
                points = points[fronts.undominated(points.costs)]
            else:
                points = points[[int(points.violation.argmin())]]
            if len(points) > 2 * self.capacity:
                unit_costs = fronts.scaled(points.costs)
                points = points[fronts.farthest(unit_costs, int(self.capacity), fronts.ends(unit_costs))]
            self._best, self._pending = [points], 0
        return self._best[0]

    @property
    def found(self) -> bool:
        return bool(self.used and self.best().feasible[0])

    def derive(self, transform: Callable[[Points], tuple[Array, Array]], budget: int) -> "Ledger":
        """A search of the same designs for another goal, which spends from this account too."""
        return Ledger(self.space, lambda x: transform(self.evaluate(x)), budget, self.noise)


def _spread(costs: Array) -> Array:
    finite = [column[np.isfinite(column)] for column in costs.T]
    return np.array([np.median(np.abs(c - np.median(c))) if len(c) else 0.0 for c in finite])
