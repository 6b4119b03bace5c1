"""The body and its rotor in time: the start, the steady run, and coasting down."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from objectives.machine import (
    GRAVITY,
    Array,
    Batch,
    Motion,
    MotionError,
    Outcome,
    Reading,
    Series,
    Termination,
    VerificationRun,
    standstill,
)
from objectives.machines.circular_screen.steady import SCREEN, body_of, stroke_of
from objectives.machines.screen.rotors import Shaker, named, rates_of
from objectives.machines.screen.run_up import (
    ALONE,
    MOST_SPEED_DROP,
    RUNS_UP,
    TOO_LIGHT,
    Clearance,
    start_and_stop,
    stopping_time,
    too_slow,
    travels_of,
)
from objectives.machines.screen.start import shaker_of
from objectives.machines.screen.suspension import clearance_of
from objectives.numerics.integration.time_history import march, mean_rate, phasor, sample_times

_LONGEST_DEFAULT = 12_000  # turns, of the run and of the coasting

_GAINING = Termination("still gaining", "the rotor has reached only {speed}, and is still gaining", False, "duration")
_STILL_TURNING = Termination(
    "still turning", "the rotor had not stopped by the end, so the largest travel may be still to come", True
)
_IDEAL = Termination(
    "ideal motor", "with no starting_torque the motor has no limit, so this is no check of the start", True
)


def _machine(design: Batch) -> tuple[Shaker, Clearance]:
    design = SCREEN.suspended(design)
    body = body_of(design)
    return shaker_of(design, body), clearance_of(design, body)


def _measure(design: Batch, time: Array, states: Array) -> tuple[dict[str, float], float]:
    """Some outputs of a steady stretch, and its speed."""
    q, theta, _, _ = named(states)
    omega = mean_rate(time, theta[0])
    u = np.array([phasor(row, omega * time) for row in q[:2]])
    throw_number = abs(u[1]) * omega**2 / (GRAVITY * math.cos(design["deck_slope"].item()))
    return {"stroke": float(stroke_of(u)), "throw_number": throw_number}, omega


def _run(shaker: Shaker, state: Array, duration: float) -> tuple[Array, Array]:
    time = sample_times(duration, 2 * math.pi / shaker.motor.speed, 32)
    scale = np.outer([1, shaker.motor.speed], [*[shaker.unbalance / shaker.m[0]] * 3, 1]).ravel()
    return time, march(rates_of, state, time, scale, shaker)


def _usual_duration(shaker: Shaker) -> float:
    motor, turn = shaker.motor, 2 * math.pi / shaker.motor.speed
    rising = shaker.inertia * (3 * motor.speed / motor.starting_torque + 10 / motor.slope)
    decay = shaker.C[1] / (2 * shaker.m[1])
    return float(min(rising + np.clip(6 / max(decay, 1e-300), 100 * turn, 500 * turn), _LONGEST_DEFAULT * turn))


def _coasting(shaker: Shaker, settings: Mapping[str, float]) -> float:
    """How long to follow the machine once it is switched off."""
    if not shaker.motor.coast_torque:
        if settings.get("coasting"):
            raise MotionError("coasting needs coast_torque. Give that, or leave the coasting out.", "coasting")
        return 0.0
    return settings.get("coasting", min(stopping_time(shaker), _LONGEST_DEFAULT * 2 * math.pi / shaker.motor.speed))


def _outcome(shaker: Shaker, time: Array, states: Array, speed: float) -> Outcome:
    """Of the powered run, whose last quarter has the mean `speed`."""
    if speed >= (1 - MOST_SPEED_DROP) * shaker.motor.speed:
        return Outcome(RUNS_UP, remarks=() if shaker.gravity else (_IDEAL,))
    before = (time >= 0.5 * time[-1]) & (time < 0.75 * time[-1])
    theta = named(states).theta[0]
    if theta[-1] - theta[0] > 2 * math.pi and speed > 1.1 * mean_rate(time[before], theta[before]):
        return Outcome(_GAINING, {"speed": Reading(speed, "rpm")})
    return too_slow(shaker, speed / shaker.motor.speed, states)


def simulate(design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    shaker, room = _machine(design)
    if shaker.inertia <= shaker.recoil:
        return standstill(TOO_LIGHT)
    coasting = _coasting(shaker, settings)
    time, states = _run(shaker, shaker.at_rest(), settings.get("duration", _usual_duration(shaker)))
    last = time >= 0.75 * time[-1]
    measured, speed = _measure(design, time[last], states[:, last])
    outcome, stages = _outcome(shaker, time, states, speed), {"run_up": states}
    summary = {"speed": Reading(speed, "rpm")}
    if speed * (time[-1] / 4) > 4 * math.pi:  # there is a stroke to measure
        summary |= {name: Reading(value, "mm" if name == "stroke" else "") for name, value in measured.items()}
    if coasting and outcome.termination.works:
        later, stages["coasting"] = _run(shaker.switched_off(), states[:, -1], coasting)
        time, states = np.append(time, time[-1] + later[1:]), np.hstack([states, stages["coasting"][:, 1:]])
        if coasting < stopping_time(shaker) and abs(named(states).dtheta[0, -1]) > 0.05 * speed:
            outcome = replace(outcome, remarks=(*outcome.remarks, _STILL_TURNING))
    for stage, rows in stages.items():
        for axis, values in zip("xy", named(rows).q, strict=False):
            summary[f"{stage}_peak_{axis}"] = Reading(np.abs(values).max(), "mm")
    summary |= travels_of(room, stages["run_up"], stages.get("coasting"))
    if outcome.termination.works:
        outcome = room.failure(room.travel(states)) or outcome
    (x, y, _), _, _, (speeds,) = named(states)
    trace = {"time": Series(time, "s"), "speed": Series(speeds, "rpm"), "x": Series(x, "mm"), "y": Series(y, "mm")}
    return Motion(trace, {name: (name,) for name in ("speed", "x", "y")}, summary, outcome)


def verify(design: Batch, model: str) -> VerificationRun:
    shaker, room = _machine(design)
    (outcome, time, states, _), travels = start_and_stop(shaker, ALONE, room)
    return VerificationRun(outcome, _measure(design, time, states)[0] if outcome.termination.works else {}, travels)
