"""The geometry of a Pareto front: dominance, normalisation, and the choice of evenly spread points.

`costs` has a row for each design and a column for each objective, all to be minimised. `unit_costs` are normalised to
run from 0 to 1. See Deb, Multi-Objective Optimization using Evolutionary Algorithms.
"""

import moocore
import numpy as np

from objectives.machine import Array, Index

_LEAST_TRADE = 1e-5
"""The least gain in one normalised cost for each unit lost in the others. Less is round-off, and no trade-off."""
_SAME = 1e-6
"""The distance in normalised costs within which two points count as one."""
_CONSTANT = 1e-7
"""The range of a cost, relative to its size, below which it varies only by round-off."""
_COARSENING = 0.8
"""The factor on a grid's cells per axis in each pass. Nearer to 1 keeps more points, in more passes."""
_CANDIDATES, _LLOYD_PASSES = 12, 8
"""The candidates for each wanted point, and the passes of Lloyd's algorithm. More of either is evener, but slower."""
_MOST_CENTRED = 200
"""The most points for which Lloyd's algorithm is used, as a pass costs the square of their number."""
_WIDE_GAP = 1.5
"""The least width of a gap, in mean spacings. A point in a narrower gap would make the spacing less even."""


def nondominated(costs: Array) -> Index:
    """Return the rows that no other dominates. Of equal rows, only the first is kept."""
    if len(costs) < 2 or costs.shape[1] == 1:
        return np.argsort(costs[:, 0], kind="stable")[:1]
    return np.flatnonzero(moocore.is_nondominated(np.ascontiguousarray(costs), keep_weakly=False))


def ideal_and_span(costs: Array, spread: Array | float = 0.0) -> tuple[Array, Array]:
    """Return the least of each cost (the ideal point), and its range over the rows.

    In place of a range, a constant cost gets its magnitude, or `spread` (its typical variation over random designs) if
    that is larger, or else 1.
    """
    ideal, span = costs.min(axis=0), np.ptp(costs, axis=0)
    size = np.maximum(np.abs(ideal), spread)
    return ideal, np.where(span > _CONSTANT * size, span, np.where(size > 0, size, 1.0))


def normalised(costs: Array, spread: Array | float = 0.0) -> Array:
    """Return the costs scaled from 0 to 1, by `ideal_and_span`."""
    ideal, span = ideal_and_span(costs, spread)
    return (costs - ideal) / span


def proper(unit_costs: Array, least_trade: float = _LEAST_TRADE) -> Index:
    """Return the non-dominated rows, without those that gain less than `least_trade` for each unit that they lose.

    This is proper Pareto optimality, with a bounded trade-off (Miettinen, Nonlinear Multiobjective Optimization).
    """
    return nondominated(unit_costs + least_trade * unit_costs.sum(axis=1, keepdims=True))


def extremes(unit_costs: Array) -> Index:
    """Return, for each cost, the row that is best in it. A tie goes to the least sum of costs."""
    return np.lexsort((np.broadcast_to(unit_costs.sum(axis=1), unit_costs.T.shape), unit_costs.T))[:, 0]


def proper_extremes(unit_costs: Array) -> Index:
    """Return, for each cost, the best of the properly Pareto-optimal rows."""
    rows = proper(unit_costs)
    return rows[extremes(unit_costs[rows])]


def farthest(unit_costs: Array, count: int, chosen: Index) -> Index:
    """Extend `chosen` to `count` rows, each time by the one farthest from all so far (farthest-point sampling)."""
    rows = list(dict.fromkeys(chosen.tolist()))[:count]
    columns = np.ascontiguousarray(unit_costs.T)

    def squared_distances(row: int) -> Array:
        return np.asarray(np.square(columns - columns[:, row : row + 1]).sum(axis=0))

    nearest = np.min([squared_distances(row) for row in rows], axis=0)
    while len(rows) < count and nearest.max() > _SAME**2:
        rows.append(int(nearest.argmax()))
        nearest = np.minimum(nearest, squared_distances(rows[-1]))
    return np.array(rows)


def thin_by_grid(unit_costs: Array, count: int) -> Index:
    """Return at most about `count` rows: the extremes, and the best in each cell of a grid. It is quick, but uneven."""
    order, cells = np.argsort(unit_costs.sum(axis=1), kind="stable"), float(count)
    mixing = np.random.default_rng(0).random(unit_costs.shape[1])  # makes one number of a cell's indices
    while len(firsts := np.unique(np.floor(unit_costs[order] * cells) @ mixing, return_index=True)[1]) > count:
        cells *= _COARSENING
    return np.union1d(order[firsts], proper_extremes(unit_costs))


def distinct(unit_costs: Array) -> Index:
    """Return the rows in order, without those that nearly repeat another."""
    return np.sort(farthest(unit_costs, len(unit_costs), np.array([0])))


def thin(unit_costs: Array, count: int) -> Index:
    """Return up to `count` evenly spread rows, with the extremes among them.

    Farthest-point sampling picks them, and Lloyd's algorithm moves each to the middle of those that it stands for.
    """
    if len(unit_costs) <= count:
        return np.arange(len(unit_costs))
    if count == 1:
        return np.array([compromise(unit_costs)])
    pool = farthest(unit_costs, _CANDIDATES * count if count <= _MOST_CENTRED else count, fixed := extremes(unit_costs))
    candidates, rows = unit_costs[pool], np.arange(min(count, len(pool)))
    for _ in range(_LLOYD_PASSES if len(pool) > count else 0):
        owner = np.square(candidates[:, None] - candidates[rows]).sum(axis=2).argmin(axis=1)
        for slot in range(len(set(fixed.tolist())), len(rows)):
            members = np.flatnonzero(owner == slot)
            group = candidates[members]
            rows[slot] = members[np.square(group - group.mean(axis=0)).sum(axis=1).argmin()]
    return pool[rows]


def gap_middles(unit_costs: Array, count: int) -> Array:
    """Return the middles of up to `count` wide gaps: the longest edges of the rows' minimum spanning tree."""
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial.distance import cdist

    tree = minimum_spanning_tree(cdist(unit_costs, unit_costs) + _SAME).tocoo()
    widest = np.argsort(-tree.data, kind="stable")[:count]
    widest = widest[tree.data[widest] > _WIDE_GAP * tree.data.sum() / max(1, len(tree.data))]
    return np.asarray((unit_costs[tree.row[widest]] + unit_costs[tree.col[widest]]) / 2)


def compromise(costs: Array) -> int:
    """Return the row nearest to the ideal point, with each cost scaled from 0 to 1 over the rows."""
    return int(np.square(normalised(costs)).sum(axis=1).argmin())
