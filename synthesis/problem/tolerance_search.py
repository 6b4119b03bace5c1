"""The search for the worst case within the tolerances, for many designs and criteria at once.

The tolerances span a box, in which a point's shifts are the shares of each that are used, from −1 to 1. A criterion is
an objective or one bound of a limit, and is a column of the arrays here. Every design is tried at a fixed plan of
points, and a local search then looks for a worse one inside the box. docs/study-file.md says what is guaranteed.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Index, Mask
from synthesis.problem.local_maxima import Iterates, maximize

_ALL_CORNERS_UP_TO = 8
"""The most tolerances for which all corners (256) are tried. Each further one would double the cost of every design."""
_SAMPLED_CORNERS = 32
"""The random corners that are tried in a larger box, for effects that no tolerance shows alone."""

_CHEAP_POINTS = 24
"""The points on each side of the nominal, shared among the axes, where a run is only formulas. More find narrower
peaks, but each costs a run of every design.
"""
_MODEL_POINTS = {1: 3, 2: 2, 3: 2, 4: 2}
"""The points on each side for each axis, by the number of axes, where a run is a machine's model. With more axes, only
the ends are tried.
"""

# The function from designs' rows and their shifts to the values of the criteria.
Measure = Callable[[Index, Array], Array]


class Peaks(NamedTuple):
    """The worst values, of shape (designs, criteria), and the shifts at which they occur, (designs, criteria, axes)."""

    values: Array
    shifts: Array


class ToleranceSearch:
    """The worst-case search in a box of `axes` tolerances. `cheap` says that a run costs little.

    `plan` has the shifts at which every design is tried: the nominal, the corners, and points along each axis.
    """

    def __init__(self, axes: int, cheap: bool, noise: float) -> None:
        self.axes, self._noise = axes, noise
        if axes <= _ALL_CORNERS_UP_TO:
            corners = np.array(list(itertools.product((-1.0, 1.0), repeat=axes)) if axes else [])
        else:
            corners = np.unique(np.random.default_rng(0).choice([-1.0, 1.0], (_SAMPLED_CORNERS, axes)), axis=0)
        self.corners = 1 + len(corners)  # with the nominal
        side = max(1, _CHEAP_POINTS // max(axes, 1)) if cheap else _MODEL_POINTS.get(axes, 1)
        levels = np.arange(-side, side + 1) / side
        lines = (np.eye(axes)[:, None] * levels[:, None]).reshape(axes * len(levels), axes) + 0.0
        index: dict[tuple[float, ...], int] = {}
        points = [index.setdefault(tuple(p), len(index)) for p in (np.zeros(axes), *corners, *lines)]
        self.plan = np.array(list(index)).reshape(len(index), axes)
        self._lines = np.array(points[self.corners :], np.intp).reshape(axes, len(levels))

    def search(self, table: Array, measure: Measure, rank: Callable[[Array], Array], smooth: Mask) -> Peaks:
        """Return the worst cases, given the `table` of values at the plan, as (points, designs, criteria).

        `measure` evaluates further points, and `rank` orders values so that the worst is highest. Only the `smooth`
        criteria are followed uphill; the others take the worst of all the points that are tried.
        """
        if not self.axes:
            return Peaks(table[0], np.empty((*table[0].shape, 0)))
        ranks = rank(table)
        worst = ranks.argmax(axis=0)
        record = _WorstSoFar(Peaks(np.take_along_axis(table, worst[None], 0)[0], self.plan[worst]), measure, rank)
        varies = (table != table[0]).any(axis=0) & ~np.isnan(table).any(axis=0) & smooth
        rows, columns = np.nonzero(varies)
        along = ranks[self._lines]  # (axes, levels, designs, columns)
        if self.axes > _ALL_CORNERS_UP_TO:  # try the corner that has each tolerance at its own worse end
            rises = np.where(along[:, -1] >= along[:, 0], 1.0, -1.0) * (along != ranks[0]).any(axis=1)
            record.rank_at(rows, columns, rises.transpose(1, 2, 0)[varies])

        # Start from the worst point so far, and from each lesser local maximum, which may be a narrow peak's foot.
        inner = along[:, 1:-1]
        maxima = (inner > along[:, :-2]) & (inner > along[:, 2:]) & (inner < record.ranks) & varies
        axis, level, row, column = np.nonzero(maxima)
        starts = Iterates(
            np.append(rows, row),
            np.append(columns, column),
            np.vstack([record.peaks.shifts[varies], self.plan[self._lines[axis, level + 1]]]),
            np.append(record.ranks[varies], inner[maxima]),
        )
        with np.errstate(all="ignore"):
            maximize(starts, record.rank_at, self._noise)
        return record.peaks


class _WorstSoFar:
    """The worst case yet of each design and criterion, whichever criterion a point was tried for."""

    def __init__(self, peaks: Peaks, measure: Measure, rank: Callable[[Array], Array]) -> None:
        self.peaks, self.ranks, self._measure, self._rank = peaks, rank(peaks.values), measure, rank
        self._weights = np.random.default_rng(0).uniform(1, 2, peaks.shifts.shape[2])  # to hash a point

    def rank_at(self, rows: Index, columns: Index, shifts: Array) -> Array:
        """Evaluate points, record any that is worse, and return each one's rank in its own column, or NaN.

        Criteria often ask for the same point, which is then run once.
        """
        if not len(rows):
            return np.empty(0)
        key = rows + 1j * (shifts * self._weights).sum(axis=1)
        _, first, same = np.unique(key, return_index=True, return_inverse=True)
        rows, shifts = rows[first], shifts[first]
        values = self._measure(rows, shifts)
        ranks = self._rank(values)
        starts = np.flatnonzero(np.diff(rows, prepend=-1))
        before = self.ranks[rows]
        self.ranks[rows[starts]] = np.maximum(before[starts], np.maximum.reduceat(ranks, starts))
        point, column = np.nonzero((ranks > before) & (ranks == self.ranks[rows]))
        self.peaks.values[rows[point], column] = values[point, column]
        self.peaks.shifts[rows[point], column] = shifts[point]
        return np.where(np.isnan(values), np.nan, ranks)[same, columns]
