"""The progress of a search: by how much one set of best designs improves on an earlier one.

Such a set is the non-dominated feasible designs, or else the one least infeasible design. Costs are the objectives, to
be minimised, and `unit_costs` are normalised to run from 0 to 1 over the later set.
"""

import moocore
import numpy as np

from objectives.machine import Array
from synthesis.search import fronts
from synthesis.search.points import Points

_REFERENCE = 1.1
"""The hypervolume's reference point in each normalised cost. It is just beyond the front, so that the extremes count.
"""
_DIRECTIONS = 300
"""The random directions in an estimate of the hypervolume. More are more exact, but slower."""
_OUTLIER_TRADE = 1e-3
"""The trade-off (gain for each unit lost) below which a design is an outlier, which must not set the front's scale."""
_NEAR_ZERO = 1e-9
"""The share of a cost's spread below which the cost counts as zero, so that a relative change means nothing."""
_SLIGHT_FOR_OPTIMUM, _SLIGHT_FOR_FRONT = 1e-6, 2e-3
"""The progress below which a method has only polished one optimum, and that below which it has only filled in a front.
"""


def progress(before: Points, after: Points, spread: Array | float) -> float:
    """Return the relative gain: in a single cost, in a front's hypervolume, or in violation while none is feasible.

    `spread` is the typical variation of each cost over random designs.
    """
    if not before.feasible[0]:
        return 1 - after.violation.item(0) / before.violation.item(0)
    if after.costs.shape[1] == 1:
        old, new = before.costs.item(0), after.costs.item(0)
        return (old - new) / max(abs(old), abs(new), _NEAR_ZERO * float(np.max(spread)), 1e-300)
    inliers = fronts.proper(fronts.normalised(after.costs, spread), _OUTLIER_TRADE)
    ideal, span = fronts.ideal_and_span(after.costs[inliers], spread)
    old, new = (_hypervolume((points.costs - ideal) / span) for points in (before, after))
    return max(0.0, 1 - old / new)


def slight(best: Points) -> float:
    """Return the progress from these best designs below which a method has worked in vain."""
    return _SLIGHT_FOR_FRONT if best.costs.shape[1] > 1 else _SLIGHT_FOR_OPTIMUM


def _hypervolume(unit_costs: Array) -> float:
    """Return the dominated volume, up to a factor. Above three costs it is estimated along random directions."""
    if (count := unit_costs.shape[1]) <= 3:
        return float(moocore.hypervolume(unit_costs, ref=np.full(count, _REFERENCE)))
    directions = np.abs(np.random.default_rng(0).normal(size=(_DIRECTIONS, count)))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    reach = np.full((_DIRECTIONS, len(unit_costs)), np.inf)
    for direction, distance in zip(directions.T, np.maximum(_REFERENCE - unit_costs, 0).T, strict=True):
        np.minimum(reach, distance / direction[:, None], out=reach)
    return float(np.mean(reach.max(axis=1) ** count))
