"""Time-domain simulation of a crank mechanism, revolution after revolution until its motion repeats.

It verifies the steady solvers of the vibrating table and the crank press by another method; see docs/solvers.md. The
first state is the crank's angle. The loads are whatever a machine wants sampled, and the first is its speed.

A breakpoint is a crank angle at which the load has a kink or a jump, and on which a step must end. A revolution's gain
is the change of speed over it, which is zero in steady rotation. A skip extrapolates the state towards that zero by the
secant rule. A kernel is a function that Numba compiles.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, MotionError
from objectives.numerics.compilation.kernels import Record, inlined
from objectives.numerics.integration.breakpoints import Respond, System, crossing, segment_after, step_within
from objectives.numerics.integration.rosenbrock import Stepper, linearise, step_factor, stepper_for, try_step

_COMPLETE, _HALTED, _STUCK, _TOO_LONG = range(4)  # how a revolution ends; stuck means that no step passes

WIDEST_STEP = 2 * math.pi / 72  # rad; however smooth the motion is, the loads are sampled so often
HALTED_SPEED = 1e-6  # the share of the speed without load that counts as a halt, as creep never quite reaches zero
_LANDING = 1e-9  # rad; how near to a breakpoint a step must end, which is less than the error of a step
_FIRST_STEP = 1e-3  # the first step over the longest allowed; the error control soon lengthens it
_MOST_SAMPLES = 1_000_000  # the most samples in a revolution; memory that is not written to costs nothing
_MOST_IN_ALL = 6_000_000  # the most samples in all revolutions, which bounds the cost of a motion that never repeats
_MOST_REVOLUTIONS = 400  # the most revolutions, for the same reason
_STEADY = 1e-6  # the share by which the speed may still change, in all the revolutions to come
_MOST_GROWTH = 30.0  # the longest skip over the change before it, as a skip magnifies that change's ringing too
_SLOW = 0.2  # a revolution that gains more than this share of the longest skip needs no skip
_FINER = 8  # the revolution that is measured has steps so many times narrower
_MOST_UNEVEN = 5  # ratio of two neighbouring steps, beyond which a parabola through their ends is not trusted


class StepLimits(NamedTuple):
    """Where the steps of one revolution must end, how wide they may be, and when the crank counts as halted."""

    breakpoints: Array  # ascending through one revolution, ends included
    widest: Array  # the angle of one step, after each breakpoint
    slowest: float  # at this speed the crank has halted
    longest: float = math.inf  # after this time the crank counts as halted too


class Integration(NamedTuple):
    """What the integration of one revolution works with. A machine's kernel only hands it on."""

    limits: StepLimits
    state: Array  # the state, which is advanced in place
    stepper: Stepper
    samples: Array  # to fill, each row with the time and the loads


class Revolution(NamedTuple):
    """The samples of one revolution: at each step's end, and on both sides of each breakpoint of the load."""

    time: Array
    loads: Array  # a row for each load
    end: Array  # the last state, with its angle wound back to start the next revolution

    @property
    def mean_speed(self) -> float:
        """The mean angular speed, which is 2π over the period."""
        return float(2 * math.pi / self.time[-1])

    def largest(self, values: Array) -> float:
        """Return the maximum of sampled values, between the samples too.

        A parabola is laid through each local maximum and its neighbours, if those are about equally near.
        """
        tops = 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] > values[2:]))
        before, after = self.time[tops] - self.time[tops - 1], self.time[tops + 1] - self.time[tops]
        even = (before < _MOST_UNEVEN * after) & (after < _MOST_UNEVEN * before)
        tops, before, after = tops[even], before[even], after[even]
        rise, fall = (values[tops] - values[tops - 1]) / before, (values[tops] - values[tops + 1]) / after
        curvature = (rise + fall) / (before + after)
        return float(np.max(values[tops] + (rise - curvature * before) ** 2 / (4 * curvature), initial=values.max()))

    def least(self, values: Array) -> float:
        """Return the minimum of sampled values, between the samples too."""
        return -self.largest(-values)

    def peak(self, values: Array) -> float:
        """Return the largest magnitude of sampled values, between the samples too."""
        return max(self.largest(values), self.largest(-values))

    def rms(self, values: Array) -> float:
        """Return the root mean square of sampled values over time."""
        return math.sqrt(np.trapezoid(values**2, self.time) / self.time[-1])


@inlined
def integrate_revolution(
    system_at: Callable[[Record, float], System], respond: Respond, machine: Record, integration: Integration
) -> tuple[int, int]:
    """Advance the state by one revolution. Return how that ended, and the number of samples written.

    `system_at(machine, angle)` gives the smooth system between the breakpoints on either side of that angle.
    """
    limits, state, stepper, samples = integration
    breakpoints, index, time, wanted = limits.breakpoints, 0, 0.0, 0.0
    for count in range(len(samples)):
        segment = segment_after(breakpoints, index, _LANDING)
        system = system_at(machine, (breakpoints[index] + segment.ahead) / 2)
        loads = respond(system, state, stepper.rates)
        samples[count, 0] = time
        for field in range(len(loads)):
            samples[count, 1 + field] = loads[field]
        if loads[0] < limits.slowest or time > limits.longest:
            return _HALTED, count + 1
        crossed = crossing(segment, state[0])
        index += crossed
        if index == len(limits.widest):
            return _COMPLETE, count + 1
        if not crossed:
            linearise(respond, system, state, stepper)
            reach = min(limits.widest[index], segment.ahead - state[0]) / abs(stepper.rates[0])
            if not wanted:  # a revolution from rest has a limit in time, and any other a speed
                wanted = _FIRST_STEP * min(reach, limits.longest)
            step, wanted = step_within(try_step, step_factor, respond, system, state, stepper, segment, wanted, reach)
            if not step:
                return _STUCK, count + 1
            time += step
    return _TOO_LONG, len(samples)


