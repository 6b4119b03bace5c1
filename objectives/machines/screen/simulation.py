"""The time history of a vibrating screen with any number of unbalanced rotors: start, steady running and coast-down.

`simulate` records one run for the user to look at, and `verify` checks a design by simulation. A `Termination` names
one way in which a run can end. See docs/machines/twin-vibrator.md.

A `Shaker` is the body with its rotors, of which there are `len(shaker.g)`. `states` has a column for each sample, and
rows for the body's q = (x, y, α), the rotors' angles θ, and the rates of both. x is along the deck, y is up, and α is
the pitch. Travel is the body's largest displacement at a spring. Values are in SI, and a unit beside one only says how
to show it.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Motion, MotionError, Outcome, Reading, Series, Termination, VerificationRun
from objectives.machines.screen import run_up
from objectives.machines.screen.body import ellipse, throw_number
from objectives.machines.screen.rotors import Shaker, named, rates_of
from objectives.numerics.integration.time_history import integrate_lsoda, mean_rate, phasor, sample_times

_SAMPLES_A_TURN = 32  # a sampled peak is then at most 0.5 % low
SHORTEST, LONGEST = 100, 12_000
"""The fewest and the most turns of a default run: enough to measure on, and few enough to sample in full."""
_GAINING_FACTOR = 1.1
"""The ratio of the speeds in a run's last and third quarters, above which a slow rotor is not stuck."""
_SLIPPING, _CREEPING = 0.2, 2e-3
"""The change of a phase shift in the last quarter, in rad, above which it is out of step, or has not yet settled."""
_STOPPED = 0.05  # the share of the motor's speed below which a coasting rotor counts as stopped

_GAINING = Termination("still gaining", "the rotor has reached only {speed}, and is still gaining", False, "duration")
_UNSETTLED = Termination("unsettled", "their phase shift has not quite settled yet", works=True)
_IDEAL = Termination(
    "ideal motor", "with no starting_torque the motor has no limit, so this is no check of the start", works=True
)
_UNITS = {"phase_shift": "deg", "rocking_amplitude": "mrad", "stroke": "mm", "throw_number": "", "speed": "rpm"}


class Setup(NamedTuple):
    """One design as the simulation needs it, with its machine's own words for two terminations."""

    shaker: Shaker
    clearance: run_up.Clearance
    deck_slope: float
    still_turning: Termination  # the remark on a coast-down that was cut short
    runs_up: Termination = run_up.RUNS_UP  # how a start with a single rotor succeeds
    coupling: run_up.Coupling = run_up.ALONE
    deck_length: float = 0.0  # needed with several rotors, which can rock the body


def _measure(setup: Setup, time: Array, states: Array) -> dict[str, float]:
    """Return the outputs of a stretch of steady running. The phase shift is the first rotor's lead on the last."""
    q, theta, _, _ = named(states)
    omega, shift = mean_rate(time, theta.mean(axis=0)), theta[0] - theta[-1]
    x, y, alpha = np.array([phasor(row, omega * time) for row in q])
    measured = {}
    if len(theta) > 1:
        measured["phase_shift"] = math.remainder(np.average(shift, weights=np.hanning(len(shift))), 2 * math.pi)
        measured["rocking_amplitude"] = abs(alpha)
    stroke, throw = float(ellipse(x, y)[0]), float(throw_number(y, omega, setup.deck_slope))
    return measured | {"stroke": stroke, "throw_number": throw, "speed": omega}


def _run(shaker: Shaker, state: Array, duration: float) -> tuple[Array, Array]:
    """Integrate from `state`, and return the times and the states."""
    time = sample_times(duration, 2 * math.pi / shaker.motor.speed, _SAMPLES_A_TURN)
    scale = np.outer([1, shaker.motor.speed], [*[shaker.unbalance / shaker.m[0]] * 3, *[1] * len(shaker.g)]).ravel()
    return time, integrate_lsoda(rates_of, state, time, scale, shaker)


def _coasting_duration(shaker: Shaker, settings: Mapping[str, float]) -> float:
    """Return how long to follow the machine once it is switched off."""
    if not shaker.motor.coast_torque:
        if settings.get("coasting"):
            raise MotionError("coasting needs coast_torque. Give that, or leave the coasting out.", "coasting")
        return 0.0
    return settings.get("coasting", min(run_up.stopping_time(shaker), LONGEST * 2 * math.pi / shaker.motor.speed))


