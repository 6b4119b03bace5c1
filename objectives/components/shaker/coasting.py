"""The largest travel of sprung bodies whose shafts coast down through the resonances, quick enough for a search.

The angle at which a shaft meets a resonance is a matter of chance, and so is the phase between two shafts, which fall
out of step there. So many stops are run side by side. A shaft's `turn` is e^{iθ}, its `rate` is its angular speed, and
`h` is the time step.
"""

import cmath
import math

import numpy as np

from objectives.components.shaker import Shaker
from objectives.components.shaker.verlet import (
    OVERRUN,
    STEP,
    Runs,
    Scales,
    begin,
    note_sway,
    quickest_rate,
    scatter,
    step,
)
from objectives.machine import Array
from objectives.numerics.compilation.kernels import inlined, jitable
from objectives.numerics.compilation.lanes import WIDTH, Lanes, every, least, load, most, rows_of_zeros, store

_STEPS_AT_ONCE = 8  # the steps between two checks of whether all shafts have passed the resonances
# _ABOVE and SPREAD gave the least scatter against whole stops of random designs, for their cost.
_ABOVE = 1.3  # the speed at which the simulation of a stop begins, over the highest natural frequency
SPREAD = 1.2  # rad; the range of the phase shifts that are tried about the steady one
_BELOW, _FAR_BELOW, _BELOW_HARMONICS = 0.8, 0.3, 0.2
"""Speeds at which a stop is over, as shares of the lowest natural frequency.

`_BELOW` is for a slow stop, `_FAR_BELOW` is the lowest for a sharp one, and `_BELOW_HARMONICS` is for shafts that turn
so unevenly under their weight that their harmonics resonate too.
"""
_FAR_ABOVE, _HURRIED_STEPS = 2.5, 600
"""A whole stop is hurried, to take at most so many steps in coming down to this many times the highest resonance.

All shafts get the same further deceleration, which leaves their phases alone. The steps span a few swings of those.
"""
_LEFT_BEHIND = 3.0  # a mode this many times above the shafts' rate and the lowest mode is dropped, for longer steps


@jitable
def friction_factor(asymmetry: float, run: int, shaft: int) -> float:
    """Return the factor on a shaft's friction in one run. Most are near 1, as like shafts stay in step the longest."""
    return 1 + asymmetry * (2 * scatter(run, shaft + 2)) ** 3 if shaft else 1.0


@inlined
def _advance(shaker: Shaker, scales: Scales, runs: Runs, friction: Array, hurry: float, h: float, modes: int) -> None:
    """Take one step of every stop. The braking torque is no more than halts a shaft within the step."""
    for k in range(len(shaker.inertia)):
        halting, torque = (
            -shaker.inertia[k] / (h + 1e-300) * load(runs.rate, k),
            load(friction, k) + hurry * shaker.inertia[k],
        )
        store(runs.torque, k, most(0.0 - torque, least(torque, halting)))
    step(shaker, scales, runs, every(h), modes)
    note_sway(shaker, runs, modes)


@inlined
def _falls(shaker: Shaker, runs: Runs, k: int) -> Lanes:
    """Return what a fall of its unbalance to the bottom would add to the square of shaft k's rate."""
    weight = shaker.weights[k]
    height: Lanes = weight.real * load(runs.cos, k) - weight.imag * load(runs.sin, k)
    return (height + math.sqrt(weight.real**2 + weight.imag**2)) * (2 / float(shaker.inertia[k]))


@inlined
def _largest_rate(shaker: Shaker, runs: Runs) -> float:
    """Return the largest rate that any shaft has the energy for. This overwrites `runs.torque`."""
    squares = every(0.0)
    for k in range(len(shaker.inertia)):
        squares = most(load(runs.rate, k) * load(runs.rate, k) + _falls(shaker, runs, k), squares)
    store(runs.torque, 0, squares)
    largest = 0.0
    for run in range(WIDTH):
        largest = max(largest, runs.torque[0, run])
    return math.sqrt(largest)


@jitable
def _lead(shaker: Shaker, k: int, rate: float) -> float:
    """Return the synchronised lead of shaft k on the last, as if they were alone: arg W on the twin vibrator's page."""
    W = 0j
    for j, natural in enumerate(shaker.natural):
        spring, damper = natural**2 - rate**2, shaker.damping[j, j] * rate
        W += spring / (spring**2 + damper**2 + 1e-300) * shaker.moments[k, j].conjugate() * shaker.moments[-1, j]
    return cmath.phase(W)


