"""Verification of a vibrating table's steady rotation by a time-domain simulation.

It shares only the equation of motion with the periodic solver, whose outputs it checks. The crank is set turning, so
the start is not judged here: the limit `start_ratio` does that, for every angle.

The state is the crank's angle and speed. The motor's torque is a − b × speed, so the free speed is a/b. J is the
inertia at the crank, and l, l1 and l2 are the lengths of the crank and its two rods. A skip is an extrapolation towards
the steady speed, which saves revolutions. A `design` maps each parameter's name to an array of one value, in SI units.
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
    single_table,
    table_of,
)
from objectives.machines.vibrating_table.transient import STALLS, TURNS, UNASSEMBLED
from objectives.numerics.compilation.kernels import Records, blank, inlined, kernel, records
from objectives.numerics.integration.revolutions import (
    HALTED_SPEED,
    WIDEST_STEP,
    Integration,
    Simulation,
    StepLimits,
    allowed_errors,
    integrate_revolution,
    sample_integration,
)

_TOLERANCE = 1e-8  # a step's error, as a share of a radian, and of the speed that the motor can add within one
_LONGEST_SKIP = 0.5
"""The longest skip, as a share of the speed. The motor's torque is linear, so no skip can pass the only steady speed
by.
"""
_INSET = 1e-11  # rad; the angle is kept so far inside a quarter turn, as the published friction jumps at its ends


class _Quarter(NamedTuple):
    """The table within a quarter turn, from the angle `first` to `last`, where its friction is smooth."""

    table: Table
    first: float
    last: float


def verify(design: Batch, model: str) -> VerificationRun:
    """Simulate one design until its motion repeats. Return how that ended, and the outputs of the last turn."""
    table = single_table(design, model)
    if not table.l < table.l1 < table.l2:
        return VerificationRun(Outcome(UNASSEMBLED))
    free, J = table.a / table.b, pose_at(table, 0.0).J
    limits = StepLimits(CORNERS, np.full(len(CORNERS) - 1, WIDEST_STEP), HALTED_SPEED * free)
    integrate = partial(_integrate, records(design, FIELDS), table.published)
    simulation = Simulation(integrate, limits, allowed_errors(_TOLERANCE, table.a / J, free), loads=3)
    # From above, the speed falls to the steady one without passing through a false stall.
    start = np.array([0.0, 1.5 * free + math.sqrt(4 * table.a / J)])
    turn = simulation.steady_revolution(start, speed_weights=np.array([0.0, 1.0]), longest_skip=_LONGEST_SKIP)
    if turn is None:
        return VerificationRun(Outcome(STALLS))
    speed, force, acceleration = turn.loads
    low, high = turn.least(speed), turn.largest(speed)
    measured = {
        "mean_speed": turn.mean_speed,
        "min_speed": low,
        "max_speed": high,
        "non_uniformity": (high - low) / turn.mean_speed,
        "peak_torque": max(abs(table.a - table.b * low), abs(table.a - table.b * high)),
        "peak_pin_force": turn.largest(force),
        "peak_acceleration": turn.largest(acceleration),
    }
    return VerificationRun(Outcome(TURNS), measured)


def kernels(model: str) -> Calls:
    """Yield the compiled function that `verify` calls, with sample arguments, so that it can be compiled ahead."""
    yield partial(_integrate, blank(0, FIELDS), False, sample_integration())


@kernel
def _integrate(designs: Records, published: bool, integration: Integration) -> tuple[int, int]:
    """Integrate one revolution of the first of the `designs`."""
    return integrate_revolution(_system_at, _respond, table_of(designs[0], published), integration)


@inlined
def _system_at(table: Table, angle: float) -> _Quarter:
    """Return the quarter turn whose middle is at `angle`."""
    half = math.pi / 4 - _INSET
    return _Quarter(table, angle - half, angle + half)


@inlined
def _respond(quarter: _Quarter, state: Array, rates: Array) -> tuple[float, float, float]:
    """Fill the rates of the angle and the speed. Return the speed, the pin's force and the load's acceleration."""
    table, angle, speed = quarter.table, state[0], state[1]
    pose = pose_at(table, min(max(angle, quarter.first), quarter.last))
    rates[0], rates[1] = speed, crank_acceleration(table, pose, speed, 1.0)
    across, up = load_acceleration(pose, speed, rates[1])
    return speed, pin_force(joint_loads(table, pose, across, GRAVITY + up)), math.sqrt(across**2 + up**2)
