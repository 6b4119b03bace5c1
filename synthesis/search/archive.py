"""The account of a search: it spends the evaluations, and keeps the best designs met."""

from collections.abc import Callable

import numpy as np

from objectives.machine import Array
from synthesis.search import fronts
from synthesis.search.points import Points
from synthesis.search.space import Space

# Positions to their costs and margins, with their branches if asked for, as `Problem.score` gives them.
Scores = tuple[Array, Array]
Scorer = Callable[[Array, bool], Scores]

_PENDING = 2000


def where_scored(goal: Array, costs: Array) -> Array:
    """Another goal for the same designs, with no value wherever one of their own costs has none."""
    return np.asarray(goal + 0 * costs.sum(axis=-1, keepdims=True))


def _spread(table: Array) -> Array:
    finite = [column[np.isfinite(column)] for column in table.T]
    return np.array([np.median(np.abs(c - np.median(c))) if len(c) else 0.0 for c in finite])


class Archive:
    """`noise` is the scores' relative scatter. `capacity` bounds the memory of the front."""

    def __init__(self, space: Space, scorer: Scorer, budget: int, noise: float, capacity: float = 1500) -> None:
        self.space, self.budget, self.noise, self.capacity = space, budget, noise, capacity
        self.used = 0
        self.typical: Array | float = 0.0  # the costs' spread over random designs
        self.swings: Array | float = 0.0  # and the margins'
        self.earlier: Points | None = None  # the best before the last quarter of the budget
        self._scorer = scorer
        self._best: list[Points] = []  # once merged: the front, or else the closest miss
        self._pending = 0

    @property
    def remaining(self) -> int:
        return max(0, self.budget - self.used)

    def evaluate(self, x: Array) -> Points:
        costs, margins = self.score(x, branched=False)
        return Points(x, costs[:, 0], margins[:, 0])

    def score(self, x: Array, branched: bool) -> Scores:
        """Branched designs come in groups: one that may enter the front, then a probe for each slope."""
        costs, margins = self._scorer(x, branched)
        self.record(x, (costs, margins), branched)
        return costs, margins

    def record(self, x: Array, scores: Scores, branched: bool) -> None:
        points = Points(x, scores[0][:, 0], scores[1][:, 0])
        if not self.used:
            self.calibrate(points, branched)
        elif self.earlier is None and self.used + len(x) > 0.75 * self.budget:
            self.earlier = self.best()
        self._best.append(points[np.arange(0, len(x), len(self.space.continuous) + 1 if branched else 1)])
        self.used += len(x)
        self._pending += len(x)
        if self._pending > _PENDING:
            self.best()

    def calibrate(self, points: Points, branched: bool = False) -> None:
        """Where the designs are probes, their slopes show how far the margins swing."""
        self.typical, margins = _spread(points.costs), points.margins
        if branched:
            groups = margins.reshape(len(points) // (len(self.space.continuous) + 1), -1, margins.shape[1] or 1)
            rises = np.abs(np.nan_to_num(groups - groups[:, :1], posinf=0, neginf=0)).max(axis=1, initial=0)
            self.swings = 0.3 * np.median(rises, axis=0) / np.sqrt(self.noise) if margins.size else 0.0
        else:
            self.swings = _spread(margins)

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
                points = points[fronts.sieved(fronts.scaled(points.costs), int(self.capacity))]
            self._best, self._pending = [points], 0
        return self._best[0]

    @property
    def found(self) -> bool:
        return bool(self.used and self.best().feasible[0])

    def derive(self, transform: Callable[[Array, Array], Scores], budget: int) -> "Archive":
        """A search of the same designs for another goal, which spends from this account too."""
        return Archive(self.space, lambda x, branched: transform(*self.score(x, branched)), budget, self.noise)
