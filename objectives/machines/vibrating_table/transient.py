"""Time-domain simulation of the vibrating table from a given crank angle and speed, by SciPy's LSODA.

The motor gives the torque a − b φ̇, so the free speed, without load, is a/b. Dry friction can stop the crank.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from objectives.machine import Array, Batch, Motion, MotionError, Outcome, Reading, Series
from objectives.machines.vibrating_table import terminations
from objectives.machines.vibrating_table.mechanism import (
    FIELDS,
    Table,
    crank_acceleration,
    friction_at_rest,
    pose_at,
    spans,
    table_of,
)
from objectives.numerics.compilation.kernels import kernel, record
from objectives.numerics.integration.time_history import MOST_TURNS, last_turn, sample_times, until

Solution = Any  # what scipy.integrate.solve_ivp returns

_RELATIVE_TOLERANCE = 1e-12  # tight, as a heavy flywheel changes its speed by very little in a turn
_LONGEST_STEP = 0.5  # rad at the free speed, so that no swing of the load is stepped over
_DEAD_BAND = 1e-9  # of the stall torque and of the free speed, so that the crank can't chatter at a reversal
_STALLED = 1e-4  # of the free speed; a crank that creeps to a halt never quite reaches zero
_TIME_CONSTANTS, _STEADY_TURNS = 8, 16  # the default duration: so many times J/b to settle, then turns to look at
_SAMPLES = 200  # in a turn at the free speed, for smooth curves


@kernel
def _acceleration(values: tuple[Any, ...], angle: float, speed: float, direction: float) -> float:
    """Return the crank's acceleration. `values` are the fields of a `Table`."""
    table = Table(*values)
    return crank_acceleration(table, pose_at(table, angle), speed, direction)


def _integrate(
    table: Table, span: tuple[float, float], state: Array, direction: float, *stops: Callable[..., float]
) -> Solution:
    """Integrate over a span of time with the friction against `direction`, or until one of the events `stops`."""
    from scipy.integrate import solve_ivp

    values = tuple(table)  # Numba takes a plain tuple much faster than a named one

    def rates(_: float, state: Array) -> tuple[float, float]:
        acceleration = _acceleration(values, state[0], state[1], direction)
        if math.isnan(acceleration):
            raise MotionError("friction locks the joints, so the equation of motion has no solution")
        return state[1], acceleration

    free = table.a / table.b
    options = {"rtol": _RELATIVE_TOLERANCE, "atol": [1e-11, 1e-13 * free], "max_step": _LONGEST_STEP / free}
    solution = solve_ivp(rates, span, state, "LSODA", dense_output=True, events=stops or None, **options)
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
    rest = _DEAD_BAND * table.a / table.b
    while direction and now < time[-1]:
        reversal = until(lambda y, sign=direction: sign * y[1] + rest)  # type: ignore[misc]
        stops = () if table.published else (reversal,)
        solution = _integrate(table, (now, time[-1]), state, direction, *stops)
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
    table = table_of(record(design, FIELDS), model == "published")
    if not table.l < table.l1 < table.l2:
        return Motion.standstill(terminations.UNASSEMBLED)
    turn = 2 * math.pi * table.b / table.a
    settling = _TIME_CONSTANTS * pose_at(table, 0.0).J / table.b + _STEADY_TURNS * turn
    time = sample_times(settings.get("duration", min(settling, MOST_TURNS / 10 * turn)), turn, _SAMPLES)
    angle, speed = _run(table, time, np.array([settings.get("angle", 0.0), settings.get("speed", 0.0)]))
    h, w = np.array([spans(table, c) for c in np.cos(angle)]).T
    trace = {
        "time": Series(time, "s"),
        "crank_angle": Series(angle, "deg"),
        "crank_speed": Series(speed, "rpm"),
        "drive_torque": Series(table.a - table.b * speed, "N*m"),
        "load_x": Series(table.l * np.cos(angle) + w, "mm"),
        "load_y": Series(table.l * np.sin(angle) + h, "mm"),
    }
    plots = {name: (name,) for name in ("crank_speed", "crank_angle", "drive_torque", "load_y")}
    summary, is_steady = last_turn(time, angle, speed)
    stalled = speed[-1] < _STALLED * table.a / table.b
    if stalled or not summary:
        summary = {"final_angle": Reading(angle[-1], "deg")}
        return Motion(trace, plots, summary, Outcome(terminations.STALLS if stalled else terminations.TOO_SHORT))
    return Motion(trace, plots, summary, Outcome(terminations.TURNS if is_steady else terminations.UNSETTLED))
