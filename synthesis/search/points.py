"""Positions with their scores."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from objectives.machine import Array, Index, Mask


@dataclass(frozen=True)
class Points:
    """A row a design."""

    x: Array
    costs: Array
    margins: Array

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, rows: Index | Mask | slice | list[int]) -> "Points":
        return Points(self.x[rows], self.costs[rows], self.margins[rows])

    @staticmethod
    def join(parts: Sequence["Points"]) -> "Points":
        return Points(
            np.concatenate([part.x for part in parts]),
            np.concatenate([part.costs for part in parts]),
            np.concatenate([part.margins for part in parts]),
        )

    @cached_property
    def violation(self) -> Array:
        """Zero when feasible. A margin or a cost with no value weighs more than any that is merely broken."""
        lack = np.minimum(np.maximum(-self.margins, 0.0), 1e12)
        graded = np.where(np.isnan(lack), 1.0, lack / (1 + lack)).sum(axis=1)
        return np.asarray(graded + np.isnan(self.costs).sum(axis=1))

    @property
    def feasible(self) -> Mask:
        return np.asarray(self.violation == 0)