@jitable
def _begin_all(shaker: Shaker, runs: Runs, leads: Array, spread: float, rate: float, is_mean: bool) -> Array:
    """Put every run in steady motion, with phases within `spread` about `leads`. Return the torques of friction.

    A shaft has `rate` as its unbalance passes the bottom, or as its mean if it `is_mean`.
    """
    shafts = len(shaker.inertia)
    turns, friction = np.empty_like(shaker.weights), rows_of_zeros(shafts)
    for run in range(WIDTH):
        for k in range(shafts):
            offset = spread * scatter(run, k) if k < max(shafts - 1, 1) else 0.0
            turns[k] = cmath.rect(1.0, 2 * math.pi * run / WIDTH + leads[k] + offset)
            friction[k, run] = shaker.coast_torque[k] * friction_factor(shaker.asymmetry, run, k)
        begin(shaker, runs, run, turns, rate)
    for k in range(shafts):
        bottom = rate**2 + (2 * abs(shaker.weights[k]) / shaker.inertia[k] if is_mean else 0.0)
        store(runs.rate, k, most(bottom - _falls(shaker, runs, k), 0.0))
        for run in range(WIDTH):
            runs.rate[k, run] = math.sqrt(runs.rate[k, run])
    return friction


@jitable
def stop(shaker: Shaker, scales: Scales, runs: Runs, most_steps: int, phases: Array, spread: float) -> bool:
    """Simulate the stops, which leave their largest travels in `runs`. Return False if they would take too long.

    Each runs until all resonances that move the springs are passed. If the running `phases` are given, several shafts
    start from those at full speed, as in three dimensions the way in which they drift apart decides which modes they
    excite. Otherwise a run starts just above the resonances. The phases are tried over the range `spread`.
    """
    slowest, sharpest, fall = math.inf, 0.0, 0.0  # decelerations, and what a fall from the top adds to a rate squared
    for k, inertia in enumerate(shaker.inertia):
        slowing = shaker.coast_torque[k] / inertia
        slowest, sharpest = min(slowest, slowing), max(sharpest, slowing)
        fall = max(fall, 4 * abs(shaker.weights[k]) / inertia)
    high = math.sqrt(min(shaker.speed, _ABOVE * scales.highest + 2 * math.sqrt(sharpest)) ** 2 + fall)
    is_whole = not math.isnan(phases[0]) and (len(phases) > 1 or high > shaker.speed)
    high, leads = shaker.speed if is_whole else high, phases.copy()
    for k in range(0 if is_whole else len(leads)):
        leads[k] = _lead(shaker, k, high) if k < len(leads) - 1 else 0.0
    lowest = min(scales.lowest, high)
    low = max(_BELOW * lowest - math.sqrt(sharpest), _FAR_BELOW * lowest)
    if fall > (scales.lowest / 2) ** 2:
        low = _BELOW_HARMONICS * lowest
    near = min(high, _FAR_ABOVE * scales.highest + math.sqrt(fall)) if is_whole else high
    hurry = max((high - near) * max(scales.quickest, (high + near) / 4) / (_HURRIED_STEPS * STEP) - slowest, 0.0)
    longest = (high - near) / (slowest + hurry) + (near - low) / slowest + scales.period
    if not longest * scales.quickest / STEP < most_steps:
        return False
    friction = _begin_all(shaker, runs, leads, spread, high, is_whole)
    modes, quickest = len(shaker.natural), scales.quickest
    time, end, rate, h = 0.0, 2 * longest, high, 0.0  # the first steps take no time, and only find the accelerations
    for _ in range(OVERRUN * most_steps // _STEPS_AT_ONCE):
        if not time < end:
            return True
        for _ in range(_STEPS_AT_ONCE if h else 1):
            _advance(shaker, scales, runs, friction, hurry if rate > near else 0.0, h, modes)
        time, rate = time + _STEPS_AT_ONCE * h, _largest_rate(shaker, runs)
        if rate <= low:
            end = min(end, time + scales.period / 2)
        while modes > 1 and shaker.natural[modes - 1] > _LEFT_BEHIND * max(rate, scales.lowest):
            modes -= 1
            quickest = quickest_rate(shaker, modes)
        h = STEP / max(quickest, rate / 2)
    return False