def _outcome(setup: Setup, time: Array, states: Array, speed: float) -> Outcome:
    """Return how the powered run has ended, whose last quarter has the mean `speed`."""
    shaker, theta = setup.shaker, named(states).theta
    last = time >= 0.75 * time[-1]
    if speed < (1 - run_up.MOST_SPEED_DROP) * shaker.motor.speed:
        angle, before = theta.mean(axis=0), (time >= 0.5 * time[-1]) & ~last
        if angle[-1] - angle[0] > 2 * math.pi and speed > _GAINING_FACTOR * mean_rate(time[before], angle[before]):
            return Outcome(_GAINING, {"speed": Reading(speed, "rpm")})
        return run_up.too_slow(shaker, speed / shaker.motor.speed, states)
    remarks = () if shaker.gravity else (_IDEAL,)
    if len(theta) == 1:
        return Outcome(setup.runs_up, remarks=remarks)
    drift = max(abs(mean_rate(time[last], phase[last])) for phase in theta[:-1] - theta[-1]) * np.ptp(time[last])
    if drift > _SLIPPING:
        return Outcome(run_up.SLIPS)
    return Outcome(run_up.SYNCHRONISES, remarks=(_UNSETTLED, *remarks) if drift > _CREEPING else remarks)


def _trace(time: Array, states: Array) -> dict[str, Series]:
    """Return the run's columns for plots and tables."""
    (x, y, alpha), theta, _, speeds = named(states)
    centre = {"x": Series(x, "mm"), "y": Series(y, "mm")}
    if len(theta) == 1:
        return {"time": Series(time, "s"), "speed": Series(speeds[0], "rpm"), **centre}
    return {
        "time": Series(time, "s"),
        **{f"speed_{k}": Series(speed, "rpm") for k, speed in enumerate(speeds, 1)},
        "phase_shift": Series(np.angle(np.exp(1j * (theta[0] - theta[-1]))), "deg"),
        **centre,
        "rocking": Series(alpha, "mrad"),
    }


def _peaks(setup: Setup, stages: list[Array]) -> Iterator[tuple[str, Reading]]:
    """Yield the largest motions in the states of the run-up and, if there is one, of the coast-down."""
    for name, states in zip(("start_travel", "stop_travel"), stages, strict=False):
        yield name, Reading(setup.clearance.travel(states).max(), "mm")
    for stage, states in zip(("run_up", "coasting"), stages, strict=False):
        x, y, alpha = np.abs(named(states).q)
        motions = {"x": x, "y": y}
        if len(setup.shaker.g) > 1:
            motions |= {"rocking": alpha, "deck_end_y": y + setup.deck_length / 2 * alpha}
        for name, values in motions.items():
            yield f"{stage}_peak_{name}", Reading(values.max(), "mrad" if name == "rocking" else "mm")


def simulate(setup: Setup, settings: Mapping[str, float]) -> Motion:
    """Run up from rest and, if anything slows the rotors, switch off and coast down.

    `settings` has the powered run's `duration`. It may have the `coasting` time, and a first `phase_shift`.
    """
    shaker, state = setup.shaker, setup.shaker.at_rest()
    if shaker.is_too_light:
        return Motion.standstill(run_up.TOO_LIGHT)
    coasting = _coasting_duration(shaker, settings)
    named(state).theta[0] += settings.get("phase_shift", 0.0)
    time, states = _run(shaker, state, settings["duration"])
    last, stages = time >= 0.75 * time[-1], [states]
    measured = _measure(setup, time[last], states[:, last])
    outcome = _outcome(setup, time, states, measured["speed"])
    if measured["speed"] * time[-1] / 4 <= 4 * math.pi:  # it takes two turns to measure a stroke
        measured = dict.fromkeys(measured, math.nan) | {"speed": measured["speed"]}
    if coasting and outcome.termination is not run_up.NO_SWING:
        later, stop = _run(shaker.switched_off(), states[:, -1], coasting)
        time, states, stages = np.append(time, time[-1] + later[1:]), np.hstack([states, stop[:, 1:]]), [states, stop]
        swinging = shaker.gravity and coasting >= run_up.stopping_time(shaker)  # as pendulums
        if not swinging and np.abs(named(stop).dtheta[:, -1]).max() > _STOPPED * shaker.motor.speed:
            outcome = replace(outcome, remarks=(*outcome.remarks, setup.still_turning))
    if outcome.termination.works:
        outcome = setup.clearance.failure(setup.clearance.travel(states)) or outcome
    trace = _trace(time, states)
    plots = {"speed": tuple(name for name in trace if name.startswith("speed"))}
    plots |= {name: (name,) for name in ("phase_shift", "x", "y", "rocking") if name in trace}
    summary = {name: Reading(value, _UNITS[name]) for name, value in measured.items()}
    return Motion(trace, plots, summary | dict(_peaks(setup, stages)), outcome)


def verify(setup: Setup) -> VerificationRun:
    """Simulate the start and several stops. Return how they end, the steady outputs and the largest travels."""
    (outcome, time, states, _), travels = run_up.start_and_stop(setup.shaker, setup.coupling, setup.clearance)
    return VerificationRun(outcome, _measure(setup, time, states) if outcome.termination.works else {}, travels)
