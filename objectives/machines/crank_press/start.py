"""The run-up of the idle press, rigid, on the motor's steady curve. See "The start" in docs/machines/crank-press.md."""

import math

import numpy as np

from objectives.components.motor import steady_torque
from objectives.machines.crank_press.mechanism import (
    RETRACTED,
    Press,
    free_speed,
    pose_under,
    rigid_acceleration,
    turning_inertia,
)
from objectives.machines.crank_press.work import Law
from objectives.numerics.compilation.kernels import inlined, jitable

_UP_TO_SPEED = 0.95  # of the idle speed
_HANDOVER = 2 * math.pi  # a turn and a quarter from the start, where the ram is at about its mean height
_LAST_HANDOVER = 40 * math.pi
_RIPPLE = 0.005  # the amplitude of the speed's swing, as a share, below which means will do
_LONGEST_STEP = 0.7  # rad
_LARGEST_GAIN = 0.1  # of the final speed, in a step
_MOST_STEPS = 2000
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@inlined
def _mean_lever_squared(press: Press) -> float:
    """Of Π'² over a turn."""
    return press.R**2 / (1 + math.sqrt(1 - (press.R / press.L) ** 2))


@inlined
def _surplus(press: Press, speed: float) -> tuple[float, float]:
    """The motor's torque at the crank less the mean drag, and its derivative by the speed."""
    ratio, drag = press.i * press.n, press.b2 * press.n**2 + press.b4 * _mean_lever_squared(press)
    torque, by_speed = steady_torque(press.motor, ratio * speed)
    return ratio * torque - drag * speed, ratio**2 * by_speed - drag


@inlined
def _idle_speed(press: Press) -> float:
    """By Newton's method, down from the field's speed. NaN if the drag is above the top of the motor's curve."""
    speed = free_speed(press)
    for _ in range(30):
        torque, by_speed = _surplus(press, speed)
        speed -= torque / by_speed
        if by_speed < 0 and abs(torque) < -1e-10 * by_speed * speed:
            return speed
    return math.nan


@jitable
def _acceleration(press: Press, angle: float, speed: float) -> float:
    return rigid_acceleration(press, pose_under(press, angle, Law(0.0, 0.0, 0.0)), speed)


@inlined
def _step(press: Press, angle: float, speed: float, a1: float, step: float) -> tuple[float, float]:
    """The classic Runge–Kutta method, from the acceleration a1."""
    a2 = _acceleration(press, angle + step / 2 * speed, speed + step / 2 * a1)
    a3 = _acceleration(press, angle + step / 2 * (speed + step / 2 * a1), speed + step / 2 * a2)
    a4 = _acceleration(press, angle + step * (speed + step / 2 * a2), speed + step * a3)
    return angle + step * (speed + step / 6 * (a1 + a2 + a3)), speed + step / 6 * (a1 + 2 * a2 + 2 * a3 + a4)


@jitable
def _uneven_turns(press: Press, target: float) -> tuple[float, float]:
    """The time and the speed at which the turning has become even enough for means, or has reached `target`."""
    time, angle, speed, handover = 0.0, RETRACTED, 0.0, _HANDOVER
    J, weight = turning_inertia(press), abs(press.G) * (press.m * press.R + press.rod_moment)
    pace = math.sqrt(2 * (_surplus(press, 0.0)[0] + weight) / J)
    for _ in range(_MOST_STEPS):
        if abs(handover - angle) < 1e-7:
            if weight / speed**2 + press.m * press.R**2 / 4 < _RIPPLE * J or handover > _LAST_HANDOVER:
                return time, speed
            handover += 2 * math.pi
        a1 = _acceleration(press, angle, speed)
        if abs(target - speed) < 1e-7 * target or (speed > target and a1 <= 0):
            return time, target
        step = min(_LONGEST_STEP / max(abs(speed), pace), _LARGEST_GAIN * target / abs(a1))
        if speed > 0:
            step = min(step, (handover - angle) / speed)
        if a1 > 0:
            step = min(step, (target - speed) / a1)
        angle, speed = _step(press, angle, speed, a1, step)
        time += step
    return math.nan, math.nan


@jitable
def start_time(press: Press) -> float:
    """NaN if the motor can't lift the ram, or if drag holds the press at a crawl."""
    target = _UP_TO_SPEED * _idle_speed(press)
    if not target > 0:
        return math.nan
    time, speed = _uneven_turns(press, target)
    inertia, half = turning_inertia(press) + press.m * _mean_lever_squared(press), (target - speed) / 2
    for k in range(len(_NODES)):
        torque = _surplus(press, speed + half * (1 + _NODES[k]))[0]
        time += _WEIGHTS[k] * half * inertia / torque if torque > 0 else math.nan
    return time
