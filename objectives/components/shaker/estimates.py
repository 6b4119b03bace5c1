"""The measures that judge the start and the stop of a batch of `Shaker`s, quick enough for a search.

Closed-form estimates grade the passage through resonance, and the quick runs of passage.py and coasting.py decide it.
See "The start and the stop" in docs/machines/circular-screen.md, and "The start" in docs/machines/twin-vibrator.md.
"""

from typing import NamedTuple

import numpy as np

from objectives.components.shaker import MOST_SPEED_DROP, Shaker, coasting, passage, verlet
from objectives.machine import Array
from objectives.numerics.compilation.kernels import in_chunks, jitable, kernel
from objectives.numerics.compilation.lanes import WIDTH

NEVER = 1e12  # stands for an infinite ratio, so that its limit is broken by a number

_TRAVEL_FACTOR = 1.03
"""Safety factor on the travel, for the error of the quick run's long steps and the angles that the stop does not try.
"""
# An undamped mode that is swept at the rate a peaks as if it decayed at this share of √a (Fresnel's integral).
_SWEEP_WIDTH = 0.34
_RECOIL_MARGIN = 1.2  # the quick run's least inertia of a shaft, over that at which its equations turn singular
_LEAST_FAILING_LOAD = 1.001  # a start that fails must clearly break the limit of 1 on `resonance_load`
_LEAST_SPARE_TORQUE = 0.01  # the least share of the torque left at a resonance; keeps a stuck shaft's travel finite
_PULL_IN = 1.5  # the factor in `pull_in`, fitted to simulations; a pendulum that already spins is caught at 4/π


class Stops(NamedTuple):
    """The phases from which a batch's stops begin: over the range `spread`, about the shafts' running `phases`.

    Where those are NaN, the stops begin just above the resonances, about the phases that are stable there.
    """

    phases: Array
    spread: Array


class Passages(NamedTuple):
    """The results of a batch's starts and stops. Each travel has the shape (designs, springs).

    `load` is the torque that the worst resonance takes, over the motors'. The quick run says on which side of 1 it
    lies, and the estimate says how far. The stop's travels are NaN if nothing slows the shafts.
    """

    load: Array
    start_travel: Array
    stop_travel: Array
    stop_side_travel: Array


@jitable
def _design(shakers: Shaker, i: int) -> Shaker:
    """Return design i of a batch."""
    s = shakers
    body = s.natural[i], s.damping[i], s.along[i], s.across[i], s.moments[i], s.weights[i]
    return Shaker(
        *body, s.inertia[i], s.slope[i], s.starting_torque[i], s.coast_torque[i], s.bias[i], s.speed[i], s.asymmetry[i]
    )


@kernel
def _solve(first: int, end: int, shakers: Shaker, stops: Stops, most_steps: int, found: Passages) -> None:
    """Fill `found` for a range of designs, with 1 or 0 as the load: whether it passes. NaN stays if it is too slow."""
    if first == end:
        return
    runs = verlet.runs_for(_design(shakers, first))
    for i in range(first, end):
        shaker = _design(shakers, i)
        scales = verlet.scales_of(shaker)
        found.load[i] = passage.start(shaker, scales, runs, most_steps, found.start_travel[i])
        if shaker.coast_torque[0] > 0 and coasting.stop(
            shaker, scales, runs, most_steps, stops.phases[i], stops.spread[i]
        ):
            for run in range(WIDTH):
                verlet.raise_to(found.stop_travel[i], runs.along, run)
                verlet.raise_to(found.stop_side_travel[i], runs.across, run)


