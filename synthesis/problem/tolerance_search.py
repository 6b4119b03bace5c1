"""Finds the worst place in the box of the tolerances, for many designs and columns at once. See docs/study-file.md."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Index
from synthesis.problem.hill_climbing import Climbers, climb

_ALL_CORNERS_UP_TO = 8
_SAMPLED_CORNERS = 32  # of a larger box, for effects that no tolerance shows alone

# The designs' rows and their shifts to the columns' values.
Measure = Callable[[Index, Array], Array]


class Peaks(NamedTuple):
    """For each design and column, the worst value and its shifts."""

    values: Array
    shifts: Array


class Box:
    """`plan` has the shifts that every design is tried at: the nominal, corners, and points along each axis."""

    def __init__(self, axes: int, cheap: bool, noise: float) -> None:
        self.axes, self._noise = axes, noise
        if axes <= _ALL_CORNERS_UP_TO:
            corners = np.array(list(itertools.product((-1.0, 1.0), repeat=axes)))[: 2**axes * bool(axes)]
        else:
            corners = np.unique(np.random.default_rng(0).choice([-1.0, 1.0], (_SAMPLED_CORNERS, axes)), axis=0)
        self.corners = 1 + len(corners)  # with the nominal
        side = max(1, 24 // max(axes, 1)) if cheap else 3 if axes == 1 else 2 if axes <= 4 else 1
        levels = np.arange(-side, side + 1) / side
        lines = (np.eye(axes)[:, None] * levels[:, None]).reshape(axes * len(levels), axes) + 0.0
        index: dict[tuple[float, ...], int] = {}
        points = [index.setdefault(tuple(p), len(index)) for p in (np.zeros(axes), *corners, *lines)]
        self.plan = np.array(list(index)).reshape(len(index), axes)
        self._lines = np.array(points[self.corners :], np.intp).reshape(axes, len(levels))

    def search(self, table: Array, measure: Measure, rank: Callable[[Array], Array]) -> Peaks:
        """`table` has the values at the plan, as (points, designs, columns). `rank` orders them, the worst highest."""
        if not self.axes:
            return Peaks(table[0], np.empty((*table[0].shape, 0)))
        ranks = rank(table)
        worst = ranks.argmax(axis=0)
        record = _Record(Peaks(np.take_along_axis(table, worst[None], 0)[0], self.plan[worst]), measure, rank)
        varies = (table != table[0]).any(axis=0) & ~np.isnan(table).any(axis=0)
        rows, columns = np.nonzero(varies)
        along = ranks[self._lines]  # (axes, levels, designs, columns)
        if self.axes > _ALL_CORNERS_UP_TO:  # the corner to which the axes point
            rises = np.where(along[:, -1] >= along[:, 0], 1.0, -1.0) * (along != ranks[0]).any(axis=1)
            record.rank_at(rows, columns, rises.transpose(1, 2, 0)[varies])

        # A climb starts from the worst point so far, and from each lesser hump, which may be a narrow peak's foot.
        inner = along[:, 1:-1]
        humps = (inner > along[:, :-2]) & (inner > along[:, 2:]) & (inner < record.ranks) & varies
        axis, level, row, column = np.nonzero(humps)
        starts = Climbers(
            np.append(rows, row),
            np.append(columns, column),
            np.vstack([record.peaks.shifts[varies], self.plan[self._lines[axis, level + 1]]]),
            np.append(record.ranks[varies], inner[humps]),
        )
        with np.errstate(all="ignore"):
            climb(starts, record.rank_at, self._noise)
        return record.peaks


class _Record:
    """Keeps each column's worst, whichever column a point was tried for."""

    def __init__(self, peaks: Peaks, measure: Measure, rank: Callable[[Array], Array]) -> None:
        self.peaks, self.ranks, self._measure, self._rank = peaks, rank(peaks.values), measure, rank
        self._weights = np.random.default_rng(0).uniform(1, 2, peaks.shifts.shape[2])

    def rank_at(self, rows: Index, columns: Index, shifts: Array) -> Array:
        """NaN where there is no value. Columns often ask for the same point, which is then run once."""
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
        return np.asarray(np.where(np.isnan(values), np.nan, ranks)[same, columns])
