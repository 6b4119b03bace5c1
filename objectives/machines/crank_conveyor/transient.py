"""The time-domain simulation of the crank conveyor, which also checks its closed-form model.

The trough is a free mass on springs that a stiff rod pushes, and the bulk material on it is followed in small steps. A
`design` maps each parameter's name to an array of one value, in SI units. See docs/machines/crank-conveyor.md.

φ is the crank's angle and x the trough's displacement, both from mid-stroke. "Goods" are the bulk material on the deck.
A `Termination` names one way in which a run can end.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from objectives.components import bearing
from objectives.components.conveying import time_stepping, transport
from objectives.machine import Array, Batch, Motion, MotionError, Outcome, Reading, Series, Termination, VerificationRun
from objectives.machines.crank_conveyor.steady import LOSSES, damping, friction_arm, unsupported_weight
from objectives.numerics.integration.time_history import integrate_lsoda

_SAMPLES = 256  # the samples in a turn; a sampled peak is then less than 1e-4 low
_MOST_TURNS = 1500  # the most turns in a run, which bounds the samples that are kept in memory
_ROD_FREQUENCY = 300
"""The trough's natural frequency on the rod, over the speed or its frequency on the springs. The rod then stretches by
1e-5 of the stroke at most.
"""
_RUN_UP, _RUNNING = 10, 30  # turns, by default: a gentle start, and time for the material to gain its speed

_RUNS = Termination("runs", "the trough follows its crank", works=True)
_RUNS_AWAY = Termination("runs away", "the goods run down the slope without end", works=False)


class Trough(NamedTuple):
    """The trough's mass M, stiffness k and damping c, and its crank of length R that reaches the speed `omega`."""

    M: float
    k: float
    c: float
    R: float
    omega: float
    run_up: float  # the time in which the crank reaches its speed
    rod: float  # the trough's frequency on the rod, which is critically damped

    def crank(self, time: float) -> tuple[float, float, float]:
        """Return the crank's angle φ, its rate and its acceleration. The rate rises along half a cosine."""
        if time >= self.run_up:
            return self.omega * (time - self.run_up / 2), self.omega, 0.0
        pace, half = math.pi / self.run_up, self.omega / 2
        sin, cos = math.sin(pace * time), math.cos(pace * time)
        return half * (time - sin / pace), half * (1 - cos), half * pace * sin

    def rod_force(self, state: Array) -> Array:
        """Return the rod's push on the trough, from its compression and the rate of that."""
        compression, compression_rate = state
        return np.asarray(self.M * self.rod * (self.rod * compression + 2 * compression_rate))


class Run(NamedTuple):
    """The samples of a simulation: the crank's speed, the trough's motion, the rod's force and the crank's torque."""

    time: Array
    speed: Array
    x: Array
    velocity: Array
    force: Array
    torque: Array  # without the bulk material's part
    lever: Array  # R cos φ, the lever of the rod's force about the crank's axis


def _rates(state: Array, time: float, trough: Trough) -> Array:
    """Return the derivative of the state, which is the rod's compression, R sin φ − x, and its rate."""
    (compression, compression_rate), (phi, speed, angular_acceleration) = state, trough.crank(time)
    sin, cos = trough.R * math.sin(phi), trough.R * math.cos(phi)
    x, velocity = sin - compression, speed * cos - compression_rate
    acceleration = (trough.rod_force(state) - trough.k * x - trough.c * velocity) / trough.M
    return np.array([compression_rate, angular_acceleration * cos - speed**2 * sin - acceleration])


def _run(design: Batch, run_up: float, turns: int) -> Run:
    """Simulate from rest for the time of `turns` turns at full speed, which is reached after the time `run_up`."""
    M, k, R, omega = (design[name].item() for name in ("mass", "stiffness", "crank_length", "speed"))
    c = damping(design).item()
    trough = Trough(M, k, c, R, omega, run_up, _ROD_FREQUENCY * max(omega, math.sqrt(k / M), c / M))
    time = np.linspace(0, 2 * math.pi * turns / omega, _SAMPLES * turns + 1)
    scale = R / _ROD_FREQUENCY**2 * np.array([1, trough.rod])
    compression, compression_rate = states = integrate_lsoda(_rates, np.zeros(2), time, scale, trough)
    phi, speed, _ = np.transpose([trough.crank(instant) for instant in time.tolist()])
    force, lever = trough.rod_force(states), R * np.cos(phi)
    torque = force * lever + friction_arm(design) * np.abs(force)
    return Run(time, speed, R * np.sin(phi) - compression, speed * lever - compression_rate, force, torque, lever)


