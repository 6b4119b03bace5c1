"""Time-domain simulation of the crank press from switching on, by SciPy's LSODA.

The flywheel runs up with the ram idling, and the work starts at the crank angle `work_from`. The free speed is the
crank's with the motor at its synchronous speed.
"""

import math
from collections.abc import Mapping

import numpy as np

from objectives.machine import Array, Batch, Motion, Outcome, Reading, Series
from objectives.machines.crank_press import terminations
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
    single_press,
)
from objectives.machines.crank_press.springs import (
    ANGLE,
    BELT,
    FLYWHEEL_SPEED,
    STATES,
    STATOR_FLUX,
    elastic_rates,
    retracted_state,
    state_scales,
)
from objectives.machines.crank_press.work import IDLE
from objectives.numerics.compilation.kernels import Records, jitable, kernel, records
from objectives.numerics.integration.time_history import MOST_TURNS, integrate_lsoda, last_turn, sample_times

_STALLED = 0.02  # of the free speed; the rates fade out below this, and are zero at half of it
_SAMPLES, _FEWEST_SAMPLES = 1000, 20  # in a turn at the free speed
_MOST_SAMPLES = 4e5  # in a run of a given duration, to bound its memory
_LONGEST_RUN_UP = 400  # turns at the free speed, after which a run with no duration gives up
_LONGEST_STEP, _WORKING_STEPS = 0.1, 8  # rad, and the fewest steps through the work, so that LSODA can't step over it
_LEAST_IDLE_SPEED = 0.5  # of the free speed; a press that levels off lower is crawling, and has not run up
_FULL_SPEED = 0.995  # of the free speed; this ends the run-up even if the speed still rises
_LEVELLED = 1.0002  # and so does a turn whose top speed is less than this times the best so far
_UP_TO_SPEED = 0.95  # of the largest idle speed, for `run_up_time`


@jitable
def _respond(press: Press, state: Array, rates: Array, elastic: bool, work_from: float) -> Loads:
    """Fill `rates`, and return the loads. The rigid model uses only the crank's angle and the flywheel's speed."""
    angle, speed = state[ANGLE], state[FLYWHEEL_SPEED] / press.n
    law = law_at_angle(press, angle) if angle > work_from else IDLE
    if elastic:
        return elastic_rates(press, law, state, rates)
    pose = pose_under(press, angle, law)
    acceleration = rigid_acceleration(press, pose, speed)
    rates[ANGLE], rates[FLYWHEEL_SPEED] = speed, press.n * acceleration
    return rigid_loads(press, pose, speed, acceleration)


@kernel
def _rates(state: Array, time: float, designs: Records, curve: Array, elastic: bool, work_from: float) -> Array:
    """Return the derivative of the state, for the integrator."""
    press, rates = press_of(designs[0], curve), np.zeros(STATES)
    _respond(press, state, rates, elastic, work_from)
    if state[ANGLE] > work_from:  # a stalled press is brought to a halt, as its work would jam it
        rates *= min(1.0, max(0.0, 2 * state[FLYWHEEL_SPEED] / (_STALLED * press.n * free_speed(press)) - 1))
    return rates


@kernel
def _loads(states: Array, designs: Records, curve: Array, elastic: bool, work_from: float) -> Array:
    """Return the loads at each row of `states`, with a row for each field of Loads."""
    press, loads, rates = press_of(designs[0], curve), np.empty((5, len(states))), np.zeros(STATES)
    for row in range(len(states)):
        for field, value in enumerate(_respond(press, states[row], rates, elastic, work_from)):
            loads[field, row] = value
    return loads


class _Run:
    """The equations of one design under one model, set up for the integrator."""

    def __init__(self, design: Batch, model: str) -> None:
        self.press = press = single_press(design)
        self.elastic, self.turn = model == "elastic", 2 * math.pi / free_speed(press)
        self._shared = records(design, FIELDS), press.work.curve, self.elastic
        self._scale = 100 * state_scales(press) if self.elastic else np.full(STATES, 0.01)
        working = math.pi / 2 - corners(press)[1] if press.work.force else 1.0
        self._longest_step = min(_LONGEST_STEP, max(working / _WORKING_STEPS, 1e-4)) / free_speed(press)

    def at_rest(self) -> Array:
        """Return the state before switching on: no speed, no flux, and a slack belt."""
        state = np.nan_to_num(retracted_state(self.press, 0.0, 0.0))
        state[STATOR_FLUX:] = state[BELT] = 0.0
        return state

    def integrate(self, state: Array, time: Array, work_from: float) -> Array:
        """Return the states at the times, with a column for each time."""
        return integrate_lsoda(
            _rates, state, time, self._scale, *self._shared, work_from, longest_step=self._longest_step
        )

    def loads(self, states: Array, work_from: float) -> Array:
        """Return the loads at each column of `states`."""
        return _loads(np.ascontiguousarray(states.T), *self._shared, work_from)

    def has_stalled(self, state: Array) -> bool:
        """Return whether the flywheel has all but stopped."""
        return bool(state[FLYWHEEL_SPEED] < _STALLED * self.press.n * free_speed(self.press))


