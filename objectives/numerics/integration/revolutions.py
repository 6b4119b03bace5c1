"""A crank's motion in time, lap after lap until it repeats: the proof of the table and the press.

It shares only the machines' equations with their steady solvers. See docs/solvers.md.
The first state is the crank's angle, and the first load its speed.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, MotionError
from objectives.numerics.compilation.kernels import Record, inlined
from objectives.numerics.integration.rosenbrock import (
    Respond,
    Stepper,
    System,
    linearise,
    step_factor,
    stepper_for,
    try_step,
)

_ROUND, _HALTED, _STUCK, _TOO_LONG = range(4)

_LANDING = 1e-9  # how near to a corner, in radians, a step must end
_REBOUND = 1e-5  # how far the crank must spring back over a corner to undo it, so that it can't chatter there
_MOST_TRIES = 200  # at one step; a fifth to that power is no step at all
_MOST_SAMPLES = 1_000_000  # in a lap; memory that is not written to costs nothing
_MOST_IN_ALL = 6_000_000
_MOST_LAPS = 400
_SETTLED = 1e-6  # the share by which the speed may still change, in all the laps to come
_MOST_GROWTH = 30.0  # of a skip over the move before it, since it magnifies that move's ringing too
_SLOW = 0.2  # of the longest skip; a lap that gains more needs no help
_FINER = 8  # the lap that is measured has steps so many times narrower


class Course(NamedTuple):
    """`corners` ascend through one lap, ends included, and no step crosses one."""

    corners: Array
    widest: Array  # the angle of one step, after each corner
    slowest: float  # at this speed the crank has halted
    longest: float = math.inf  # and after this time


class Lap(NamedTuple):
    """A sample at each step's end, and on both sides of each corner. `end` is wound back to start the next lap."""

    time: Array
    loads: Array  # a row for each
    end: Array

    @property
    def mean_speed(self) -> float:
        return float(2 * math.pi / self.time[-1])

    def largest(self, values: Array) -> float:
        """Between the samples too, by a parabola through each top and its neighbours, if those are evenly near."""
        tops = 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] > values[2:]))
        before, after = self.time[tops] - self.time[tops - 1], self.time[tops + 1] - self.time[tops]
        even = (before < 5 * after) & (after < 5 * before)
        tops, before, after = tops[even], before[even], after[even]
        rise, fall = (values[tops] - values[tops - 1]) / before, (values[tops] - values[tops + 1]) / after
        bend = (rise + fall) / (before + after)
        return float(np.max(values[tops] + (rise - bend * before) ** 2 / (4 * bend), initial=values.max()))

    def least(self, values: Array) -> float:
        return -self.largest(-values)

    def peak(self, values: Array) -> float:
        return max(self.largest(values), self.largest(-values))

    def rms(self, values: Array) -> float:
        return math.sqrt(np.trapezoid(values**2, self.time) / self.time[-1])


@inlined
def march_lap(
    within: Callable[[Record, float], System],
    respond: Respond,
    machine: Record,
    course: Course,
    state: Array,
    stepper: Stepper,
    samples: Array,
) -> tuple[int, int]:
    """Advances `state`, and returns how it ended and the count of `samples`, whose rows are the time and the loads.

    `within(machine, angle)` gives the smooth system that holds between the corners on either side of that angle.
    """
    corners, piece, time, wanted = course.corners, 0, 0.0, 0.0
    for count in range(len(samples)):
        behind, ahead = corners[piece] - _REBOUND if piece else -math.inf, corners[piece + 1]
        system = within(machine, (corners[piece] + ahead) / 2)
        loads = respond(system, state, stepper.rates)
        samples[count, 0] = time
        for field in range(len(loads)):
            samples[count, 1 + field] = loads[field]
        if loads[0] < course.slowest or time > course.longest:
            return _HALTED, count + 1
        if state[0] > ahead - _LANDING:
            piece += 1
            if piece == len(course.widest):
                return _ROUND, count + 1
        elif state[0] < behind + _LANDING:
            piece -= 1
        else:
            linearise(respond, system, state, stepper)
            reach = min(course.widest[piece], ahead - state[0]) / abs(stepper.rates[0])
            if not wanted:  # a lap from rest has a limit in time, and any other a speed
                wanted = 1e-3 * min(reach, course.longest)
            step, wanted = _advance(respond, system, state, stepper, (behind, ahead), wanted, reach)
            if not step:
                return _STUCK, count + 1
            time += step
    return _TOO_LONG, len(samples)