def _measure(design: Batch, run: Run) -> dict[str, Reading]:
    """Return the outputs as measured over the run's last turn."""
    turn, p = Run(*(values[-_SAMPLES:] for values in run)), bearing.exponent(design["bearing_kind"]).item()
    stroke = np.ptp(turn.x, keepdims=True)
    on_bearings = np.abs(turn.force + unsupported_weight(design))
    if "goods_friction" in design:  # the material is laid on at mid-stroke, where the deck does not accelerate
        speed, specific_power = time_stepping.steady_means(design, np.roll(turn.velocity, -np.argmax(turn.velocity)))
        power = design.get("goods_mass", 0.0) * specific_power
    else:
        speed, power = 0.0, transport.rough_power(design, stroke, design["speed"])
    torque = turn.torque + power / design["speed"]
    found = {
        "stroke": Reading(stroke.item(), "mm"),
        "rod_force": Reading(np.abs(turn.force).max(), "N"),
        "peak_torque": Reading(torque.max(), "N*m"),
        "bearing_load": Reading(np.mean(on_bearings**p) ** (1 / p) / design["bearing_count"].item(), "kN"),
    }
    if any(name in design for name in LOSSES):
        found["mean_power"] = Reading(float(np.mean(torque * turn.speed)), "kW")
    if design.get("goods_friction"):  # without friction the material keeps whatever speed it was laid on with
        found["conveying_speed"] = Reading(design["conveying_factor"].item() * speed, "m/s")
    return found


def _runs_away(design: Batch) -> bool:
    """Return whether the material slides down the deck's slope without end."""
    return "goods_friction" in design and bool(transport.runs_away(design).item())


def simulate(design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    """Return the time history of the run-up and the steady running, for the user's `run_up` and `duration`."""
    if _runs_away(design):
        return Motion.standstill(_RUNS_AWAY)
    period = 2 * math.pi / design["speed"].item()
    run_up = settings.get("run_up", _RUN_UP * period)
    turns = math.ceil(settings.get("duration", run_up + _RUNNING * period) / period)
    if turns > _MOST_TURNS:
        blamed = "duration" if "duration" in settings else "run_up"
        raise MotionError(f"the run would last {turns:.3g} turns, and the limit is {_MOST_TURNS}. Shorten it.", blamed)
    run = _run(design, run_up, turns)
    trace = {
        "time": Series(run.time, "s"),
        "speed": Series(run.speed, "rpm"),
        "displacement": Series(run.x, "mm"),
        "rod_force": Series(run.force, "N"),
        "torque": Series(run.torque, "N*m"),
    }
    if "goods_friction" in design:
        material = time_stepping.follow(design, run.velocity, period / _SAMPLES)
        trace |= {"goods_travel": Series(material.travel, "m"), "goods_height": Series(material.height, "mm")}
    at_speed = run.time[-1] >= run_up + 2 * period
    summary = _measure(design, run) if at_speed else {}
    weight = unsupported_weight(design)
    summary["run_up_peak_rod_force"] = Reading(np.abs(run.force + weight).max(), "N")
    summary["run_up_peak_torque"] = Reading(np.abs(run.torque + weight * run.lever).max(), "N*m")
    return Motion(trace, {name: (name,) for name in trace if name != "time"}, summary, Outcome(_RUNS))


def verify(design: Batch, model: str) -> VerificationRun:
    """Measure the outputs on a short simulation, for comparison with the model's."""
    if _runs_away(design):
        return VerificationRun(Outcome(_RUNS_AWAY))
    measured = _measure(design, _run(design, run_up=2 * math.pi / design["speed"].item(), turns=3))
    return VerificationRun(Outcome(_RUNS), {name: reading.value for name, reading in measured.items()})