def simulate(design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    """Return the motion of one design. The work starts with the first stroke after the speed has stopped rising."""
    if not can_run(single_press(design)):
        return Motion.standstill(terminations.UNASSEMBLED)
    run = _Run(design, model)
    duration, strokes = settings.get("duration", math.inf), settings.get("strokes", 6)
    samples = _SAMPLES
    if duration < math.inf:
        sample_times(duration, run.turn, 1)  # refuses a run that is too long
        samples = int(np.clip(_MOST_SAMPLES * run.turn / duration, _FEWEST_SAMPLES, _SAMPLES))
    times, parts, work_from, top, started = [np.zeros(1)], [run.at_rest()[:, None]], math.inf, 0.0, math.nan
    for count in range(MOST_TURNS):
        state, now = parts[-1][:, -1], times[-1][-1]
        done = duration == math.inf and state[ANGLE] >= work_from + 2 * math.pi * strokes
        gave_up = work_from == math.inf and count >= _LONGEST_RUN_UP and duration == math.inf
        if done or gave_up or now >= duration * (1 - 1e-9) or (state[ANGLE] > work_from and run.has_stalled(state)):
            break
        time = np.linspace(now, min(now + run.turn, duration), samples + 1)
        times.append(time[1:])
        parts.append(run.integrate(state, time, work_from)[:, 1:])
        fastest = parts[-1][FLYWHEEL_SPEED].max() / (run.press.n * free_speed(run.press))
        if (
            work_from == math.inf
            and fastest > _LEAST_IDLE_SPEED
            and (fastest > _FULL_SPEED or fastest < _LEVELLED * top)
        ):
            work_from = RETRACTED + 2 * math.pi * math.ceil((parts[-1][ANGLE, -1] - RETRACTED) / (2 * math.pi))
            started = time[-1]
        top = max(top, fastest)
    return _motion(run, np.concatenate(times), np.hstack(parts), work_from, started)


def _motion(run: _Run, time: Array, states: Array, work_from: float, started: float) -> Motion:
    """Return a run's curves and summary, and how it ended. The run-up ended at the time `started`, or never if NaN."""
    speed, motor_torque, shaft_torque, ram_acceleration, _ = run.loads(states, work_from)
    trace = {
        "time": Series(time, "s"),
        "crank_angle": Series(states[ANGLE] - RETRACTED, "deg"),
        "speed": Series(speed, "rpm"),
        "motor_torque": Series(motor_torque, "N*m"),
        "shaft_torque": Series(shaft_torque, "N*m"),
        "ram_acceleration": Series(ram_acceleration, "m/s^2"),
    }
    plots = {name: (name,) for name in list(trace)[2:]}
    if math.isnan(started):
        return Motion(trace, plots, {}, Outcome(terminations.NO_RUN_UP))
    summary = {
        "run_up_time": Reading(time[np.argmax(speed >= _UP_TO_SPEED * speed[time <= started].max())], "s"),
        "peak_starting_torque": Reading(np.abs(motor_torque[time <= started]).max(), "N*m"),
    }
    strokes = max(0, int((states[ANGLE, -1] - work_from) / (2 * math.pi)))
    if run.has_stalled(states[:, -1]):
        return Motion(trace, plots, summary, Outcome(terminations.STALLS_IN, {"stroke": Reading(strokes + 1, "")}))
    if not strokes:
        return Motion(trace, plots, summary, Outcome(terminations.TOO_SHORT))
    speeds, is_steady = last_turn(time, states[ANGLE], speed)
    termination = terminations.WORKS if strokes > 1 else terminations.WORKS_ONCE
    remarks = () if is_steady else (terminations.UNSETTLED,)
    return Motion(trace, plots, summary | speeds, Outcome(termination, {"strokes": Reading(strokes, "")}, remarks))
