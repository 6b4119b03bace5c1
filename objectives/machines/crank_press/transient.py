"""The press from switching on, by SciPy's integrator."""

import math
from collections.abc import Mapping

import numpy as np

from objectives.machine import Array, Batch, Motion, Outcome, Reading, Series, standstill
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
from objectives.machines.crank_press.work import Law, curve_of
from objectives.numerics.compilation.kernels import Records, jitable, kernel, record, records
from objectives.numerics.integration.time_history import MOST_TURNS, last_turn, march, sample_times

_STALLED = 0.02  # of the free speed
_SAMPLES = 1000  # in a turn at the free speed
_LONGEST_RUN_UP = 400  # turns at the free speed


@jitable
def _respond(press: Press, state: Array, rates: Array, elastic: bool, work_from: float) -> Loads:
    """The rigid model uses only the crank's angle and the flywheel's speed."""
    angle, speed = state[ANGLE], state[FLYWHEEL_SPEED] / press.n
    law = law_at_angle(press, angle) if angle > work_from else Law(0.0, 0.0, 0.0)
    if elastic:
        return elastic_rates(press, law, state, rates)
    pose = pose_under(press, angle, law)
    acceleration = rigid_acceleration(press, pose, speed)
    rates[ANGLE], rates[FLYWHEEL_SPEED] = speed, press.n * acceleration
    return rigid_loads(press, pose, speed, acceleration)


@kernel
def _rates(state: Array, time: float, designs: Records, curve: Array, elastic: bool, work_from: float) -> Array:
    press, rates = press_of(designs[0], curve), np.zeros(STATES)
    _respond(press, state, rates, elastic, work_from)
    if state[ANGLE] > work_from:  # a stalled press is brought to a halt, as its job would jam it
        rates *= min(1.0, max(0.0, 2 * state[FLYWHEEL_SPEED] / (_STALLED * press.n * free_speed(press)) - 1))
    return rates


@kernel
def _loads(states: Array, designs: Records, curve: Array, elastic: bool, work_from: float) -> Array:
    press, loads, rates = press_of(designs[0], curve), np.empty((5, len(states))), np.zeros(STATES)
    for row in range(len(states)):
        for field, value in enumerate(_respond(press, states[row], rates, elastic, work_from)):
            loads[field, row] = value
    return loads


class _Run:
    def __init__(self, design: Batch, model: str) -> None:
        self.press = press = press_of(record(design, FIELDS), curve_of(design))
        self.elastic, self.turn = model == "elastic", 2 * math.pi / free_speed(press)
        self._shared = records(design, FIELDS), press.work.curve, self.elastic
        self._scale = 100 * state_scales(press) if self.elastic else np.full(STATES, 0.01)
        working = math.pi / 2 - corners(press)[1] if press.work.force else 1.0
        self._longest_step = min(0.1, max(working / 8, 1e-4)) / free_speed(press)

    def start(self, speed: float) -> Array:
        state = np.nan_to_num(retracted_state(self.press, speed, 0.0))
        if not speed:  # switched off: no flux, and a slack belt
            state[STATOR_FLUX:] = state[BELT] = 0.0
        return state

    def march(self, state: Array, time: Array, work_from: float) -> Array:
        return march(_rates, state, time, self._scale, *self._shared, work_from, longest_step=self._longest_step)

    def loads(self, states: Array, work_from: float) -> Array:
        return _loads(np.ascontiguousarray(states.T), *self._shared, work_from)

    def has_stalled(self, state: Array) -> bool:
        return bool(state[FLYWHEEL_SPEED] < _STALLED * self.press.n * free_speed(self.press))


def simulate(design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    """The work starts with the first stroke after the flywheel has stopped gaining speed."""
    if not can_run(press_of(record(design, FIELDS), curve_of(design))):
        return standstill(terminations.UNASSEMBLED)
    run = _Run(design, model)
    duration, strokes = settings.get("duration", math.inf), settings.get("strokes", 6)
    if duration < math.inf:
        sample_times(duration, run.turn, 1)
    samples = int(np.clip(4e5 * run.turn / duration, 20, _SAMPLES)) if duration < math.inf else _SAMPLES
    times, parts, work_from, top, started = [np.zeros(1)], [run.start(0.0)[:, None]], math.inf, 0.0, math.nan
    for count in range(MOST_TURNS):
        state, now = parts[-1][:, -1], times[-1][-1]
        done = duration == math.inf and state[ANGLE] >= work_from + 2 * math.pi * strokes
        gave_up = work_from == math.inf and count >= _LONGEST_RUN_UP and duration == math.inf
        if done or gave_up or now >= duration * (1 - 1e-9) or (state[ANGLE] > work_from and run.has_stalled(state)):
            break
        time = np.linspace(now, min(now + run.turn, duration), samples + 1)
        times.append(time[1:])
        parts.append(run.march(state, time, work_from)[:, 1:])
        fastest = parts[-1][FLYWHEEL_SPEED].max() / (run.press.n * free_speed(run.press))
        if work_from == math.inf and fastest > 0.5 and (fastest > 0.995 or fastest < 1.0002 * top):
            work_from = RETRACTED + 2 * math.pi * math.ceil((parts[-1][ANGLE, -1] - RETRACTED) / (2 * math.pi))
            started = time[-1]
        top = max(top, fastest)
    return _motion(run, np.concatenate(times), np.hstack(parts), work_from, started)


def _motion(run: _Run, time: Array, states: Array, work_from: float, started: float) -> Motion:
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
        "run_up_time": Reading(time[np.argmax(speed >= 0.95 * speed[time <= started].max())], "s"),
        "peak_starting_torque": Reading(np.abs(motor_torque[time <= started]).max(), "N*m"),
    }
    strokes = max(0, int((states[ANGLE, -1] - work_from) / (2 * math.pi)))
    if run.has_stalled(states[:, -1]):
        return Motion(trace, plots, summary, Outcome(terminations.STALLS_IN, {"stroke": Reading(strokes + 1, "")}))
    if not strokes:
        return Motion(trace, plots, summary, Outcome(terminations.TOO_SHORT))
    speeds, settled = last_turn(time, states[ANGLE], speed)
    termination, remarks = (
        terminations.WORKS if strokes > 1 else terminations.WORKS_ONCE,
        () if settled else (terminations.UNSETTLED,),
    )
    return Motion(trace, plots, summary | speeds, Outcome(termination, {"strokes": Reading(strokes, "")}, remarks))
