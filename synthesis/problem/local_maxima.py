"""A bounded local search for maxima within the cube from −1 to 1, run from many starting points side by side.

It is a projected Newton ascent with a diagonal Hessian from finite differences and a line search, followed by steps
along any narrow ridge. The worst-case tolerance search uses it, with an axis for each tolerance. A start on a corner
whose gradient points outwards on every axis costs one evaluation for each axis, and that is the usual case.

The height is the function to maximise, and a rise is a change in it. Each search belongs to one design (its row) and
one criterion (its column), which are only passed on to that function. `x` has the shape (searches, axes).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Index, Mask

# The function to maximise: from each point's design (row), criterion (column) and position to its height.
Height = Callable[[Index, Index, Array], Array]

# These trade runs of the model against how closely a maximum is found.
_NEWTON_STEPS = 7
_LINE_POINTS = 6
"""The points that are tried evenly along a step, before the line search narrows around the best."""
_REFINEMENTS = 5
"""The refinements of a line search, each of which narrows its bracket to a third."""
_RIDGE_STEPS = (2.0, 1.0, 0.5, 0.25, 0.1)
"""The lengths of the steps along a ridge, from the cube's whole width down, as a long one may overshoot."""
_SMALL_RISE = 1e-3  # a predicted rise below this share of the height needs no line search

# A rise counts only above this many times the model's noise, and never below round-off. Both are relative.
_NOISE_FACTOR, _LEAST_RISE = 10, 1e-12
_WORTH_A_STEP = 100
"""The multiple of that threshold which a small predicted rise must exceed for its step to be tried."""
# The finite-difference step is this factor times √noise, so that second differences stand well above the noise. Its
# bounds keep it clear of round-off, and small beside the cube.
_DIFFERENCE_FACTOR, _LEAST_DIFFERENCE, _LARGEST_DIFFERENCE = 30, 1e-4, 0.1


class Iterates(NamedTuple):
    """The current points of many searches: each one's design, criterion, position `x` and height."""

    rows: Index
    columns: Index
    x: Array
    heights: Array

    def only(self, chosen: Mask | Index) -> "Iterates":
        """Return a copy of the chosen searches."""
        return Iterates(self.rows[chosen], self.columns[chosen], self.x[chosen], self.heights[chosen])

    def accept(self, chosen: Index, other: "Iterates") -> Mask:
        """Move the chosen searches to the points of `other` where those are higher, and return which moved."""
        higher = other.heights > self.heights[chosen]
        self.x[chosen[higher]], self.heights[chosen[higher]] = other.x[higher], other.heights[higher]
        return higher


def maximize(iterates: Iterates, height: Height, noise: float) -> None:
    """Ascend from each point to its nearest maximum. `noise` is the relative scatter of the heights.

    Nothing is returned: `height` sees every point that is tried, and keeps the best.
    """
    search = _Ascent(height, noise)
    iterates = iterates.only(search.ascend(iterates))
    for step in _RIDGE_STEPS:
        if len(iterates.rows) and iterates.x.shape[1] > 1:
            iterates = iterates.only(search.follow_ridges(iterates, step))