def _quick_runs(shakers: Shaker, stops: Stops, most_steps: int) -> Passages:
    """Return what `_solve` finds for each design. A search often repeats a design, which is run only once."""
    # A shaft that is too light fails by its own limit, and would make the equations singular.
    shakers = shakers._replace(inertia=shakers.inertia * np.maximum(1, _RECOIL_MARGIN * shakers.recoil)[:, None])
    fields = [np.ascontiguousarray(field) for field in (*shakers, *stops)]
    columns = [field.reshape(len(field), -1).view(np.float64) for field in fields]
    table = np.hstack(columns)
    _, distinct, rows = np.unique(table.view(f"V{table[0].nbytes}").ravel(), return_index=True, return_inverse=True)
    is_known = ~np.isnan(np.hstack(columns[: len(shakers)])[distinct]).any(axis=1)  # with NaN, a run would never end
    known, springs = distinct[is_known], shakers.along.shape[1]
    shapes = (), (springs,), (springs,), (shakers.across.shape[1] // 2,)
    found = Passages(*(np.full((len(known) + 1, *shape), np.nan) for shape in shapes))  # the last row stays NaN
    *designs, phases, spread = (field[known] for field in fields)
    in_chunks(_solve, len(known), Shaker(*designs), Stops(phases, spread), most_steps, found, grain=16)
    rows = np.where(is_known, np.cumsum(is_known) - 1, -1)[rows]
    return Passages(*(values[rows] for values in found))


def estimated_load(shakers: Shaker) -> Array:
    """Return the torque that the worst resonance takes, over what the motors give there.

    Below a resonance the shafts fall into the phase that excites it most. They pass it in about 1/`sweep`, which limits
    its growth as a damper would.
    """
    omega, natural = shakers.speed[:, None], shakers.natural
    pull = np.abs(shakers.moments).sum(axis=1) ** 2 * natural**3 / 4
    sweep = np.cbrt(pull / shakers.inertia.sum(axis=1, keepdims=True))
    width = np.hypot(shakers.own_damping / 2, sweep)[:, None]
    passed = np.minimum(natural, (1 - MOST_SPEED_DROP) * omega)[..., None]
    peaks = np.where(pull[:, None] > 0, pull[:, None] * width / (width**2 + (passed - natural[:, None]) ** 2), 0.0)
    torques = np.minimum(shakers.slope[:, None] * (omega[:, None] - passed), shakers.starting_torque[:, None])
    return np.asarray((peaks.sum(axis=2) / torques.sum(axis=2)).max(axis=1))


def _slow_amplitudes(shakers: Shaker, torques: Array) -> Array:
    """Return a bound on each mode's amplitude in a passage too slow to simulate, under these `torques`."""
    sweep = _SWEEP_WIDTH * np.sqrt((torques / shakers.inertia).min(axis=1, keepdims=True))
    natural, free = shakers.natural, np.abs(shakers.moments).sum(axis=1)
    # A heavy damper that couples the modes locks, and the motions that it leaves may have hardly any damping.
    coupling = np.abs(shakers.damping).sum(axis=2) - shakers.own_damping
    damping = np.where(
        ((coupling > natural) & (natural < shakers.speed[:, None])).any(axis=1, keepdims=True), 0.0, shakers.own_damping
    )
    resonant = np.hypot(1, natural / (2 * np.hypot(damping / 2, sweep)))
    below = 1 / np.maximum((natural / shakers.speed[:, None]) ** 2 - 1, 0.0)  # at full speed, if that is below the mode
    return np.asarray(free * np.minimum(resonant, below))[:, None]


def passages(shakers: Shaker, stops: Stops, most_steps: int) -> Passages:
    """Return the load and the travels of each design's start and stop.

    A run of more than `most_steps` is left to the closed forms.
    """
    estimate, run = estimated_load(shakers), _quick_runs(shakers, stops, most_steps)
    above = (1 + estimate**4) ** 0.25  # a smooth maximum of 1 and the estimate
    passes = np.where(np.isnan(run.load), estimate < passage.TORQUE_SHARE, run.load == 1)
    load = np.where(passes, estimate / above, np.maximum(above, _LEAST_FAILING_LOAD))
    spare = shakers.starting_torque * np.maximum(1 - estimate, _LEAST_SPARE_TORQUE)[:, None] / 4
    start = _slow_amplitudes(shakers, spare)
    stop = _slow_amplitudes(shakers, np.where(shakers.coast_torque > 0, shakers.coast_torque, np.nan))
    along, across = np.abs(shakers.along), np.hypot(shakers.across[:, ::2], shakers.across[:, 1::2])
    slow = ((shapes * amplitudes).sum(axis=2) for shapes, amplitudes in ((along, start), (along, stop), (across, stop)))
    travels = (np.where(np.isfinite(quick), quick, bound) for quick, bound in zip(run[1:], slow, strict=True))
    return Passages(load, *(_TRAVEL_FACTOR * travel for travel in travels))


def pull_in(load: Array, torque: Array, slope: Array, inertia: Array) -> Array:
    """Return the torque mismatch over the most with which two shafts synchronise from rest.

    `load` is the share of the synchronising `torque` that the mismatch takes. `slope` and `inertia` are of one shaft.
    """
    ratio = np.abs(load) / np.tanh(_PULL_IN * slope / np.sqrt(inertia * torque))
    return np.where(np.isfinite(ratio), ratio, NEVER)
