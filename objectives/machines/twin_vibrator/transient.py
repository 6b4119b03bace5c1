"""The body and both rotors in time: run-up, synchronisation, and coasting down."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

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
    Trace,
    VerificationRun,
    standstill,
)
from objectives.machines.screen.rotors import Shaker, named, rates_of
from objectives.machines.screen.run_up import (
    ALONE,
    MOST_SPEED_DROP,
    NO_SWING,
    SLIPS,
    SYNCHRONISES,
    TOO_LIGHT,
    Clearance,
    Coupling,
    run_up,
    start_and_stop,
    stopping_time,
    too_slow,
    travels_of,
)
from objectives.machines.screen.start import shaker_of
from objectives.machines.screen.suspension import clearance_of
from objectives.machines.twin_vibrator.body import SCREEN, body_of, has_layout
from objectives.machines.twin_vibrator.steady import ellipse, solve
from objectives.numerics.integration.time_history import march, mean_rate, phasor, sample_times

_LONGEST_DEFAULT = 3000  # turns, of the run and of the coasting

_UNSETTLED = Termination("unsettled", "their phase shift has not quite settled yet", works=True)
_STILL_TURNING = Termination(
    "still turning", "the rotors had not stopped by the end, so the coasting peaks may be still to come", works=True
)
_IN_PHASE = Termination("runs up", "the vibrators, which are taken as in phase, run up to their speed", works=True)
_UNITS = {"phase_shift": "deg", "rocking_amplitude": "mrad", "stroke": "mm", "throw_number": "", "speed": "rpm"}


class _Machine(NamedTuple):
    """`starting` is the shaker with a vertical throw, as hanging unbalances leave rest, where that is another."""

    shaker: Shaker
    coupling: Coupling
    room: Clearance
    starting: Shaker | None = None


def _machine(design: Batch) -> _Machine:
    design = SCREEN.suspended(design)
    body = body_of(design)
    shaker, room = shaker_of(design, body), clearance_of(design, body)
    if not has_layout(design):
        # Rotors in phase are one rotor on half the body, with the mean of their forces. Unbalances that hang under
        # their weight start in phase about the vertical, whatever the line of force is.
        m, K, C, g = shaker.m / 2, shaker.K / 2, shaker.C / 2, shaker.g.mean(axis=0, keepdims=True)
        held = shaker._replace(m=m, K=K, C=C, g=g, bias=np.zeros(1))
        return _Machine(held, ALONE, room, held._replace(g=np.array([[0, -1j, 0]])) if held.gravity else None)
    with np.errstate(all="ignore"):
        steady = solve(design, body, published=False)
    most = float(np.fmax(steady.synchronising_torque.item(), 1e-12))
    in_step = most * math.sqrt(np.fmax(1 - np.clip(steady.load.item(), -1, 1) ** 2, 0.01))
    return _Machine(shaker, Coupling(most, in_step), room)


def _measure(design: Batch, time: Array, states: Array) -> tuple[dict[str, float], float]:
    """Some outputs of a steady stretch, and by how much the phase shift still moved in it."""
    q, theta, _, _ = named(states)
    omega, shift = mean_rate(time, theta.mean(axis=0)), theta[0] - theta[-1]
    u = np.array([[phasor(row, omega * time)] for row in q])
    of_pair = {
        "phase_shift": math.remainder(np.average(shift, weights=np.hanning(len(shift))), 2 * math.pi),
        "rocking_amplitude": abs(u.item(2)),
    }
    measured = {
        **(of_pair if len(theta) > 1 else {}),
        "stroke": ellipse(u[0], u[1])[0].item(),
        "throw_number": abs(u.item(1)) * omega**2 / (GRAVITY * math.cos(design["deck_slope"].item())),
        "speed": omega,
    }
    return measured, abs(mean_rate(time, shift)) * (time[-1] - time[0])


def _run(shaker: Shaker, state: Array, duration: float) -> tuple[Array, Array]:
    time = sample_times(duration, 2 * math.pi / shaker.motor.speed, 32)
    scale = np.outer([1, shaker.motor.speed], [*[shaker.unbalance / shaker.m[0]] * 3, *[1] * len(shaker.g)]).ravel()
    return time, march(rates_of, state, time, scale, shaker)


def _continued(time: Array, states: Array, shaker: Shaker, duration: float) -> tuple[Array, Array]:
    later, more = _run(shaker, states[:, -1], duration)
    return np.append(time, time[-1] + later[1:]), np.hstack([states, more[:, 1:]])


def _usual_duration(machine: _Machine) -> float:
    shaker, motor = machine.shaker, machine.shaker.motor
    turn, decays = 2 * math.pi / motor.speed, (shaker.C / (2 * shaker.m))[shaker.K > 0]
    decay = max(decays.min(initial=math.inf), 1e-300)
    settling = max(1 / decay, motor.slope / machine.coupling.in_step, 2 * shaker.inertia / motor.slope)
    rising = 4 * shaker.inertia * motor.speed / motor.starting_torque
    return float(np.clip(rising + 10 * settling, 100 * turn, _LONGEST_DEFAULT * turn))


def _coasting(shaker: Shaker, settings: Mapping[str, float]) -> float:
    """How long to follow the machine once it is switched off."""
    if not shaker.motor.coast_torque:
        if settings.get("coasting"):
            raise MotionError("coasting needs coast_torque. Give that, or leave the coasting out.", "coasting")
        return 0.0
    return settings.get("coasting", min(stopping_time(shaker), 4 * _LONGEST_DEFAULT * 2 * math.pi / shaker.motor.speed))


def _powered(machine: _Machine, settings: Mapping[str, float]) -> tuple[Array, Array]:
    shaker, state = machine.shaker, machine.shaker.at_rest()
    if settings.get("phase_shift") and len(shaker.g) == 1:
        raise MotionError("a phase shift needs the layout. Give that, or leave the phase shift out.", "phase_shift")
    named(state).theta[0] += settings.get("phase_shift", 0.0)
    return _run(shaker, state, settings.get("duration", _usual_duration(machine)))


def _trace(time: Array, states: Array) -> dict[str, Series]:
    (x, y, alpha), theta, _, speeds = named(states)
    centre = {"x": Series(x, "mm"), "y": Series(y, "mm")}
    if len(theta) == 1:
        return {"time": Series(time, "s"), "speed": Series(speeds[0], "rpm"), **centre}
    return {
        "time": Series(time, "s"),
        "speed_1": Series(speeds[0], "rpm"),
        "speed_2": Series(speeds[1], "rpm"),
        "phase_shift": Series(np.angle(np.exp(1j * (theta[0] - theta[1]))), "deg"),
        **centre,
        "rocking": Series(alpha, "mrad"),
    }


def _peaks(design: Batch, trace: Trace, powered: int) -> Iterator[tuple[str, Reading]]:
    watched = {name: trace[name] for name in ("x", "y", "rocking") if name in trace}
    if has_layout(design):
        tilt = design["deck_length"].item() / 2 * np.abs(trace["rocking"].values)
        watched["deck_end_y"] = Series(np.abs(trace["y"].values) + tilt, "mm")
    for stage, rows in {"run_up": slice(powered), "coasting": slice(powered, None)}.items():
        for name, (values, unit) in watched.items():
            if len(values[rows]):
                yield f"{stage}_peak_{name}", Reading(np.abs(values[rows]).max(), unit)


def _outcome(machine: _Machine, states: Array, speed: float, drift: float) -> Outcome:
    """Of the powered run."""
    shaker = machine.shaker
    if (share := speed / shaker.motor.speed) < 1 - MOST_SPEED_DROP:
        return too_slow(shaker, share, states)
    if len(shaker.g) == 1:
        return Outcome(_IN_PHASE)
    if drift > 0.2:
        return Outcome(SLIPS)
    return Outcome(SYNCHRONISES, remarks=(_UNSETTLED,) * bool(drift > 2e-3))


def _failed_start(machine: _Machine) -> tuple[Outcome | None, float]:
    """How the start with a vertical throw fails, if it does, and its travel."""
    if machine.starting is None:
        return None, 0.0
    run = run_up(machine.starting, machine.coupling, machine.room)
    return machine.room.failure(run.travel) if run.outcome.termination.works else run.outcome, float(run.travel.max())


def simulate(design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    machine = _machine(design)
    if machine.shaker.inertia <= machine.shaker.recoil:
        return standstill(TOO_LIGHT)
    with suppress(MotionError):  # the run below says what it can
        if machine.starting and _failed_start(machine)[0]:
            machine = machine._replace(shaker=machine.starting)
    shaker, room = machine.shaker, machine.room
    coasting = _coasting(shaker, settings)
    time, states = _powered(machine, settings)
    last, powered = time >= 0.75 * time[-1], len(time)
    measured, drift = _measure(design, time[last], states[:, last])
    outcome = _outcome(machine, states, measured["speed"], drift)
    if outcome.termination is NO_SWING:  # there is no turn to measure
        measured = {"speed": measured["speed"]}
    elif coasting:
        time, states = _continued(time, states, shaker.switched_off(), coasting)
        swinging = shaker.gravity and coasting >= stopping_time(shaker)  # as pendulums
        if not swinging and np.abs(named(states).dtheta[:, -1]).max() > 0.05 * shaker.motor.speed:
            outcome = replace(outcome, remarks=(*outcome.remarks, _STILL_TURNING))
    if outcome.termination.works:
        outcome = room.failure(room.travel(states)) or outcome

    trace = _trace(time, states)
    summary = {name: Reading(value, _UNITS[name]) for name, value in measured.items()}
    summary |= travels_of(room, states[:, :powered], states[:, powered:] if len(time) > powered else None)
    plots = {"speed": tuple(name for name in trace if name.startswith("speed"))}
    plots |= {name: (name,) for name in ("phase_shift", "x", "y", "rocking") if name in trace}
    return Motion(trace, plots, summary | dict(_peaks(design, trace, powered)), outcome)


def verify(design: Batch, model: str) -> VerificationRun:
    machine = _machine(design)
    failure, start_travel = _failed_start(machine)
    if failure:
        return VerificationRun(failure, {})
    (outcome, time, states, _), travels = start_and_stop(machine.shaker, machine.coupling, machine.room)
    if travels:
        travels["start_travel"] = max(travels["start_travel"], start_travel)
    return VerificationRun(outcome, _measure(design, time, states)[0] if outcome.termination.works else {}, travels)
