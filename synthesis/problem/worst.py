"""The worst of a design's cases, for each objective and for each bound of a limit.

A case is an operating scenario, with the inputs shifted within their tolerances. The worst one is said to govern.

A bound is one side of a limit. A shift is the share of a tolerance that is used, from −1 to 1, and the search's `plan`
has the shifts at which every design is tried. A batch has an array for each input, with a value for each design.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from constraints.limit import Bound, margins_to
from objectives.machine import Array, Batch, Index
from synthesis.problem.cases import Cases
from synthesis.problem.tolerance_search import ToleranceSearch
from synthesis.study.study import Objective

Bounds = Sequence[tuple[str, Bound]]

_BARELY_BROKEN = 1e-300
"""The badness of a limit with no value: above any limit that is met, and below any that is broken."""


class Criteria:
    """The criteria of a design as columns: each objective, and then each bound.

    A criterion's badness is the objective as a cost to minimise, or the relative amount by which the bound is broken.
    """

    def __init__(self, objectives: Sequence[Objective], bounds: Bounds, irregular: Collection[str] = ()) -> None:
        self._objectives, self._margins = objectives, margins_to([bound for _, bound in bounds])
        self._names = [objective.name for objective in objectives] + [name for name, _ in bounds]
        self.smooth = np.array([name not in irregular for name in self._names], dtype=bool)
        # A missing objective is the worst. A missing limit is worse than a met one, but says less than a broken one.
        self._missing = np.array([np.inf] * len(objectives) + [_BARELY_BROKEN] * len(bounds))

    def values(self, values: Mapping[str, Array], size: int) -> Array:
        """Return the criteria's values for `size` designs, as (designs, criteria)."""
        return np.array([values[name] for name in self._names]).reshape(len(self._names), size).T

    def badness(self, values: Array) -> Array:
        """Return the objectives as costs, and then the negated margins. The last axis has the criteria."""
        badness = np.empty_like(values)
        for k, objective in enumerate(self._objectives):
            badness[..., k] = objective.sign * objective.measure(values[..., k])
        badness[..., len(self._objectives) :] = -self._margins(values[..., len(self._objectives) :])
        return badness

    def rank(self, values: Array) -> Array:
        """Return the badness, with a place in the order for what has no value."""
        return np.where(np.isnan(values), self._missing, self.badness(values))


class Governing(NamedTuple):
    """The worst value of each design and criterion, and its case.

    `values` and `scenarios` have the shape (designs, criteria), and `shifts` (designs, criteria, tolerances). `planned`
    has, for each scenario, every quantity at all points of the plan.
    """

    values: Array
    scenarios: Index
    shifts: Array
    planned: list[dict[str, Array]]


def governing(cases: Cases, search: ToleranceSearch, criteria: Criteria, batch: Batch, size: int) -> Governing:
    """Run a batch in every scenario, search each for its worst tolerances, and return the cases that govern."""
    planned, peaks = [], []
    for scenario in range(len(cases.labels)):

        def measure(rows: Index, shifts: Array, scenario: int = scenario) -> Array:
            own = {name: column[rows] for name, column in batch.items()}
            return criteria.values(cases.run(own, scenario, shifts), len(rows))

        points = len(search.plan)
        repeated = {name: np.tile(column, points) for name, column in batch.items()} if points > 1 else batch
        planned.append(cases.run(repeated, scenario, np.repeat(search.plan, size, axis=0)))
        table = criteria.values(planned[-1], points * size)
        peaks.append(
            search.search(table.reshape(points, size, table.shape[1]), measure, criteria.rank, criteria.smooth)
        )
    if len(peaks) == 1:
        return Governing(peaks[0].values, np.zeros(peaks[0].values.shape, np.intp), peaks[0].shifts, planned)
    values, shifts = (np.array(part) for part in zip(*peaks, strict=True))
    worst = criteria.rank(values).argmax(axis=0)
    at = (worst, *np.indices(worst.shape))
    return Governing(values[at], worst, shifts[at], planned)
