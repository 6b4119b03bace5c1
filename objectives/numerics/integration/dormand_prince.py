"""One time step of a system ẏ = f(y) that is not stiff, by Dormand and Prince's explicit 5(4) Runge–Kutta pair.

The control of the step's length is that of DOPRI5, in Hairer, Nørsett and Wanner's Solving Ordinary Differential
Equations I. `breakpoints.step_within` drives it.

`respond(system, state, rates)` writes f into `rates`. `_A` is the Butcher tableau without its first row, and its last
row is also the fifth-order weights. `_ERROR` is those weights less the fourth-order ones.
"""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from objectives.numerics.compilation.kernels import inlined
from objectives.numerics.integration.breakpoints import Respond, System

_A = np.array(
    [
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
STAGES = len(_ERROR)


class Stepper(NamedTuple):
    """The arrays that a step works in."""

    size: int  # the number of states; given as a constant, it lets the compiler unroll the loops
    allowed: Array  # the error that each state may have in one step
    end: Array  # the state at the step's end
    rates: Array  # a row for each stage; the first is at the step's start, and the last at its end
    last_error: Array  # one element: the error of the last accepted step, at first 1


@inlined
def try_step(respond: Respond, system: System, state: Array, step: float, stepper: Stepper) -> float:
    """Fill `end`, and all of `rates` but the first row. Return the error over its allowance."""
    size, allowed, end, rates, _ = stepper
    for stage in range(1, STAGES):
        for j in range(size):
            end[j] = state[j]
        for earlier in range(stage):
            weight = step * _A[stage - 1, earlier]
            for j in range(size):
                end[j] += weight * rates[earlier, j]
        respond(system, end, rates[stage])
    total = 0.0
    for j in range(size):
        error = 0.0
        for stage in range(STAGES):
            error += _ERROR[stage] * rates[stage, j]
        total += (step * error / allowed[j]) ** 2
    return math.sqrt(total)


@inlined
def step_factor(error: float, stepper: Stepper) -> float:
    """Return the factor on the step for the next try.

    After a step that passed, this is Gustafsson's PI rule, which keeps the step steady where stability limits it.
    """
    if not error <= 1:
        return max(0.2, 0.9 * error**-0.2) if error < math.inf else 0.2
    last, stepper.last_error[0] = stepper.last_error[0], max(error, 1e-4)
    return float(min(4.0, 0.9 * stepper.last_error[0] ** -0.17 * last**0.04))