class _Ascent:
    """The steps of the search, for one function and its noise."""

    def __init__(self, height: Height, noise: float) -> None:
        self._height, self._noise = height, max(_NOISE_FACTOR * noise, _LEAST_RISE)
        self._difference_step = min(max(_LEAST_DIFFERENCE, _DIFFERENCE_FACTOR * noise**0.5), _LARGEST_DIFFERENCE)

    def ascend(self, iterates: Iterates) -> Mask:
        """Take Newton steps along each axis, in place. Return which searches set off and ended off the corners."""
        active, moved = np.arange(len(iterates.rows)), np.zeros(len(iterates.rows), dtype=bool)
        for _ in range(_NEWTON_STEPS):
            own = iterates.only(active)
            inwards = np.where(own.x > 0, -self._difference_step, self._difference_step)
            rises = self._rises(own, inwards)
            free = np.where(np.abs(own.x) < 1, np.abs(rises), rises) > self._threshold(own)[:, None]
            going = np.asarray(free.any(axis=1))
            if not going.any():
                break
            active, own = active[going], own.only(going)
            moved[active] = True
            gradient, curvature = self._derivatives(own, inwards[going], rises[going])
            wanted = np.where(curvature < 0, gradient / -curvature, 2 * np.sign(gradient))
            moves = np.clip(own.x + np.where(free[going], np.nan_to_num(wanted), 0), -1, 1) - own.x
            predicted = np.nansum(gradient * moves, axis=1)
            far = predicted > _SMALL_RISE * np.abs(own.heights)
            near = ~far & (predicted > _WORTH_A_STEP * self._threshold(own))
            rose = np.zeros(len(active), dtype=bool)
            rose[near] = iterates.accept(active[near], self._best_of(own.only(near), (own.x + moves)[near, None]))
            far |= near & ~rose  # coupled axes overshoot together
            rose[far] = iterates.accept(active[far], self._line_search(own.only(far), moves[far]))
            active = active[rose]
        return np.asarray(moved & (np.abs(iterates.x) < 1).any(axis=1))

    def follow_ridges(self, iterates: Iterates, step: float) -> Mask:
        """Take one step along a ridge, as where several tolerances move one resonance.

        All axes but the most sharply curved are pushed uphill, and that one finds the ridge again. Return which
        searches are on a ridge that still rises.
        """
        inwards = np.where(iterates.x > 0, -self._difference_step, self._difference_step)
        gradient, curvature = self._derivatives(iterates, inwards, self._rises(iterates, inwards))
        size = np.abs(iterates.heights)[:, None]
        sharpest = np.where(np.abs(iterates.x) < 1, curvature, np.inf).argmin(axis=1)
        pivot = np.eye(curvature.shape[1], dtype=bool)[sharpest]
        pushed = (np.abs(gradient) > _SMALL_RISE * size) & (np.sign(gradient) != iterates.x) & ~pivot
        ridge = np.asarray((pushed & (curvature < -size)).any(axis=1) & (pivot & (curvature < -size)).any(axis=1))
        chosen = np.flatnonzero(ridge)
        starts = np.where(pivot, -1.0, np.clip(iterates.x + np.where(pushed, step * np.sign(gradient), 0), -1, 1))
        displaced = iterates._replace(x=starts, heights=np.full(len(starts), -np.inf)).only(chosen)
        found = self._line_search(displaced, 2.0 * pivot[chosen])
        self.ascend(found)
        iterates.accept(chosen, found)
        return ridge

    def _threshold(self, iterates: Iterates) -> Array:
        """Return the least rise that is more than noise."""
        return self._noise * np.abs(iterates.heights)

    def _heights(self, iterates: Iterates, points: Array) -> Array:
        """Return the heights at `points`, which is (searches, points of each, axes)."""
        count, each, axes = points.shape
        rows, columns = np.repeat(iterates.rows, each), np.repeat(iterates.columns, each)
        return self._height(rows, columns, points.reshape(count * each, axes)).reshape(count, each)

    def _rises(self, iterates: Iterates, steps: Array) -> Array:
        """Return the change in height for a step along each axis."""
        points = iterates.x[:, None] + steps[:, None] * np.eye(steps.shape[1])
        return self._heights(iterates, points) - iterates.heights[:, None]

    def _derivatives(self, iterates: Iterates, steps: Array, rises: Array) -> tuple[Array, Array]:
        """Return the first and the second derivative along each axis, from a parabola through one more point."""
        others = np.where(np.abs(iterates.x - steps) <= 1, -steps, 2 * steps)
        curvature = 2 * (self._rises(iterates, others) / others - rises / steps) / (others - steps)
        return rises / steps - curvature * steps / 2, curvature

    def _best_of(self, iterates: Iterates, points: Array) -> Iterates:
        """Return each search at the highest of its `points`."""
        heights = np.nan_to_num(self._heights(iterates, points), nan=-np.inf)
        best = np.arange(len(points)), heights.argmax(axis=1)
        return iterates._replace(x=points[best], heights=heights[best])

    def _line_search(self, iterates: Iterates, moves: Array) -> Iterates:
        """Return the highest point on each step: the best of a grid, and then of ever finer grids around that."""
        all_rows = np.arange(len(moves))
        found = iterates.only(all_rows)
        shares, spacing = np.arange(1, _LINE_POINTS + 1) / _LINE_POINTS, 1 / _LINE_POINTS
        for _ in range(1 + _REFINEMENTS if len(moves) else 0):
            points = np.clip(found.x[:, None] + shares[:, None] * moves[:, None], -1, 1)
            found.accept(all_rows, self._best_of(found, points))
            spacing /= 3
            shares = spacing * np.array([-2, -1, 1, 2])
        return found
