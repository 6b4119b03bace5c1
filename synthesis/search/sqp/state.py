"""The state of one SQP search: its iterate, its trust region, and the points to which it can go back.

Steps are judged by a merit function, the cost plus a penalty on the worst constraint. A step along a curved valley
leaves it and the next ones return, so a few may raise the merit. This is the watchdog technique (Nocedal and Wright,
Numerical Optimization, section 15.6).

A `Linearisation` is a point `x` in the unit box, with the values and gradients of the costs and constraints there. A
relaxed step is one that is accepted although it does not improve on the best point. A step's length is its largest
component.
"""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from synthesis.search.sqp.linearisation import Linearisation, Planes, updated_hessian
from synthesis.search.sqp.subproblem import Step

_MOST_RELAXED = 2
"""The most relaxed steps in a row. More would waste evaluations where no step will improve."""
SHRINK, _RELAXED_SHRINK = 0.3, 0.5
"""The next trust radius as a share of the step's length: after a rejected step, and after a relaxed one."""
_GOOD_RATIO, _GROWTH = 0.5, 2.5
"""A step that achieves `_GOOD_RATIO` of its predicted reduction lets the radius grow to `_GROWTH` times its length."""
_LARGEST_RADIUS = 0.5
"""The largest trust radius, which spans the unit box from its middle."""


class Proposal(NamedTuple):
    """A step, with the planes it comes from, the fall of the merit that they predict, and its largest component."""

    planes: Planes
    step: Step
    predicted_reduction: float
    length: float


@dataclass
class State:
    """What an SQP search carries from one iteration to the next."""

    current: Linearisation
    best: Linearisation  # the point with the least merit
    radius: float  # of the trust region
    hessian: Array
    bundle: deque[Linearisation]  # the last few points
    jumps: Array  # for each variable, a value below and one above at which the cost has jumped
    penalty: float = 1e-3  # the merit's weight on the worst violation; it starts small, and follows the multipliers
    relaxed_steps: int = 0  # since the best point
    first_length: float = 0.0  # the length of the step that left the best point
    last_feasible: Linearisation | None = None

    def return_to_feasible(self) -> bool:
        """Go back to the last feasible point, if that is another one, and return whether it was."""
        if self.last_feasible is None or self.last_feasible is self.current:
            return False
        self.radius = SHRINK * min(self.radius, float(np.abs(self.current.x - self.last_feasible.x).max()))
        self.current, self.best, self.relaxed_steps = self.last_feasible, self.last_feasible, 0
        self.bundle.clear()
        return True

    def return_to_best(self) -> None:
        """Give up the steps since the best point, and shrink the trust region."""
        self.current, self.relaxed_steps, self.radius = self.best, 0, SHRINK * self.first_length

    def step_to(self, trial: Linearisation, proposal: Proposal, reduction: float) -> None:
        """Learn from a trial point, and accept it or not. `reduction` is the merit's fall from the best point."""
        earlier = [self.current, *reversed(self.bundle)]
        self.hessian = updated_hessian(self.hessian, proposal.planes, proposal.step.multipliers, trial, earlier)
        self.bundle.append(self.current)
        self.first_length = self.first_length if self.relaxed_steps else proposal.length
        if reduction > 0:
            self.current, self.best, self.relaxed_steps = trial, trial, 0
            if reduction > _GOOD_RATIO * proposal.predicted_reduction:
                self.radius = min(_LARGEST_RADIUS, max(self.radius, _GROWTH * proposal.length))
        elif self.relaxed_steps < _MOST_RELAXED:
            self.current, self.radius = trial, _RELAXED_SHRINK * proposal.length
            self.relaxed_steps += 1
        else:
            self.bundle.append(trial)
            self.return_to_best()
