"""The state of one local search: where it is, where it can go back to, and how far it trusts its model."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from synthesis.search.sqp.linearisation import Planes, Tangent, updated_hessian
from synthesis.search.sqp.subproblem import Step

_STRIKES = 2  # steps in a row that may fail to improve


class Proposal(NamedTuple):
    planes: Planes
    step: Step
    promise: float  # the fall of the merit that the planes foresee
    length: float


@dataclass
class Walk:
    """A step along a curved valley leaves it, and the next ones return. So `here` may be worse than `anchor`."""

    here: Tangent
    anchor: Tangent  # the best point so far, by merit
    radius: float  # of the trust region
    stride: float  # the length of the step that left the anchor
    hessian: Array
    others: deque[Tangent]
    fences: Array  # for each variable, a value below and one above at which the cost has jumped
    penalty: float = 1e-3  # on the worst margin, in the merit
    strikes: int = 0  # steps since the anchor
    refuge: Tangent | None = None

    def retreat(self) -> bool:
        """From where no step meets the limits, to the last point that met them, if there is one."""
        if self.refuge is None or self.refuge is self.here:
            return False
        self.radius = 0.3 * min(self.radius, float(np.abs(self.here.x - self.refuge.x).max()))
        self.here, self.anchor, self.strikes = self.refuge, self.refuge, 0
        self.others.clear()
        return True

    def fall_back(self) -> None:
        self.here, self.strikes, self.radius = self.anchor, 0, 0.3 * self.stride

    def step_to(self, trial: Tangent, proposal: Proposal, gain: float) -> None:
        """`gain` is the fall of the merit from the anchor."""
        earlier = [self.here, *reversed(self.others)]
        self.hessian = updated_hessian(self.hessian, proposal.planes, proposal.step.weights, trial, earlier)
        self.others.append(self.here)
        self.stride = proposal.length if self.strikes == 0 else self.stride
        if gain > 0:
            self.here, self.anchor, self.strikes = trial, trial, 0
            if gain > 0.5 * proposal.promise:
                self.radius = min(0.5, max(self.radius, 2.5 * proposal.length))
        elif self.strikes < _STRIKES:
            self.here, self.strikes, self.radius = trial, self.strikes + 1, 0.5 * proposal.length
        else:
            self.others.append(trial)
            self.fall_back()
