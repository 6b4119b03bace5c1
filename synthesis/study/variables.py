"""What a search may choose. Each variable maps the interval from 0 to 1 onto its values."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from objectives.machine import Array, Batch, Index


@dataclass(frozen=True)
class Continuous:
    name: str
    low: float
    high: float

    @property
    def count(self) -> int:
        """The number of values, or 0 for a continuum."""
        return 0

    @property
    def extent(self) -> dict[str, Array]:
        """For each name that it sets, values that span its range."""
        return {self.name: np.array([self.low, self.high])}

    @property
    def logarithmic(self) -> bool:
        """A range of many decades is searched evenly in each of them."""
        return self.low > 0 and self.high > 200 * self.low

    def decode(self, position: Array) -> dict[str, Array]:
        if self.logarithmic:
            values = self.low * (self.high / self.low) ** position
        else:
            values = self.low + position * (self.high - self.low)
        return {self.name: np.where(position >= 1, self.high, np.minimum(values, self.high))}

    def locate(self, values: Batch) -> Array:
        """The inverse of `decode`. It goes past 0 or 1 for a value out of range."""
        if self.logarithmic:
            return np.asarray(np.log(np.maximum(values[self.name] / self.low, 1e-9)) / np.log(self.high / self.low))
        return (values[self.name] - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Stepped:
    name: str
    low: float
    step: float
    count: int

    @property
    def extent(self) -> dict[str, Array]:
        return self.decode(np.array([0.0, 1.0]))

    def decode(self, position: Array) -> dict[str, Array]:
        values = self.low + level(position, self.count) * self.step
        # Rounding keeps 0.1 + 2 × 0.1 from showing as 0.30000000000000004.
        typed = all(float(f"{value:.10g}") == float(f"{value:.15g}") for value in (self.low, self.step))
        digits = 13 - int(np.floor(np.log10(abs(self.low) + self.count * self.step)))
        return {self.name: np.asarray(np.round(values, digits) if typed and 0 <= digits <= 22 else values, dtype=float)}

    def locate(self, values: Batch) -> Array:
        return ((values[self.name] - self.low) / self.step + 0.5) / self.count


@dataclass(frozen=True)
class Listed:
    """A list of choices, or a catalogue, where one row sets several names."""

    name: str
    extent: Mapping[str, Array]

    @property
    def count(self) -> int:
        return len(self.extent[self.name])

    def decode(self, position: Array) -> dict[str, Array]:
        rows = level(position, self.count)
        return {name: values[rows] for name, values in self.extent.items()}

    def locate(self, values: Batch) -> Array:
        """The nearest row."""
        names = [self.name] if self.name in values else [name for name in self.extent if name in values]
        gaps = [np.abs(values[n][:, None] - self.extent[n]) / (np.ptp(self.extent[n]) or 1) for n in names]
        return np.asarray((np.sum(gaps, axis=0).argmin(axis=1) + 0.5) / self.count)


Variable = Continuous | Stepped | Listed


def level(position: Array, count: int) -> Index:
    return np.clip((position * count).astype(np.intp), 0, count - 1)
