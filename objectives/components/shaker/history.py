"""The time history of one `Shaker`, for the user to look at: its start, its steady running and its coast-down.

A `Termination` names one way in which a run can end. `states` has a column for each sample, and the rows that `named`
names. Values are in SI, and a unit beside one only says how to show it.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from objectives.components.component import optional
from objectives.components.shaker import MOST_SPEED_DROP, Shaker, run_up
from objectives.components.shaker.equations import named, rates_of
from objectives.machine import NON_NEGATIVE, Array, Motion, MotionError, Outcome, Reading, Series, Termination, Trace
from objectives.numerics.integration.time_history import integrate_lsoda, mean_rate, sample_times

COASTING = optional(
    "coasting", "s", "Time to follow once switched off; by default, until the rotors stop", NON_NEGATIVE
)
STILL_TURNING = Termination(
    "still turning", "the rotors had not stopped by the end, so the coasting peaks may be still to come", works=True
)

_SAMPLES_A_TURN = 32  # a sampled peak is then at most 0.5 % low
SHORTEST, LONGEST = 100, 12_000
"""The fewest and the most turns of a default run: enough to measure on, and few enough to sample in full."""
_LONGEST_SETTLING = 3000  # the most turns of a default run of several shafts, as steep motors would take minutes
_RISE_FACTOR = 4
"""The run-up's duration over that under the full starting torque, as the resonances take much of the torque."""
_TIME_CONSTANTS = 10  # the time constants allowed for settling: a disturbance falls to 5e-5 of itself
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


class Readout(Protocol):
    """The means to turn a run's states into one machine's own quantities."""

    def steady(self, time: Array, states: Array) -> dict[str, Reading]:
        """Return the outputs that are measured on a stretch of steady running."""

    def plots(self, states: Array) -> dict[str, Trace]:
        """Return the columns to plot and to save, grouped by the plot that they share."""

    def peaks(self, stages: list[Array]) -> Iterable[tuple[str, Reading]]:
        """Return the largest motions in the states of the run-up and, if there is one, of the coast-down."""


class Setup(NamedTuple):
    """One design as the simulation needs it, with its machine's own words for two terminations."""

    shaker: Shaker
    clearance: run_up.Clearance
    readout: Readout
    still_turning: Termination = STILL_TURNING  # the remark on a coast-down that was cut short
    runs_up: Termination = run_up.RUNS_UP  # how a start with a single shaft succeeds
    coupling: run_up.Coupling = run_up.ALONE


def mean_speed(shaker: Shaker, time: Array, states: Array) -> float:
    """Return the shafts' mean speed over a stretch of a run."""
    return mean_rate(time, named(shaker, states).theta.mean(axis=0))


def mean_angle(angles: Array) -> float:
    """Return the mean of a rippling phase shift, from −π to π."""
    return math.remainder(np.average(angles, weights=np.hanning(len(angles))), 2 * math.pi)


def settling_time(setup: Setup) -> float:
    """Return the time for the shafts to gain speed, and for their speed, their phases and the bodies to settle."""
    shaker, turn = setup.shaker, 2 * math.pi / setup.shaker.speed
    decay = max((shaker.own_damping / 2)[shaker.natural > 0].min(initial=math.inf), 1e-300)
    slowest = max(1 / decay, shaker.slope.mean() / setup.coupling.in_step, (2 * shaker.inertia / shaker.slope).max())
    rising = _RISE_FACTOR * (shaker.inertia * shaker.speed / shaker.starting_torque).max()
    return float(np.clip(rising + _TIME_CONSTANTS * slowest, SHORTEST * turn, _LONGEST_SETTLING * turn))


def _run(shaker: Shaker, state: Array, duration: float) -> tuple[Array, Array]:
    """Integrate from `state`, and return the times and the states."""
    time = sample_times(duration, 2 * math.pi / shaker.speed, _SAMPLES_A_TURN)
    shafts, modes = shaker.moments.shape
    sizes = [*[np.abs(shaker.moments).max()] * modes, *[1] * shafts]
    return time, integrate_lsoda(rates_of, state, time, np.outer([1, shaker.speed], sizes).ravel(), *shaker)


