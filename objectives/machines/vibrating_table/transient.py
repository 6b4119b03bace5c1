"""Time-domain simulation of the vibrating table from a given crank angle and speed, by SciPy's LSODA.

The motor gives the torque a − b φ̇, so the free speed, without load, is a/b. Dry friction can stop the crank.

The crank, at the angle φ, lifts a platform by one rod and slides a load along it by another. l, l1 and l2 are the
lengths of the crank and the two rods. A pose is the kinematics at one angle, with the inertia J at the crank and the
weights' torque dV. The state is (φ, φ̇). A `published` table follows its paper's equation, whose friction does not
reverse with the crank. A `design` maps each parameter's name to an array of one value, in SI units.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from objectives.machine import Array, Batch, Motion, MotionError, Outcome, Reading, Series, Termination
from objectives.machines.vibrating_table.mechanism import (
    Table,
    crank_acceleration,
    friction_at_rest,
    load_position,
    pose_at,
    single_table,
)
from objectives.numerics.compilation.kernels import kernel
from objectives.numerics.integration.time_history import MOST_TURNS, last_turn, sample_times

Solution = Any  # what scipy.integrate.solve_ivp returns

_RELATIVE_TOLERANCE = 1e-12  # tight, as a heavy flywheel changes its speed by very little in a turn
_LONGEST_STEP = 0.5  # the longest time step, in radians at the free speed, so that no swing is stepped over
_DEAD_BAND = 1e-9
"""A dead band, as a share of the stall torque and of the free speed, so that the crank can't chatter at a reversal."""
_STALLED = 1e-4  # the share of the free speed that counts as a stall: a creeping crank never quite reaches zero
_TIME_CONSTANTS, _STEADY_TURNS = 8, 16  # the default duration: so many times J/b to settle, then turns to look at
_SAMPLES = 200  # the samples in a turn at the free speed, enough for smooth curves

UNASSEMBLED = Termination(
    "unassembled", "it can't be assembled: it needs crank_length < lift_rod_length < push_rod_length", works=False
)
STALLS = Termination("stalls", "the crank stalls: it swings and settles (libration) instead of turning", works=False)
_TOO_SHORT = Termination("too short", "the crank has not made a whole turn yet", works=False, setting="duration")
_UNSETTLED = Termination("unsettled", "the crank turns, but its speed has not settled yet", works=True)
TURNS = Termination("turns", "the crank turns steadily", works=True)


@kernel
def _acceleration(values: tuple[Any, ...], angle: float, speed: float, direction: float) -> float:
    """Return the crank's acceleration. `values` are the fields of a `Table`."""
    table = Table(*values)
    return crank_acceleration(table, pose_at(table, angle), speed, direction)


def _integrate(table: Table, span: tuple[float, float], state: Array, direction: float) -> Solution:
    """Integrate over a span of time with the friction against `direction`, or until the crank reverses."""
    from scipy.integrate import solve_ivp

    values = tuple(table)  # Numba takes a plain tuple much faster than a named one

    def rates(_: float, state: Array) -> tuple[float, float]:
        acceleration = _acceleration(values, state[0], state[1], direction)
        if math.isnan(acceleration):
            raise MotionError("friction locks the joints, so the equation of motion has no solution")
        return state[1], acceleration

    def reversal(_: float, state: Array) -> float:
        return float(direction * state[1] + _DEAD_BAND * table.a / table.b)

    vars(reversal).update(terminal=True, direction=-1)
    free, events = table.a / table.b, None if table.published else reversal
    options = {"rtol": _RELATIVE_TOLERANCE, "atol": [1e-11, 1e-13 * free], "max_step": _LONGEST_STEP / free}
    solution = solve_ivp(rates, span, state, "LSODA", dense_output=True, events=events, **options)
    if not solution.success:
        raise MotionError(f"the integrator gave up: {solution.message}")
    return solution


def _breakaway(table: Table, angle: float) -> float:
    """Return the direction in which a crank at rest moves off, or 0 if friction holds it."""
    pose = pose_at(table, angle)
    surplus = table.a - pose.dV
    stuck = not table.published and abs(surplus) <= friction_at_rest(table, pose) + _DEAD_BAND * table.a
    return 0.0 if stuck else math.copysign(1.0, surplus)


def _run(table: Table, time: Array, state: Array) -> Array:
    """Return the crank's angle and speed at each time. The friction flips wherever the crank reverses."""
    states, now = np.zeros((2, len(time))), 0.0
    direction = math.copysign(1.0, state[1]) if state[1] else _breakaway(table, state[0])
    while direction and now < time[-1]:
        solution = _integrate(table, (now, time[-1]), state, direction)
        within = (time >= now) & (time <= solution.t[-1])
        if within.any():
            states[:, within] = solution.sol(time[within])
        now, state = solution.t[-1], np.array([solution.y[0, -1], 0.0])
        direction = _breakaway(table, state[0])
    if now < time[-1]:
        states[0, time >= now] = state[0]
    return states


def simulate(design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    """Return the motion of one design: its curves, the speeds of its last turn, and how the run ended."""
    table = single_table(design, model)
    if not table.l < table.l1 < table.l2:
        return Motion.standstill(UNASSEMBLED)
    turn = 2 * math.pi * table.b / table.a
    settling = _TIME_CONSTANTS * pose_at(table, 0.0).J / table.b + _STEADY_TURNS * turn
    time = sample_times(settings.get("duration", min(settling, MOST_TURNS / 10 * turn)), turn, _SAMPLES)
    angle, speed = _run(table, time, np.array([settings.get("angle", 0.0), settings.get("speed", 0.0)]))
    x, y = load_position(table, angle)
    trace = {
        "time": Series(time, "s"),
        "crank_angle": Series(angle, "deg"),
        "crank_speed": Series(speed, "rpm"),
        "drive_torque": Series(table.a - table.b * speed, "N*m"),
        "load_x": Series(x, "mm"),
        "load_y": Series(y, "mm"),
    }
    plots = {name: (name,) for name in ("crank_speed", "crank_angle", "drive_torque", "load_y")}
    summary, is_steady = last_turn(time, angle, speed)
    stalled = speed[-1] < _STALLED * table.a / table.b
    if stalled or not summary:
        summary = {"final_angle": Reading(angle[-1], "deg")}
        return Motion(trace, plots, summary, Outcome(STALLS if stalled else _TOO_SHORT))
    return Motion(trace, plots, summary, Outcome(TURNS if is_steady else _UNSETTLED))
