"""Goods on a deck in small steps, with an impulse in each (Moreau's scheme). It knows nothing of goods.py's events."""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import GRAVITY, Array, Batch, MotionError
from objectives.numerics.compilation.kernels import kernel

STEPS = 16_384  # a turn; the error falls in proportion
_MOST_TURNS = 2048


class Goods(NamedTuple):
    """Their travel along the deck, their height over it, and the deck's work on one kilogram of them."""

    travel: Array
    height: Array
    work: Array


@kernel
def _step(path: Array, deck: Array, interval: float, steps: int, angle: float, friction: float, slope: float) -> None:
    dt, along, off = interval / steps, math.cos(angle), math.sin(angle)
    pull, weight = GRAVITY * math.sin(slope), GRAVITY * math.cos(slope)
    u = v = travel = height = work = 0.0
    for k in range(1, len(deck)):
        change = (deck[k] - deck[k - 1]) / steps
        for step in range(steps):
            u, v = u - along * change + pull * dt, v - off * change - weight * dt
            push = max(-height / dt - v, 0.0)
            rub = min(max(-u, -friction * push), friction * push)
            u, v = u + rub, v + push
            travel, height = travel + u * dt, height + v * dt
            work += (rub * along + push * off) * (deck[k - 1] + (step + 0.5) * change)
        path[0, k], path[1, k], path[2, k] = travel, height, work


def follow(design: Batch, deck: Array, interval: float, steps: int = STEPS) -> Goods:
    """Goods that first lie on a deck whose velocity along its line of motion is `deck`, at even intervals of time."""
    between = math.ceil(steps * interval * design["speed"].item() / (2 * math.pi))
    path = np.zeros((3, len(deck)))
    angle, friction, slope = (design[name].item() for name in ("throw_angle", "goods_friction", "deck_slope"))
    _step(path, np.ascontiguousarray(deck), interval, between, angle, friction, slope)
    return Goods(*path)


def mean_rate(each_turn: Array, period: float) -> float:
    """Of a sum that is known once a turn. Hann's window evens out hops that repeat only after several."""
    return float(np.average(np.diff(each_turn), weights=np.hanning(len(each_turn) + 1)[1:-1]) / period)


def settled(design: Batch, turn: Array, steps: int = STEPS, turns: int = 32) -> tuple[float, float]:
    """The mean speed, and the power on one kilogram, once they have settled. `turn` is the deck's velocity over one."""
    period = 2 * math.pi / design["speed"].item()
    while turns <= _MOST_TURNS:
        goods = follow(design, np.append(np.tile(turn, 2 * turns), turn[0]), period / len(turn), steps)
        travel, work = goods.travel[:: len(turn)], goods.work[:: len(turn)]
        before, speed = mean_rate(travel[turns // 2 : turns + 1], period), mean_rate(travel[turns:], period)
        if abs(speed - before) < 1e-3 * abs(speed) + 1e-4 * np.abs(turn).max():
            return speed, mean_rate(work[turns:], period)
        turns *= 4
    raise MotionError(f"the goods' speed has not settled after {2 * _MOST_TURNS} turns")
