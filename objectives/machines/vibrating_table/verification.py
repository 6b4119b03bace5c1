"""The table's proof in time. It shares only the equation with the periodic solver.

The crank is set turning, so the start is not judged here: the limit `start_ratio` does that, for every angle.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from objectives.machine import GRAVITY, Array, Batch, Calls, Outcome, VerificationRun
from objectives.machines.vibrating_table.mechanism import (
    CORNERS,
    FIELDS,
    Table,
    crank_acceleration,
    joint_loads,
    load_acceleration,
    pin_force,
    pose_at,
    table_of,
)
from objectives.machines.vibrating_table.terminations import STALLS, TURNS, UNASSEMBLED
from objectives.numerics.compilation.kernels import Records, blank, inlined, kernel, record, records
from objectives.numerics.integration.revolutions import Course, Runner, march_lap, sample_arguments
from objectives.numerics.integration.rosenbrock import Stepper

_TOLERANCE = 1e-8  # in a step: of a radian, and of the speed that the motor can add within one
_WIDEST = 2 * math.pi / 72
_HALTED = 1e-6  # of the free speed
_LEAP = 0.5  # the motor's line is straight, so there is one steady speed at most, and no skip can pass it by
_HAIR = 1e-11


class _Quarter(NamedTuple):
    """The table between two corners. Its angle is held a hair inside them, as the published friction jumps there."""

    table: Table
    first: float
    last: float


def verify(design: Batch, model: str) -> VerificationRun:
    table = table_of(record(design, FIELDS), model == "published")
    if not table.l < table.l1 < table.l2:
        return VerificationRun(Outcome(UNASSEMBLED), {})
    free, J = table.a / table.b, pose_at(table, 0.0).J
    swing = np.clip(table.a / (J * free), 1e-5 * free, free)
    course = Course(CORNERS, np.full(len(CORNERS) - 1, _WIDEST), _HALTED * free)
    march = partial(_march, records(design, FIELDS), table.published)
    runner = Runner(march, course, _TOLERANCE * np.array([1.0, swing]), loads=3)
    # From above, the speed falls to the steady one without passing through a false stall.
    start = np.array([0.0, 1.5 * free + math.sqrt(4 * table.a / J)])
    lap = runner.steady_lap(start, pace=np.array([0.0, 1.0]), leap=_LEAP)
    if lap is None:
        return VerificationRun(Outcome(STALLS), {})
    speed, force, shake = lap.loads
    low, high = lap.least(speed), lap.largest(speed)
    measured = {
        "mean_speed": lap.mean_speed,
        "min_speed": low,
        "max_speed": high,
        "non_uniformity": (high - low) / lap.mean_speed,
        "peak_torque": max(abs(table.a - table.b * low), abs(table.a - table.b * high)),
        "peak_pin_force": lap.largest(force),
        "peak_acceleration": lap.largest(shake),
    }
    return VerificationRun(Outcome(TURNS), measured)


def kernels(model: str) -> Calls:
    yield partial(_march, blank(0, FIELDS), False, *sample_arguments())


@kernel
def _march(
    designs: Records, published: bool, course: Course, state: Array, stepper: Stepper, samples: Array
) -> tuple[int, int]:
    return march_lap(_within, _respond, table_of(designs[0], published), course, state, stepper, samples)


@inlined
def _within(table: Table, angle: float) -> _Quarter:
    half = math.pi / 4 - _HAIR
    return _Quarter(table, angle - half, angle + half)


@inlined
def _respond(quarter: _Quarter, state: Array, rates: Array) -> tuple[float, float, float]:
    """The speed, the force on the crank pin, and the load's acceleration."""
    table, angle, speed = quarter.table, state[0], state[1]
    pose = pose_at(table, min(max(angle, quarter.first), quarter.last))
    rates[0], rates[1] = speed, crank_acceleration(table, pose, speed, 1.0)
    across, up = load_acceleration(pose, speed, rates[1])
    return speed, pin_force(joint_loads(table, pose, across, GRAVITY + up)), math.sqrt(across**2 + up**2)
