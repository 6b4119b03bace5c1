"""Adaptive time steps that end exactly on the breakpoints of a crank's load: event location, for any one-step method.

A breakpoint is a crank angle at which the load has a kink or a jump. A step across one would lose its order (Hairer,
Nørsett and Wanner, Solving Ordinary Differential Equations I, on discontinuous equations), so each smooth segment is
integrated by itself. The first state is the crank's angle.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from objectives.machine import Array
from objectives.numerics.compilation.kernels import inlined

System = Any  # whatever the equations depend on besides the state; Numba specialises on each system's tuple
Respond = Callable[[System, Array, Array], tuple[float, ...]]  # (system, state, rates): fills rates, returns loads

_REBOUND = 1e-5  # rad; how far the crank must spring back over a breakpoint to undo it, so that it can't chatter
_MOST_TRIES = 200  # the most tries at one step; so many cuts to a fifth leave no step at all


class Segment(NamedTuple):
    """The angles between two breakpoints, in radians. A step that ends within `tolerance` of either has reached it."""

    behind: float
    ahead: float
    tolerance: float


@inlined
def segment_after(breakpoints: Array, index: int, tolerance: float) -> Segment:
    """Return the segment that starts at a breakpoint. The first one is open backwards."""
    return Segment(breakpoints[index] - _REBOUND if index else -math.inf, breakpoints[index + 1], tolerance)


@inlined
def crossing(segment: Segment, angle: float) -> int:
    """Return 1 if an angle has reached the segment's end, -1 if it has fallen back to its start, and otherwise 0."""
    if angle > segment.ahead - segment.tolerance:
        return 1
    return -1 if angle < segment.behind + segment.tolerance else 0


@inlined
def step_within(
    try_step: Callable[[Respond, System, Array, float, Any], float],
    step_factor: Callable[[float, Any], float],
    respond: Respond,
    system: System,
    state: Array,
    stepper: Any,
    segment: Segment,
    wanted: float,
    longest: float,
) -> tuple[float, float]:
    """Advance `state` by one step within a segment. Return its length, or 0 if none passes, and the next one's.

    `try_step`, `step_factor` and `stepper` are those of a method, such as `rosenbrock`. The step is as long as `wanted`
    and `longest` allow. One that leaves the segment is cut back to the breakpoint by the secant rule.

    `try_step` fills `stepper.end` with the trial state, and returns its error over the allowance.
    """
    step = min(wanted, longest)
    for _ in range(_MOST_TRIES):
        error = try_step(respond, system, state, step, stepper)
        angle = stepper.end[0]
        inside = min(max(angle, segment.behind), segment.ahead)
        if not error <= 1:
            step = wanted = step * step_factor(error, stepper)
        elif abs(angle - inside) > segment.tolerance:
            step *= (inside - state[0]) / (angle - state[0])
        else:
            for i in range(len(stepper.end)):
                state[i] = stepper.end[i]
            return step, step * step_factor(error, stepper) if step == wanted else wanted
    return 0.0, wanted