@inlined
def _advance(
    respond: Respond,
    system: System,
    state: Array,
    stepper: Stepper,
    piece: tuple[float, float],
    wanted: float,
    reach: float,
) -> tuple[float, float]:
    """One step that stays within the angles `piece`. Returns its length, or 0, and the length wanted for the next."""
    step = min(wanted, reach)
    for _ in range(_MOST_TRIES):
        error = try_step(respond, system, state, step, stepper)
        angle = stepper.end[0]
        inside = min(max(angle, piece[0]), piece[1])
        if not error <= 1:
            step = wanted = step * step_factor(error)
        elif abs(angle - inside) > _LANDING:
            step *= (inside - state[0]) / (angle - state[0])
        else:
            for i in range(len(state)):
                state[i] = stepper.end[i]
            return step, step * step_factor(error) if step == wanted else wanted
    return 0.0, wanted


def sample_arguments() -> tuple[Course, Array, Stepper, Array]:
    """Of the types that a Runner hands to its kernel."""
    vector = np.zeros(1)
    return Course(vector, vector, 0.0), vector, stepper_for(vector), np.zeros((1, 1))


class Runner:
    """Runs one design's laps. `march(course, state, stepper, samples)` is the machine's kernel around `march_lap`."""

    def __init__(self, march: Callable[..., tuple[int, int]], course: Course, allowed: Array, loads: int) -> None:
        self._march, self._course, self._stepper = march, course, stepper_for(allowed)
        self._samples, self._spent = np.empty((_MOST_SAMPLES, 1 + loads)), 0

    def lap(self, start: Array, fine: bool = False) -> Lap | None:
        """None if the crank halts."""
        course = self._course._replace(widest=self._course.widest / _FINER) if fine else self._course
        state = start.copy()
        status, count = self._march(course, state, self._stepper, self._samples)
        self._spent += count
        if status == _STUCK:
            raise MotionError("the equations of motion have no solution at some angle, as where friction locks a joint")
        if status == _TOO_LONG or self._spent > _MOST_IN_ALL:
            raise MotionError("the motion has too many fast swings to follow")
        if status == _HALTED:
            return None
        state[0] = course.corners[0]
        columns = self._samples[:count].T.copy()
        return Lap(columns[0], columns[1:], state)

    def steady_lap(self, start: Array, pace: Array, leap: float, repeats: Array | None = None) -> Lap | None:
        """The lap on which a crank settles from a `start` that is too fast, or None if it stalls.

        `pace @ state` is the speed of the drive as a whole. A heavy flywheel's slow approach is skipped by the secant
        rule, by at most the share `leap` of that speed at a time. Each state must come back to within `repeats`.
        """
        last: _Passage | None = None
        contraction, skipped = 0.0, False  # the share of the way to the steady speed that one lap covers
        for count in range(_MOST_LAPS):
            lap = self.lap(start)
            if lap is None:
                if last is None or not skipped:
                    return None
                start, skipped, leap = last.end, False, leap / 2  # the skip overshot, so go on from a real motion
                continue
            now = _Passage(float(pace @ start), float(pace @ (lap.end - start)), lap.end)
            slope = (last.gain - now.gain) / (now.speed - last.speed) if last and now.speed != last.speed else 0.0
            contraction = min(slope, 1.0) if slope > 0 else contraction
            calm = repeats is None or (np.abs(lap.end - start) <= repeats).all()
            if calm and abs(now.gain) <= _SETTLED * contraction * now.speed:
                return self.lap(lap.end, fine=True)
            skip = _skip(last, now, slope, leap) if last else 0.0
            start, skipped = lap.end + skip * (lap.end - last.end) if last else lap.end, bool(skip)
            last = now if count or repeats is None else None  # springs start off their slow motion
        raise MotionError("the motion does not settle on a turn that repeats")


class _Passage(NamedTuple):
    speed: float  # at a lap's start
    gain: float  # over the lap
    end: Array


def _skip(last: _Passage, now: _Passage, slope: float, leap: float) -> float:
    """How far to go on from this lap's end, in multiples of the move from the last one's."""
    move = now.speed + now.gain - last.speed - last.gain
    if not move or slope >= 1 or abs(now.gain) > _SLOW * leap * now.speed:
        return 0.0
    # Where the gain does not shrink there is nothing to aim at yet, so the stride is doubled.
    ahead = now.gain * (1 / slope - 1) if slope > 0 else math.copysign(2 * move, now.gain)
    most = min(leap * (now.speed + now.gain), _MOST_GROWTH * abs(move))
    return min(max(ahead, -most), most) / move
