"""The start of the anti-resonance machine's loose loads, while only gravity and the drag of their race act on them.

The loads are balls, rollers or pendulums, which a rotor drags round a circular track, the race. At first they hang at
its bottom as a pendulum:

    θ̈ + c θ̇ + ω0² sin θ = c n(t)

θ is their angle from the bottom, Ω = θ̇ their speed, c the drag over their inertia, and ω0 their natural frequency as a
pendulum. The rotor's speed n(t) rises linearly to n in the run-up time T. In the machine's scaled parameters, c = εβ
and ω0² = σS. See "The start" in docs/machines/anti-resonance.md.
"""

import math
from typing import NamedTuple

from objectives.numerics.compilation.kernels import inlined, jitable

_SUDDEN_LIFT = 0.7246  # the torque that just swings an undamped pendulum over the top: sin θ, where tan(θ/2) = θ
_LIFT_RESERVE = 1.01  # safety factor on the torque that is needed, for the error of its fit
_RAMP_SCALE = 4.5  # the fitted ω0 T by which a run-up has lost 1 − 1/e of a sudden start's advantage
_CLEAR = 2.5 * math.pi  # the angle θ at which the loads count as lifted: there gravity leaves them at their mean speed
_STEP, _MOST_STEPS = 0.25, 2000
"""The time step, in radians of the pendulum's quickest motion, and a cap on steps for loads that never lift."""
_LEAD = 8
"""How early the integration begins, as ω0 t, before the drag outweighs the loads. Until then they only creep up."""


class Drive(NamedTuple):
    """The constants of the loads' pendulum equation."""

    drag: float  # c = εβ
    weight: float  # ω0² = σS
    speed: float  # n
    run_up: float  # T


class Instant(NamedTuple):
    """A time in the start, with the loads' speed then."""

    time: float
    speed: float  # of the loads


@inlined
def ramped(drive: Drive, run_up: float) -> Drive:
    """Return the same drive with another run-up time."""
    return Drive(drive.drag, drive.weight, drive.speed, run_up)


@inlined
def rotor_speed(drive: Drive, time: float) -> float:
    """Return the rotor's speed at this time."""
    return drive.speed * (time / drive.run_up if time < drive.run_up else 1.0)


@jitable
def lift_margin(drive: Drive) -> float:
    """Return the drag's torque over the least that lifts the loads, less 1.

    A sudden start needs less torque, as the loads swing up.
    """
    rate = math.sqrt(drive.weight)
    # Both factors are fitted to the pendulum's equation, and err by less than the reserve.
    damped = max(0.0, 1 - drive.drag / rate) ** 2
    sudden = math.exp(-((rate * drive.run_up / _RAMP_SCALE) ** 2))
    needed = 1 - (1 - _SUDDEN_LIFT) * damped * sudden
    return drive.drag * drive.speed / (drive.weight * needed * _LIFT_RESERVE) - 1


@jitable
def lift_off(drive: Drive, enough: float) -> Instant:
    """Return when the loads are clear of the bottom or have the speed `enough`, by the leapfrog method."""
    c, weight, n, run_up = drive
    time = max(0.0, run_up * min(1.0, weight / (c * n)) - _LEAD / math.sqrt(weight))
    angle, speed, before = math.asin(min(1.0, c * rotor_speed(drive, time) / weight)), 0.0, 0.0
    for _ in range(_MOST_STEPS):
        h = _STEP / math.sqrt(weight + c * rotor_speed(drive, time + _STEP / math.sqrt(weight)))
        push = c * (rotor_speed(drive, time + h / 2) - speed) - weight * math.sin(angle + h / 2 * speed)
        increment = h * push / (1 + c * h / 2)
        time, angle, speed = time + h, angle + h * (speed + increment / 2), speed + increment
        progress = max(angle / _CLEAR, speed / enough)
        if progress >= 1:
            excess = (progress - 1) / (progress - before)
            return Instant(time - excess * h, speed - excess * increment)
        before = progress
    return Instant(time, speed)


@jitable
def accelerate_to(drive: Drive, now: Instant, speed: float) -> Instant:
    """Return when the drag alone, Ω̇ = c (n(t) − Ω), has brought the loads to `speed`."""
    c, _, n, run_up = drive
    if now.speed >= speed:
        return Instant(now.time, speed)
    if now.time < run_up:
        slope, left = n / run_up, run_up - now.time
        extra = now.speed - slope * (now.time - 1 / c)  # over the speed that trails the ramp; it dies away
        at_end = now.speed + slope * left + extra * math.expm1(-c * left)
        if at_end > speed:
            for _ in range(30):  # Newton's method
                fade = math.expm1(-c * left)
                step = (now.speed + slope * left + extra * fade - speed) / (slope - c * extra * (1 + fade))
                left = max(0.0, left - step)
                if abs(step) < 1e-9 * left:
                    break
            return Instant(now.time + left, speed)
        now = Instant(run_up, at_end)
    return Instant(now.time + math.log((n - now.speed) / (n - speed)) / c, speed)
