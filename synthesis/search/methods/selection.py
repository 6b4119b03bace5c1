"""The selection of designs for a population: which are new, and which survive, by the rules of Deb's NSGA-II.

`costs` has a row for each design and a column for each objective, to be minimised. `unit_costs` are normalised to run
from 0 to 1.
"""

import moocore
import numpy as np

from objectives.machine import Array, Index
from synthesis.search import fronts
from synthesis.search.points import Points


def is_new(position: bytes, tried: set[bytes]) -> bool:
    """Add a position's bytes to those that have been tried, and return whether it was not yet among them."""
    known = len(tried)
    tried.add(position)
    return len(tried) > known


def survivors(points: Points, count: int) -> Points:
    """Return the best designs in order: feasible ones by Pareto rank and crowding, then the others by violation."""
    feasible, failing = np.flatnonzero(points.feasible), np.flatnonzero(~points.feasible)
    feasible = feasible[_by_rank_and_crowding(points.costs[feasible], count)]
    failing = failing[np.argsort(points.violation[failing], kind="stable")]
    return points[np.concatenate([feasible, failing])[:count]]


def _by_rank_and_crowding(costs: Array, count: int) -> Index:
    """Return the rows in the order of non-dominated sorting, as far as is needed for `count` of them."""
    if len(costs) < 2 or costs.shape[1] == 1:
        return np.argsort(costs[:, 0], kind="stable")
    ranks, order = moocore.pareto_rank(costs), list[int]()
    for rank in np.unique(ranks):
        members = np.flatnonzero(ranks == rank)
        if len(members) > 2 * costs.shape[1]:
            members = members[_least_crowded(fronts.normalised(costs[members]), count - len(order))]
        order += members.tolist()
        if len(order) >= count:
            break
    return np.array(order)


def _least_crowded(unit_costs: Array, count: int) -> Index:
    """Return the rows by falling crowding distance.

    With more than two costs that measure does badly, so up to `count` rows are picked by farthest-point sampling.
    """
    if unit_costs.shape[1] > 2:
        return fronts.farthest(unit_costs, count, fronts.extremes(unit_costs))
    order = np.argsort(unit_costs[:, 0], kind="stable")
    distance = np.abs(unit_costs[order[2:]] - unit_costs[order[:-2]]).sum(axis=1)
    return order[np.argsort(-np.concatenate([[np.inf], distance, [np.inf]]), kind="stable")]
