"""The design variables, whose values a search chooses.

Each maps positions from 0 to 1 onto its values (`decode`) and back (`locate`), so that a search works in a unit cube.

`extent` has the values, or the ends, of each name that a variable sets. A catalogue is a table of stock parts.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from objectives.machine import Array, Batch, Index

BY_DECADES = 0.3  # the share of the positions that a wide range's logarithmic part gets; most are left to the rest
_WIDE = 200  # the ratio of its ends above which a range is wide: a linear scale gives its lowest decade under 5 %
_KNEE_ITERATIONS = 60
"""The steps of the fixed-point iteration for `knee`, which gains a constant share of a digit each time."""
_LEAST_RATIO = 1e-9
"""The least ratio of a value to its range's lower end, which keeps the logarithm of zero finite."""


@dataclass(frozen=True)
class Continuous:
    """A variable that may take any value from `low` to `high`."""

    name: str
    low: float
    high: float
    count: ClassVar[int] = 0  # the number of its values, in which 0 stands for a continuum

    @property
    def extent(self) -> dict[str, Array]:
        """The ends of its range, under its name."""
        return {self.name: np.array([self.low, self.high])}

    @property
    def logarithmic(self) -> bool:
        """Whether its range is so wide that its scale is logarithmic up to `knee`, and linear from there on.

        A range of many decades may be meant as such, or its lower end may only keep a length off zero. This suits both.
        """
        return self.low > 0 and self.high > _WIDE * self.low

    @cached_property
    def knee(self) -> float:
        """The value at which the logarithmic and the linear part of its scale meet, with the same slope."""
        knee = self.high / 2
        for _ in range(_KNEE_ITERATIONS):
            knee = self.high / (1 + (1 - BY_DECADES) / BY_DECADES * (math.log(knee) - math.log(self.low)))
        return knee

    def decode(self, position: Array) -> dict[str, Array]:
        """Return the values at these positions, under its name."""
        if self.logarithmic:
            even = self.knee + (position - BY_DECADES) / (1 - BY_DECADES) * (self.high - self.knee)
            decades = self.low * (self.knee / self.low) ** np.minimum(position / BY_DECADES, 1)
            values = np.where(position < BY_DECADES, decades, even)
        else:
            values = self.low + position * (self.high - self.low)
        return {self.name: np.where(position >= 1, self.high, np.minimum(values, self.high))}

    def locate(self, values: Batch) -> Array:
        """Return the positions of its values. They are past 0 or 1 for a value out of range."""
        own = values[self.name]
        if not self.logarithmic:
            return (own - self.low) / (self.high - self.low)
        decades = BY_DECADES * np.log(np.maximum(own / self.low, _LEAST_RATIO)) / np.log(self.knee / self.low)
        even = BY_DECADES + (1 - BY_DECADES) * (own - self.knee) / (self.high - self.knee)
        return np.where(own < self.knee, decades, even)

    def by_decades(self, position: Array) -> Array:
        """Return the positions of the values that a wholly logarithmic scale has at `position`, for a wide range."""
        if not self.logarithmic:
            return position
        return np.clip(self.locate({self.name: self.low * (self.high / self.low) ** position}), 0, 1)


@dataclass(frozen=True)
class Stepped:
    """A variable that takes `count` values, from `low` up in equal steps."""

    name: str
    low: float
    step: float
    count: int

    @property
    def extent(self) -> dict[str, Array]:
        """Its least and its greatest value, under its name."""
        return self.decode(np.array([0.0, 1.0]))

    def decode(self, position: Array) -> dict[str, Array]:
        """Return the values at these positions, under its name."""
        values = self.low + level(position, self.count) * self.step
        # If the start and the step were typed, with at most 10 digits, rounding to 14 keeps 0.1 + 2 × 0.1 from showing
        # as 0.30000000000000004. It is exact up to 22 decimals: 1e22 is the last power of ten that a float holds.
        typed = all(float(f"{value:.10g}") == float(f"{value:.15g}") for value in (self.low, self.step))
        digits = 13 - int(np.floor(np.log10(abs(self.low) + self.count * self.step)))
        return {self.name: np.asarray(np.round(values, digits) if typed and 0 <= digits <= 22 else values, dtype=float)}

    def locate(self, values: Batch) -> Array:
        """Return the positions of its values. Each step's is the middle of its share of the interval."""
        return ((values[self.name] - self.low) / self.step + 0.5) / self.count


@dataclass(frozen=True)
class Listed:
    """A choice from a list, or of a catalogue's row. `extent` has the column of each name that it sets."""

    name: str
    extent: Mapping[str, Array]

    @property
    def count(self) -> int:
        """The number of its rows."""
        return len(self.extent[self.name])

    @cached_property
    def places(self) -> Array:
        """The coordinates of its rows, in which like rows are close: their ranks in each column, from 0 to 1."""
        columns = [values for name, values in self.extent.items() if name != self.name] or [self.extent[self.name]]
        ranks = (np.unique(values, return_inverse=True)[1] for values in columns)
        return np.column_stack([rank / max(1, rank.max()) for rank in ranks])

    def nearest(self, places: Array, count: int = 1) -> Index:
        """Return the indices of the `count` rows that are nearest to each of these coordinates."""
        return np.asarray(self._tree.query(places, list(range(1, min(count, self.count) + 1)))[1])

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.places)

    def decode(self, position: Array) -> dict[str, Array]:
        """Return each column's values in the rows at these positions."""
        rows = level(position, self.count)
        return {name: values[rows] for name, values in self.extent.items()}

    def locate(self, values: Batch) -> Array:
        """Return the positions of the rows that are nearest to these values."""
        names = [self.name] if self.name in values else [name for name in self.extent if name in values]
        gaps = [np.abs(values[n][:, None] - self.extent[n]) / (np.ptp(self.extent[n]) or 1) for n in names]
        return np.asarray((np.sum(gaps, axis=0).argmin(axis=1) + 0.5) / self.count)


Variable = Continuous | Stepped | Listed


def level(position: Array, count: int) -> Index:
    """Return the index of the one among `count` equal intervals that each position lies in."""
    return np.clip((position * count).astype(np.intp), 0, count - 1)