def _coasting_duration(shaker: Shaker, settings: Mapping[str, float]) -> float:
    """Return how long to follow the machine once it is switched off."""
    if not shaker.coast_torque.all():
        if settings.get("coasting"):
            raise MotionError("coasting needs coast_torque. Give that, or leave the coasting out.", "coasting")
        return 0.0
    return settings.get("coasting", min(run_up.stopping_time(shaker), LONGEST * 2 * math.pi / shaker.speed))


def _outcome(setup: Setup, time: Array, states: Array, speed: float) -> Outcome:
    """Return how the powered run has ended, whose last quarter has the mean `speed`."""
    shaker, theta = setup.shaker, named(setup.shaker, states).theta
    last = time >= 0.75 * time[-1]
    if speed < (1 - MOST_SPEED_DROP) * shaker.speed:
        angle, before = theta.mean(axis=0), (time >= 0.5 * time[-1]) & ~last
        if angle[-1] - angle[0] > 2 * math.pi and speed > _GAINING_FACTOR * mean_rate(time[before], angle[before]):
            return Outcome(_GAINING, {"speed": Reading(speed, "rpm")})
        return run_up.too_slow(shaker, speed / shaker.speed, states)
    remarks = (_IDEAL,) if shaker.is_ideal else ()
    if len(theta) == 1:
        return Outcome(setup.runs_up, remarks=remarks)
    drift = max(abs(mean_rate(time[last], phase[last])) for phase in theta[:-1] - theta[-1]) * np.ptp(time[last])
    if drift > _SLIPPING:
        return Outcome(run_up.SLIPS)
    return Outcome(run_up.SYNCHRONISES, remarks=(_UNSETTLED, *remarks) if drift > _CREEPING else remarks)


def motion_of(time: Array, plots: Mapping[str, Trace], summary: Mapping[str, Reading], outcome: Outcome) -> Motion:
    """Return a run as a `Motion`, from its columns as they are grouped in plots."""
    trace = {"time": Series(time, "s")} | {name: series for own in plots.values() for name, series in own.items()}
    return Motion(trace, {name: tuple(own) for name, own in plots.items()}, summary, outcome)


def simulate(setup: Setup, settings: Mapping[str, float]) -> Motion:
    """Run from rest for the setting `duration`, and then switch off and coast down if anything slows the shafts."""
    shaker, state = setup.shaker, run_up.off_hanging(setup.shaker)
    if shaker.recoil >= 1:
        return Motion.standstill(run_up.TOO_LIGHT)
    coasting = _coasting_duration(shaker, settings)
    named(shaker, state).theta[0] += settings.get("phase_shift", 0.0)
    time, states = _run(shaker, state, settings["duration"])
    last, stages = time >= 0.75 * time[-1], [states]
    speed, summary = mean_speed(shaker, time[last], states[:, last]), setup.readout.steady(time[last], states[:, last])
    outcome = _outcome(setup, time, states, speed)
    if speed * time[-1] / 4 <= 4 * math.pi:  # it takes two turns to measure a stroke
        summary = {name: reading._replace(value=math.nan) for name, reading in summary.items()}
    if coasting and outcome.termination is not run_up.NO_SWING:
        later, stop = _run(shaker.switched_off(), states[:, -1], coasting)
        time, states, stages = np.append(time, time[-1] + later[1:]), np.hstack([states, stop[:, 1:]]), [states, stop]
        swinging = not shaker.is_ideal and coasting >= run_up.stopping_time(shaker)  # as pendulums
        if not swinging and np.abs(named(shaker, stop).dtheta[:, -1]).max() > _STOPPED * shaker.speed:
            outcome = replace(outcome, remarks=(*outcome.remarks, setup.still_turning))
    if outcome.termination.works:
        outcome = setup.clearance.failure(run_up.travel_in(shaker, states)) or outcome
    summary |= {"speed": Reading(speed, "rpm"), **dict(setup.readout.peaks(stages))}
    return motion_of(time, setup.readout.plots(states), summary, outcome)
