"""The passage of unbalanced shafts up through the resonances of their bodies, quick enough for a search.

A start is often over in two or three turns, which is too few to average over. So it is simulated, in long steps and
only until the resonances are passed. Several starts run side by side: with the full torque and with a little less, and
for several shafts from slightly different angles. A bounce is one period of the bodies' lowest mode.
"""

import cmath
import math

import numpy as np

from objectives.components.shaker import MOST_SPEED_DROP, Shaker
from objectives.components.shaker.verlet import OVERRUN, STEP, Runs, Scales, begin, hanging, raise_to, scatter, step
from objectives.machine import Array
from objectives.numerics.compilation.kernels import inlined, jitable
from objectives.numerics.compilation.lanes import WIDTH, Lanes, every, least, load, most, rows_of_zeros, store

TORQUE_SHARE = 0.97  # a start must also succeed with so much of the torque, which covers the long steps' error
OFF_HANGING = 4.0  # rad: the range of the angles at which friction leaves a shaft, for an `asymmetry` of 1

_CLEAR = 1.6  # the speed above which no resonance holds a shaft, over the highest natural frequency
_OVERDUE, _SPARE_BOUNCES = 4, 16  # a start has failed after this many unhindered starts, and this many bounces more
_STEEPEST = 0.4  # the largest share of its shortfall in speed that a shaft may make up in a step, for stability

# The rows of the array that holds each start's progress. `_SINCE` and `_MARK` are the time and the angle at which its
# last shaft got clear, and `_GOING` is 1 until it has passed or failed.
_SHARE, _TIME, _SINCE, _MARK, _GOING = range(5)


@inlined
def _set_torques(shaker: Shaker, runs: Runs, share: Lanes, h: Lanes) -> None:
    """Set the motors' torques for the end of the step, with their slopes eased to what the step can follow."""
    for k in range(len(shaker.inertia)):
        slope = least(_STEEPEST * shaker.inertia[k] / h, shaker.slope[k])
        drive = slope * (shaker.speed - load(runs.rate, k) - h * load(runs.acceleration, k))
        store(runs.torque, k, least(share * shaker.starting_torque[k], drive) + shaker.bias[k])


@inlined
def _step_size(runs: Runs, quickest: float) -> Lanes:
    """Return a time step that resolves the bodies' free motion and the shafts' turning."""
    rate = every(quickest)
    for k in range(len(runs.rate)):
        rate = most(rate, most(0.5 * load(runs.rate, k), -0.5 * load(runs.rate, k)))
    return STEP / rate


@inlined
def _has_passed(runs: Runs, progress: Array, run: int, clear: float, bounce: float) -> bool:
    """Return whether a run's last shaft has kept a mean speed of `clear` for a whole bounce, and note its progress."""
    last = 0
    for k in range(1, len(runs.rate)):
        last = last if runs.theta[last, run] < runs.theta[k, run] else k
    time, theta, since = progress[_TIME, run], runs.theta[last, run], progress[_SINCE, run]
    if time - since > bounce:
        if theta - progress[_MARK, run] >= clear * (time - since) and theta > 2 * math.pi:
            return True
        since = progress[_SINCE, run] = math.inf
    if since > time and runs.rate[last, run] > clear:
        progress[_SINCE, run], progress[_MARK, run] = time, theta
    return False


@jitable
def _begin_at_rest(shaker: Shaker, runs: Runs) -> Array:
    """Put every run at rest, and return the array for their progress. A shaft with no weight may stand at any angle."""
    progress, turns = rows_of_zeros(_GOING + 1), np.empty_like(shaker.weights)
    down = np.empty_like(turns)
    for k, weight in enumerate(shaker.weights):
        down[k] = hanging(weight)
    for run in range(WIDTH):
        for k, weight in enumerate(shaker.weights):
            spread = OFF_HANGING * shaker.asymmetry if weight else 2 * math.pi
            turns[k] = down[k] * cmath.rect(1.0, spread * scatter(run, k - 1)) if k and spread else down[k]
        begin(shaker, runs, run, turns, 0.0)
        progress[_SHARE, run] = TORQUE_SHARE if run % 2 else 1.0
        progress[_SINCE, run], progress[_GOING, run] = math.inf, 1.0
    return progress


@jitable
def start(shaker: Shaker, scales: Scales, runs: Runs, most_steps: int, travels: Array) -> float:
    """Simulate the starts. Return 1 if the shafts pass the resonances in all, else 0, or NaN if that takes too long.

    `travels` gets each spring's largest travel, in the first start and in every other that passes.
    """
    clear = min(_CLEAR * max(scales.highest, scales.quickest / 2), (1 - MOST_SPEED_DROP) * shaker.speed)
    unhindered = 0.0
    for k, inertia in enumerate(shaker.inertia):
        settling = -math.log(1 - clear / shaker.speed) / shaker.slope[k]
        unhindered = max(unhindered, inertia * max(clear / shaker.starting_torque[k], settling))
    if not unhindered * scales.quickest < most_steps * STEP:
        return math.nan
    overdue = _OVERDUE * unhindered + _SPARE_BOUNCES * scales.period
    distinct = WIDTH if shaker.asymmetry and len(shaker.inertia) > 1 else 2  # the others repeat these
    progress, going, passes, h = _begin_at_rest(shaker, runs), distinct, 1.0, every(0.0)
    for _ in range(OVERRUN * most_steps):
        _set_torques(shaker, runs, load(progress, _SHARE), h)
        step(shaker, scales, runs, h, len(shaker.natural))
        store(progress, _TIME, load(progress, _TIME) + h)
        h = _step_size(runs, scales.quickest)
        for run in range(distinct):
            if not progress[_GOING, run]:
                continue
            has_passed = _has_passed(runs, progress, run, clear, scales.period)
            if has_passed or not progress[_TIME, run] < overdue:
                progress[_GOING, run], going, passes = 0.0, going - 1, passes if has_passed else 0.0
                if has_passed or run == 0:
                    raise_to(travels, runs.along, run)
        if not going:
            return passes
    travels[:] = math.nan
    return math.nan
