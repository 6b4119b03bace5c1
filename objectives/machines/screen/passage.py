"""The passage of one or two unbalanced rotors through their body's resonances, quick enough for a search.

A start is often over in two or three turns, which is too few to average over. So it is simulated, in long steps and
only near the resonances. A `design` is a record of the type `verlet.DESIGN`, and its travel is the body's largest
motion at a spring.

`moments[k, 1]` is the phasor of rotor k's vertical static moment, which is zero for a rotor that is absent. A motor's
torque is `slope` times its shortfall from `speed`, and `bias` is half the mismatch of the two motors' torques. A
rotor's `rate` is its angular speed, and `h` is the time step. A bounce is one period of the body's vertical
oscillation.
"""

import cmath
import math

import numpy as np

from objectives.machines.screen import coasting
from objectives.machines.screen.run_up import MOST_SPEED_DROP
from objectives.machines.screen.verlet import MOST_STEPS, STEP, Body, Rotor, body_of, natural, state_of, step, step_size
from objectives.numerics.compilation.kernels import Record, Records, inlined, jitable, kernel

RESULT = ("passes", "start_travel", "stop_travel")  # NaN where the passage is too slow to follow

TORQUE_SHARE = 0.97  # a start must also succeed with so much of the torque, which covers the long steps' error

_CLEAR = 1.6  # the speed above which no resonance holds a rotor, over the highest natural frequency
_OVERDUE, _SPARE_BOUNCES = 4, 16  # a start has failed after this many unhindered starts, and this many bounces more
_STEEPEST = 0.4  # the largest share of its shortfall in speed that a rotor may make up in a step, for stability


@inlined
def _torque(design: Record, torque: float, rotor: Rotor, h: float) -> float:
    """Return the motor's torque at the end of the step, with its slope eased to what the step can follow."""
    slope = min(design.slope, _STEEPEST * design.inertia / h)
    return float(min(torque, slope * (design.speed - rotor.rate - h * rotor.acceleration)))


@jitable
def _simulate_start(design: Record, body: Body, torque: float) -> tuple[float, float]:
    """Simulate a start. Return 1 if the rotors pass the resonances or else 0, and the travel.

    They have passed once they keep a mean speed of `clear` for a whole bounce. Both values are NaN if the start is too
    slow to simulate.
    """
    highest = max(natural(design, 0), natural(design, 1), natural(design, 2))
    clear = min(_CLEAR * max(highest, body.quickest / 2), (1 - MOST_SPEED_DROP) * design.speed)
    unhindered = body.inertia * max(clear / torque, -math.log(1 - clear / design.speed) / design.slope)
    if not unhindered * body.quickest < MOST_STEPS * STEP:
        return math.nan, math.nan
    down_1 = -cmath.rect(1.0, -cmath.phase(design.moments[0, 1]))
    down_2 = -cmath.rect(1.0, -cmath.phase(design.moments[1, 1]))
    state, alone = state_of(design, down_1, down_2, 0.0), design.moments[1, 1] == 0
    time, h, since, mark = 0.0, 0.0, math.inf, 0.0  # the last two are the time and angle when it reached `clear`
    while time < _OVERDUE * unhindered + _SPARE_BOUNCES * body.period:
        torque_1, torque_2 = _torque(design, torque, state.first, h), _torque(design, torque, state.second, h)
        state = step(body, state, h, torque_1 + design.bias, 0.0 if alone else torque_2 - design.bias)
        time, h = time + h, step_size(body, state)
        last = state.first if alone or state.first.theta < state.second.theta else state.second
        if time - since > body.period:
            if last.theta - mark >= clear * (time - since) and last.theta > 2 * math.pi:
                return 1.0, state.travel
            since = math.inf
        if since > time and last.rate > clear:
            since, mark = time, last.theta
    return 0.0, state.travel


@kernel
def solve(designs: Records, results: Records) -> None:
    """Fill each design's `RESULT` fields, from a start with full torque, one with a little less, and the stops."""
    stops = np.empty(1, coasting.STOPS)[0]
    for k in range(len(designs)):
        design, result = designs[k], results[k]
        body = body_of(design)
        result.passes, result.start_travel = _simulate_start(design, body, design.starting_torque)
        if result.passes == 1:
            result.passes, travel = _simulate_start(design, body, TORQUE_SHARE * design.starting_torque)
            if result.passes == 1:
                result.start_travel = max(result.start_travel, travel)
        if design.coast_torque > 0:
            result.stop_travel = coasting.largest_travel(design, body, stops)
