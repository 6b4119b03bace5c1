"""Positions with their scores."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from objectives.machine import Array, Index, Mask
from synthesis.results import verdict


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
        return verdict.violation(self.costs, self.margins)

    @property
    def feasible(self) -> Mask:
        return np.asarray(self.violation == 0)
