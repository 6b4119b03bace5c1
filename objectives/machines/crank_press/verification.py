"""The press's proof in time: it must run up from rest, and settle on a stroke that repeats."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Batch, Calls, Outcome, VerificationRun
from objectives.machines.crank_press.mechanism import (
    FIELDS,
    RETRACTED,
    Loads,
    Press,
    can_run,
    corners,
    free_speed,
    law_at_angle,
    pose_under,
    press_of,
    rigid_acceleration,
    rigid_loads,
    turning_inertia,
)
from objectives.machines.crank_press.springs import elastic_rates, momentum_weights, retracted_state, state_scales
from objectives.machines.crank_press.terminations import NEVER_UP, REPEATS, STALLS, UNASSEMBLED
from objectives.machines.crank_press.work import Law, curve_of
from objectives.numerics.compilation.kernels import Records, blank, inlined, kernel, record, records
from objectives.numerics.integration.revolutions import Course, Lap, Runner, march_lap, sample_arguments
from objectives.numerics.integration.rosenbrock import Stepper

_RIGID_TOLERANCE = 1e-8  # in a step: of a radian, and of the speed that the motor can add within one
_RUN_UP_TOLERANCE = 1e-5  # likewise; only the sign of each lap's gain counts
_ELASTIC_TOLERANCE = 1e-4  # of each state's scale, in a step
_REPEATS = 1e-2  # of each state's scale, over a stroke
_WIDEST = 2 * math.pi / 72
_WORKING_STEPS = 8  # at least, through the job
_HALTED = 1e-6  # of the free speed
_LEAP = 0.05  # of the speed: a longer skip could pass the top of the motor's curve, and the steady speed with it
_UP_TO_SPEED = 0.9  # of the working stroke rate
_PATIENCE = 400  # turns at the free speed, for a crank that rocks before it gets round


class _Drive(NamedTuple):
    """The press under one law of its job. A rigid one's states are the crank's angle and speed."""

    press: Press
    law: Law


def verify(design: Batch, model: str) -> VerificationRun:
    press = press_of(record(design, FIELDS), curve_of(design))
    if not can_run(press):
        return VerificationRun(Outcome(UNASSEMBLED), {})
    designs = records(design, FIELDS)
    lap = steady_stroke(designs, press, model == "elastic")
    if lap is None:
        return VerificationRun(Outcome(STALLS), {})
    if not _runs_up(designs, press, _UP_TO_SPEED * lap.mean_speed):
        return VerificationRun(Outcome(NEVER_UP), {})
    speed, motor_torque, shaft_torque, ram_acceleration, _ = lap.loads
    measured = {
        "mean_speed": lap.mean_speed,
        "non_uniformity": (lap.largest(speed) - lap.least(speed)) / lap.mean_speed,
        "peak_torque": lap.peak(motor_torque),
        "rms_torque": lap.rms(motor_torque),
        "peak_shaft_torque": lap.peak(shaft_torque),
        "peak_acceleration": lap.peak(ram_acceleration),
    }
    return VerificationRun(Outcome(REPEATS), measured)


def steady_stroke(designs: Records, press: Press, elastic: bool) -> Lap | None:
    """Of a press that is already up to speed. None if it stalls."""
    free, edges = free_speed(press), corners(press)
    widest = np.full(len(edges) - 1, _WIDEST)
    widest[1:-1] = min(_WIDEST, (edges[-2] - edges[1]) / _WORKING_STEPS)
    course = Course(edges, widest, _HALTED * free)
    # A stroke starts with the ram at rest, so its energy must be in the turning parts.
    ram_energy = press.m * press.R * (press.R * free**2 / 2 + 2 * max(press.G, 0))
    start = np.array([RETRACTED, math.sqrt(free**2 + 2 * ram_energy / turning_inertia(press))])
    runner = _rigid_runner(designs, press, course, _RIGID_TOLERANCE, working=not elastic)
    lap = runner.steady_lap(start, np.array([0.0, 1.0]), _LEAP)
    if lap is None or not elastic:
        return lap
    # The elastic press takes up its job from idling, as a real one does: a faster start would set the belt ringing.
    scales, march = state_scales(press), partial(_march_elastic, designs, press.work.curve)
    runner = Runner(march, course, _ELASTIC_TOLERANCE * scales, len(Loads._fields))
    pace = momentum_weights(press) / turning_inertia(press)
    return runner.steady_lap(retracted_state(press, lap.end[1], 0.0), pace, _LEAP, _REPEATS * scales)


def _runs_up(designs: Records, press: Press, target: float) -> bool:
    """Whether the rigid press, idling from rest, gains speed on every lap until its stroke rate reaches `target`."""
    free, starting_torque = free_speed(press), _torque(press) * press.motor.sb / (1 + press.motor.sb**2)
    first_lap = math.sqrt(4 * math.pi * turning_inertia(press) / starting_torque)
    longest = _PATIENCE * 2 * math.pi / free + 10 * first_lap
    course = Course(RETRACTED + np.array([0, 2 * math.pi]), np.array([4 * _WIDEST]), -math.inf, longest)
    runner, speed = _rigid_runner(designs, press, course, _RUN_UP_TOLERANCE, working=False), 0.0
    while lap := runner.lap(np.array([RETRACTED, speed])):
        if lap.mean_speed >= target:
            return True
        if lap.end[1] <= speed:
            break
        speed = max(lap.end[1], speed + _LEAP / 2 * target)
    return False


def _torque(press: Press) -> float:
    """The size of the motor's torque at the crank: about twice the top of its curve."""
    return press.i * press.n * press.motor.A / press.motor.sb


def _rigid_runner(designs: Records, press: Press, course: Course, tolerance: float, working: bool) -> Runner:
    free = free_speed(press)
    swing = np.clip(_torque(press) / (turning_inertia(press) * free), 1e-5 * free, free)
    march = partial(_march_rigid, designs, press.work.curve, working)
    return Runner(march, course, tolerance * np.array([1.0, swing]), len(Loads._fields))


def kernels(model: str) -> Calls:
    designs, curve = blank(0, FIELDS), curve_of({})
    yield partial(_march_rigid, designs, curve, False, *sample_arguments())
    if model == "elastic":
        yield partial(_march_elastic, designs, curve, *sample_arguments())


@kernel
def _march_rigid(
    designs: Records, curve: Array, working: bool, course: Course, state: Array, stepper: Stepper, samples: Array
) -> tuple[int, int]:
    return march_lap(_within, _rigid, (press_of(designs[0], curve), working), course, state, stepper, samples)


@kernel
def _march_elastic(
    designs: Records, curve: Array, course: Course, state: Array, stepper: Stepper, samples: Array
) -> tuple[int, int]:
    return march_lap(_within, _elastic, (press_of(designs[0], curve), True), course, state, stepper, samples)


@inlined
def _within(machine: tuple[Press, bool], angle: float) -> _Drive:
    press, working = machine
    return _Drive(press, law_at_angle(press, angle) if working else Law(0.0, 0.0, 0.0))


@inlined
def _rigid(drive: _Drive, state: Array, rates: Array) -> Loads:
    pose, speed = pose_under(drive.press, state[0], drive.law), state[1]
    rates[0], rates[1] = speed, rigid_acceleration(drive.press, pose, speed)
    return rigid_loads(drive.press, pose, speed, rates[1])


@inlined
def _elastic(drive: _Drive, state: Array, rates: Array) -> Loads:
    return elastic_rates(drive.press, drive.law, state, rates)
