"""Evaluated designs, as a search sees them: positions in the unit box with their costs and constraint margins."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from objectives.machine import Array, Index, Mask
from synthesis.results import verdict


@dataclass(frozen=True)
class Points:
    """Positions `x` with their costs, to be minimised, and their margins to the constraints, negative where broken.

    Each array has a row for each design, and a column for each variable, objective or constraint.
    """

    x: Array
    costs: Array
    margins: Array

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, rows: Index | Mask | slice | list[int]) -> "Points":
        return Points(self.x[rows], self.costs[rows], self.margins[rows])

    @staticmethod
    def join(parts: Sequence["Points"]) -> "Points":
        """Return the designs of all the parts, in order."""
        return Points(*map(np.concatenate, zip(*((part.x, part.costs, part.margins) for part in parts), strict=True)))

    @cached_property
    def violation(self) -> Array:
        """Each design's constraint violation, which is zero if it is feasible."""
        return verdict.violation(self.costs, self.margins)

    @property
    def feasible(self) -> Mask:
        """Whether each design has all its costs and meets every constraint."""
        return np.asarray(self.violation == 0)
