"""Climbs to the nearest peak within the box from −1 to 1, from many starts side by side.

A start on a corner whose slopes all point outwards costs one probe for each axis, and that is the usual case.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Index, Mask

# Rows, columns and positions to heights.
Height = Callable[[Index, Index, Array], Array]

_STEPS = 7
_ZOOMS = 5  # each narrows a line's bracket to a third
_CLOSE = 1e-3  # a rise foreseen below this share of the height needs no search along its line
_RIDGE_REACHES = (2.0, 1.0, 0.5, 0.25, 0.1)


class Climbers(NamedTuple):
    rows: Index
    columns: Index
    x: Array
    heights: Array

    def only(self, chosen: Mask | Index) -> "Climbers":
        return Climbers(self.rows[chosen], self.columns[chosen], self.x[chosen], self.heights[chosen])

    def take_on(self, chosen: Index, other: "Climbers") -> Mask:
        """Move the chosen ones to where `other` is higher. Returns which did."""
        higher = other.heights > self.heights[chosen]
        self.x[chosen[higher]], self.heights[chosen[higher]] = other.x[higher], other.heights[higher]
        return higher


def climb(climbers: Climbers, height: Height, noise: float) -> None:
    """It returns nothing: `height` sees every point, and keeps the best. `noise` is the heights' relative scatter."""
    climbing = _Climbing(height, noise)
    climbers = climbers.only(climbing.ascend(climbers))
    for reach in _RIDGE_REACHES:
        if len(climbers.rows) and climbers.x.shape[1] > 1:
            climbers = climbers.only(climbing.follow_ridges(climbers, reach))


class _Climbing:
    def __init__(self, height: Height, noise: float) -> None:
        self._height, self._noise = height, max(10 * noise, 1e-12)
        self._probe = min(max(1e-4, 30 * noise**0.5), 0.1)

    def ascend(self, climbers: Climbers) -> Mask:
        """In place, by a Newton step for each axis. Returns those that climbed, and did not end on a corner."""
        active, climbed = np.arange(len(climbers.rows)), np.zeros(len(climbers.rows), dtype=bool)
        for _ in range(_STEPS):
            own = climbers.only(active)
            inwards = np.where(own.x > 0, -self._probe, self._probe)
            rises = self._rises(own, inwards)
            free = np.where(np.abs(own.x) < 1, np.abs(rises), rises) > self._floor(own)[:, None]
            going = np.asarray(free.any(axis=1))
            if not going.any():
                break
            active, own = active[going], own.only(going)
            climbed[active] = True
            slopes, bends = self._parabolas(own, inwards[going], rises[going])
            wanted = np.where(bends < 0, slopes / -bends, 2 * np.sign(slopes))
            moves = np.clip(own.x + np.where(free[going], np.nan_to_num(wanted), 0), -1, 1) - own.x
            foreseen = np.nansum(slopes * moves, axis=1)
            far = foreseen > _CLOSE * np.abs(own.heights)
            near = ~far & (foreseen > 100 * self._floor(own))
            rose = np.zeros(len(active), dtype=bool)
            rose[near] = climbers.take_on(active[near], self._best_of(own.only(near), (own.x + moves)[near, None]))
            far |= near & ~rose  # axes that lean on each other overshoot together
            rose[far] = climbers.take_on(active[far], self._along(own.only(far), moves[far]))
            active = active[rose]
        return np.asarray(climbed & (np.abs(climbers.x) < 1).any(axis=1))

    def follow_ridges(self, climbers: Climbers, reach: float) -> Mask:
        """Where several tolerances move one resonance, push all but one uphill, and find the ridge again with that one.

        Returns those that are on a ridge which still rises.
        """
        inwards = np.where(climbers.x > 0, -self._probe, self._probe)
        slopes, bends = self._parabolas(climbers, inwards, self._rises(climbers, inwards))
        size = np.abs(climbers.heights)[:, None]
        pivot = np.eye(bends.shape[1], dtype=bool)[np.where(np.abs(climbers.x) < 1, bends, np.inf).argmin(axis=1)]
        pushed = (np.abs(slopes) > _CLOSE * size) & (np.sign(slopes) != climbers.x) & ~pivot
        ridge = np.asarray((pushed & (bends < -size)).any(axis=1) & (pivot & (bends < -size)).any(axis=1))
        chosen = np.flatnonzero(ridge)
        starts = np.where(pivot, -1.0, np.clip(climbers.x + np.where(pushed, reach * np.sign(slopes), 0), -1, 1))
        lost = climbers._replace(x=starts, heights=np.full(len(starts), -np.inf)).only(chosen)
        found = self._along(lost, 2.0 * pivot[chosen])
        self.ascend(found)
        climbers.take_on(chosen, found)
        return ridge

    def _floor(self, climbers: Climbers) -> Array:
        return self._noise * np.abs(climbers.heights)

    def _heights(self, climbers: Climbers, points: Array) -> Array:
        """`points` is (climbers, points of each, axes)."""
        count, each, axes = points.shape
        rows, columns = np.repeat(climbers.rows, each), np.repeat(climbers.columns, each)
        return self._height(rows, columns, points.reshape(count * each, axes)).reshape(count, each)

    def _rises(self, climbers: Climbers, steps: Array) -> Array:
        """For a step along each axis."""
        points = climbers.x[:, None] + steps[:, None] * np.eye(steps.shape[1])
        return self._heights(climbers, points) - climbers.heights[:, None]

    def _parabolas(self, climbers: Climbers, steps: Array, rises: Array) -> tuple[Array, Array]:
        """The slope and the second derivative along each axis, from one more probe."""
        others = np.where(np.abs(climbers.x - steps) <= 1, -steps, 2 * steps)
        bends = 2 * (self._rises(climbers, others) / others - rises / steps) / (others - steps)
        return rises / steps - bends * steps / 2, bends

    def _best_of(self, climbers: Climbers, points: Array) -> Climbers:
        heights = np.nan_to_num(self._heights(climbers, points), nan=-np.inf)
        best = np.arange(len(points)), heights.argmax(axis=1)
        return climbers._replace(x=points[best], heights=heights[best])

    def _along(self, climbers: Climbers, moves: Array) -> Climbers:
        """The highest point on each one's move: the best of six, and then ever closer around that."""
        everyone = np.arange(len(moves))
        found, shares, spacing = climbers.only(everyone), np.arange(1, 7) / 6, 1 / 6
        for _ in range(1 + _ZOOMS if len(moves) else 0):
            points = np.clip(found.x[:, None] + shares[:, None] * moves[:, None], -1, 1)
            found.take_on(everyone, self._best_of(found, points))
            spacing /= 3
            shares = spacing * np.array([-2, -1, 1, 2])
        return found