def allowed_errors(tolerance: float, acceleration: float, free_speed: float) -> Array:
    """Return the errors that a step may make in a rigid crank's angle and speed.

    They are `tolerance` times a radian, and times the speed that the motor's `acceleration` adds within one. That speed
    is taken to be at least 1e-5 of the speed without load, as round-off would swamp a share of less.
    """
    speed = np.clip(acceleration / free_speed, 1e-5 * free_speed, free_speed)
    return np.array([tolerance, tolerance * speed])


def sample_integration() -> Integration:
    """Return an argument of the type that a `Simulation` hands to its kernel, for compiling that ahead."""
    vector = np.zeros(1)
    return Integration(StepLimits(vector, vector, 0.0), vector, stepper_for(vector), np.zeros((1, 1)))


class Simulation:
    """The time-domain simulation of one design.

    `integrate(integration)` is the machine's compiled function around `integrate_revolution`.
    `allowed` is each state's error in one step, and `loads` is how many loads the machine's equations return.
    """

    def __init__(
        self, integrate: Callable[..., tuple[int, int]], limits: StepLimits, allowed: Array, loads: int
    ) -> None:
        self._integrate, self._limits, self._stepper = integrate, limits, stepper_for(allowed)
        self._samples, self._spent = np.empty((_MOST_SAMPLES, 1 + loads)), 0

    def revolution(self, start: Array, fine: bool = False) -> Revolution | None:
        """Integrate one revolution of the crank, in narrower steps if `fine`. Return None if it stalls."""
        limits = self._limits._replace(widest=self._limits.widest / _FINER) if fine else self._limits
        state = start.copy()
        status, count = self._integrate(Integration(limits, state, self._stepper, self._samples))
        self._spent += count
        if status == _STUCK:
            raise MotionError("the equations of motion have no solution at some angle, as where friction locks a joint")
        if status == _TOO_LONG or self._spent > _MOST_IN_ALL:
            raise MotionError("the motion has too many fast swings to follow")
        if status == _HALTED:
            return None
        state[0] = limits.breakpoints[0]
        columns = self._samples[:count].T.copy()
        return Revolution(columns[0], columns[1:], state)

    def steady_revolution(
        self, start: Array, speed_weights: Array, longest_skip: float, repeats: Array | None = None
    ) -> Revolution | None:
        """Return the revolution on which a crank settles from a `start` that is too fast, or None if it stalls.

        `speed_weights @ state` is the speed of the drive as a whole. A heavy flywheel's slow approach is skipped by the
        secant rule, by at most the share `longest_skip` of that speed at a time. Each state must come back to within
        `repeats`.
        """
        last: _Iterate | None = None
        contraction, skipped = 0.0, False  # the share of the way to the steady speed that one revolution covers
        for count in range(_MOST_REVOLUTIONS):
            turn = self.revolution(start)
            if turn is None:
                if last is None or not skipped:
                    return None
                # The skip overshot, so go on from a real motion.
                start, skipped, longest_skip = last.end, False, longest_skip / 2
                continue
            now = _Iterate(float(speed_weights @ start), float(speed_weights @ (turn.end - start)), turn.end)
            slope = (last.gain - now.gain) / (now.speed - last.speed) if last and now.speed != last.speed else 0.0
            contraction = min(slope, 1.0) if slope > 0 else contraction
            repeated = repeats is None or (np.abs(turn.end - start) <= repeats).all()
            if repeated and abs(now.gain) <= _STEADY * contraction * now.speed:
                return self.revolution(turn.end, fine=True)
            skip = _skip(last, now, slope, longest_skip) if last else 0.0
            start, skipped = turn.end + skip * (turn.end - last.end) if last else turn.end, bool(skip)
            last = now if count or repeats is None else None  # springs start off their slow motion
        raise MotionError("the motion does not settle on a turn that repeats")


class _Iterate(NamedTuple):
    """One revolution on the way to the steady one, as the secant rule needs it."""

    speed: float  # the speed at its start
    gain: float  # the change of speed over it
    end: Array


def _skip(last: _Iterate, now: _Iterate, slope: float, longest_skip: float) -> float:
    """Return how far to extrapolate from this revolution's end, in multiples of the change since the last one's."""
    change = now.speed + now.gain - last.speed - last.gain
    if not change or slope >= 1 or abs(now.gain) > _SLOW * longest_skip * now.speed:
        return 0.0
    # Where the gain does not shrink there is nothing to aim at yet, so the stride is doubled.
    ahead = now.gain * (1 / slope - 1) if slope > 0 else math.copysign(2 * change, now.gain)
    most = min(longest_skip * (now.speed + now.gain), _MOST_GROWTH * abs(change))
    return min(max(ahead, -most), most) / change
