"""Bulk material on a vibrating deck, as a particle with Coulomb friction, by Moreau's time-stepping scheme.

Each small step applies one impulse of contact and friction. It shares nothing with the event-driven solution in
particle.py, which it checks. A `design` maps each parameter's name to an array of one value, in SI units.

u and v are the particle's velocities along the deck and normal to it, relative to the deck. `pull` and `weight` are
gravity's components along the deck and onto it. A turn is one cycle of the deck's vibration.
"""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import GRAVITY, Array, Batch, MotionError
from objectives.numerics.compilation.kernels import kernel

STEPS = 16_384  # the time steps in a turn; the error is in proportion to their length
_MOST_TURNS = 2048  # the most turns over which a mean is taken, to bound the cost of a speed that is never steady
_STEADY, _NEGLIGIBLE = 1e-3, 1e-4  # the change allowed between two means, as shares of the speed and of the deck's


class Path(NamedTuple):
    """The material's travel along the deck, its height over it, and the deck's work on one kilogram of it."""

    travel: Array
    height: Array
    work: Array


@kernel
def _fill_path(
    path: Array, deck: Array, interval: float, steps: int, angle: float, friction: float, slope: float
) -> None:
    """Fill the rows of a `Path`, with `steps` steps between two samples of the deck's velocity."""
    dt, along, off = interval / steps, math.cos(angle), math.sin(angle)
    pull, weight = GRAVITY * math.sin(slope), GRAVITY * math.cos(slope)
    u = v = travel = height = work = 0.0
    for k in range(1, len(deck)):
        change = (deck[k] - deck[k - 1]) / steps
        for step in range(steps):
            u, v = u - along * change + pull * dt, v - off * change - weight * dt
            normal_impulse = max(-height / dt - v, 0.0)
            friction_impulse = min(max(-u, -friction * normal_impulse), friction * normal_impulse)
            u, v = u + friction_impulse, v + normal_impulse
            travel, height = travel + u * dt, height + v * dt
            work += (friction_impulse * along + normal_impulse * off) * (deck[k - 1] + (step + 0.5) * change)
        path[0, k], path[1, k], path[2, k] = travel, height, work


def follow(design: Batch, deck: Array, interval: float, steps: int = STEPS) -> Path:
    """Return the path of material that first lies on the deck, in about `steps` steps a turn.

    `deck` is the deck's velocity along its line of motion, at even intervals of time.
    """
    between = math.ceil(steps * interval * design["speed"].item() / (2 * math.pi))
    path = np.zeros((3, len(deck)))
    angle, friction, slope = (design[name].item() for name in ("throw_angle", "goods_friction", "deck_slope"))
    _fill_path(path, np.ascontiguousarray(deck), interval, between, angle, friction, slope)
    return Path(*path)


def mean_rate(each_turn: Array, period: float) -> float:
    """Return the mean rate of a sum that is known once a turn.

    A Hann window evens out hops that repeat only after several turns.
    """
    return float(np.average(np.diff(each_turn), weights=np.hanning(len(each_turn) + 1)[1:-1]) / period)


def steady_means(design: Batch, turn: Array, steps: int = STEPS, turns: int = 32) -> tuple[float, float]:
    """Return the material's mean speed, and the power on one kilogram of it, once the speed is steady.

    `turn` is the deck's velocity over one turn.
    """
    period = 2 * math.pi / design["speed"].item()
    while turns <= _MOST_TURNS:
        path = follow(design, np.append(np.tile(turn, 2 * turns), turn[0]), period / len(turn), steps)
        travel, work = path.travel[:: len(turn)], path.work[:: len(turn)]
        before, speed = mean_rate(travel[turns // 2 : turns + 1], period), mean_rate(travel[turns:], period)
        if abs(speed - before) < _STEADY * abs(speed) + _NEGLIGIBLE * np.abs(turn).max():
            return speed, mean_rate(work[turns:], period)
        turns *= 4
    raise MotionError(f"the goods' speed has not settled after {2 * _MOST_TURNS} turns")
