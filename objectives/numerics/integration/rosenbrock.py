"""One time step of a small system that may be stiff, by Hairer and Wanner's Rosenbrock method RODAS, of order 4(3).

With the Jacobian A of ẏ = f(y), stage i solves (1/(γ h) − A) k_i = f(y + Σ a_ij k_j) + Σ c_ij k_j/h.
`breakpoints.step_within` drives it.

h is the step, and `_A` and `_C` are a_ij and c_ij. `respond(system, state, rates)` writes f into `rates`.
"""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Index
from objectives.numerics.compilation.kernels import inlined
from objectives.numerics.integration.breakpoints import Respond, System
from objectives.numerics.linear import factorise, substitute

_GAMMA = 0.25
_FIFTH = (1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950)
"""The a_ij of the last two stages."""
_A = np.array(
    [
        [0, 0, 0, 0, 0],
        [1.544, 0, 0, 0, 0],
        [0.9466785280815826, 0.2557011698983284, 0, 0, 0],
        [3.314825187068521, 2.896124015972201, 0.9986419139977817, 0, 0],
        [*_FIFTH, 0],
        [*_FIFTH, 1],
    ]
)
_C = np.array(
    [
        [0, 0, 0, 0, 0],
        [-5.6688, 0, 0, 0, 0],
        [-2.430093356833875, -0.2063599157091915, 0, 0, 0],
        [-0.1073529058151375, -9.594562251023355, -20.47028614809616, 0, 0],
        [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160, 0],
        [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
    ]
)
_STAGES = len(_A)
_DIFFERENCE_STEP = 1e-8  # about the root of the machine's precision, which is best for a forward difference


class Stepper(NamedTuple):
    """The arrays that a step works in."""

    allowed: Array  # the error that each state may have in one step
    rates: Array  # at the step's start
    end: Array  # the state at the step's end
    jacobian: Array
    factors: Array  # the LU factors of the stages' matrix
    pivots: Index
    stages: Array
    spare: Array  # scratch space for one vector


def stepper_for(allowed: Array) -> Stepper:
    """Return the working arrays for a system whose states may each err by `allowed` in one step."""
    n = len(allowed)
    (rates, end, spare), (jacobian, factors) = np.zeros((3, n)), np.zeros((2, n, n))
    return Stepper(allowed, rates, end, jacobian, factors, np.zeros(n, np.intp), np.zeros((_STAGES, n)), spare)


@inlined
def linearise(respond: Respond, system: System, state: Array, stepper: Stepper) -> None:
    """Fill the Jacobian by forward differences. The stepper's `rates` must be those at this state."""
    for j in range(len(state)):
        value = state[j]
        state[j] += stepper.allowed[j] + _DIFFERENCE_STEP * abs(value)
        respond(system, state, stepper.spare)
        per_change, state[j] = 1 / (state[j] - value), value
        for i in range(len(state)):
            stepper.jacobian[i, j] = (stepper.spare[i] - stepper.rates[i]) * per_change


@inlined
def try_step(respond: Respond, system: System, state: Array, step: float, stepper: Stepper) -> float:
    """Fill the stepper's `end`. Return the error over its allowance, which is NaN where the rates are."""
    size, end, stages, right = len(state), stepper.end, stepper.stages, stepper.spare
    shift = 1 / (_GAMMA * step)
    for i in range(size):
        for j in range(size):
            stepper.factors[i, j] = -stepper.jacobian[i, j]
        stepper.factors[i, i] += shift
    factorise(stepper.factors, stepper.pivots)
    for stage in range(_STAGES):
        for i in range(size):
            end[i], right[i] = state[i], stepper.rates[i]
            for earlier in range(stage):
                end[i] += _A[stage, earlier] * stages[earlier, i]
        if stage:
            respond(system, end, right)
        for earlier in range(stage):
            weight = _C[stage, earlier] / step
            for i in range(size):
                right[i] += weight * stages[earlier, i]
        substitute(stepper.factors, stepper.pivots, right)
        for i in range(size):
            stages[stage, i] = right[i]
    total = 0.0
    for i in range(size):  # the last stage starts from the third-order result, so it is the error
        end[i] += right[i]
        total += (right[i] / stepper.allowed[i]) ** 2
    return math.sqrt(total)


@inlined
def step_factor(error: float, stepper: Stepper) -> float:
    """Return the factor on the step for the next try. The error goes with the step's fourth power."""
    return min(4.0, max(0.2, 0.9 / math.sqrt(math.sqrt(error)))) if error < math.inf else 0.2
