"""The equations of motion of one `Shaker`, as its package gives them, and their fixed-step integration.

The state vector is (η, θ, η̇, θ̇), with the modal coordinates η and the shafts' angles θ. L is R', the derivative of a
shaft's static moment by its angle.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from objectives.components.shaker import REACHED, Shaker
from objectives.machine import Array, Index, MotionError
from objectives.numerics.compilation.kernels import inlined, jitable, kernel
from objectives.numerics.integration.runge_kutta import take_steps, workspace
from objectives.numerics.linear import dot, factorise, substitute

_SAMPLES_A_TURN, _STEPS_A_SAMPLE = 8, 4  # so that a step spans at most 0.2 rad of the quickest motion
_UNRESOLVED = 8  # a mode that never resonates need only be stable: a step may span this many times more of it
HIGHEST = REACHED * _UNRESOLVED  # the frequency, over the speed, up to which such a mode costs no shorter steps
_FRICTION_WIDTH = 2e-3
"""The share of the motor's speed over which friction's sign is smoothed, so that an integrator can follow it."""


class State(NamedTuple):
    """Views of a state vector, or of a run's rows: the modal coordinates, the shafts' angles, and their rates."""

    eta: Array
    theta: Array
    deta: Array
    dtheta: Array


class _System(NamedTuple):
    """A shaker, with the arrays in which its rates are worked out."""

    shaker: Shaker
    levers: Array  # L of each shaft
    inertias: Array  # the shafts' mass matrix, less the recoil
    pivots: Index


@inlined
def named(shaker: Shaker, state: Array) -> State:
    """Return named views of a state vector, or of an array with a row for each state."""
    modes, half = len(shaker.natural), len(state) // 2
    return State(state[:modes], state[modes:half], state[half : half + modes], state[half + modes :])


def at_rest(shaker: Shaker) -> Array:
    """Return the state at rest, in which unbalances that have weight hang down."""
    state = np.zeros(2 * sum(shaker.moments.shape))
    named(shaker, state).theta[:] = np.where(shaker.weights == 0, 0.0, math.pi - np.angle(shaker.weights))
    return state


@jitable
def _system(shaker: Shaker) -> _System:
    shafts = len(shaker.inertia)
    return _System(shaker, np.empty(shaker.moments.shape), np.empty((shafts, shafts)), np.empty(shafts, np.intp))


@inlined
def _torque(shaker: Shaker, k: int, dtheta: float) -> float:
    """Return the torque of the motor or of friction on shaft k, which turns at the rate `dtheta`."""
    if shaker.slope[k] == 0:
        return float(-shaker.coast_torque[k] * math.tanh(dtheta / (_FRICTION_WIDTH * shaker.speed)))
    return float(min(shaker.starting_torque[k], shaker.slope[k] * (shaker.speed - dtheta)) + shaker.bias[k])


@inlined
def _fill_rates(system: _System, state: Array, time: float, rates: Array) -> None:
    """Fill `rates` by Lagrange's equations. With η̈ eliminated, one equation is left for each shaft."""
    shaker, levers, inertias, pivots = system
    eta, theta, deta, dtheta = named(shaker, state)
    _, _, force, torque = named(shaker, rates)
    for j in range(len(eta)):
        total = shaker.natural[j] ** 2 * eta[j]
        for i in range(len(eta)):
            total += shaker.damping[j, i] * deta[i]
        force[j] = -total
    for k in range(len(theta)):
        turn = complex(math.cos(theta[k]), math.sin(theta[k]))
        torque[k] = _torque(shaker, k, dtheta[k]) + (shaker.weights[k] * turn).imag
        for j in range(len(eta)):
            turned = shaker.moments[k, j] * turn
            levers[k, j] = -turned.imag
            force[j] += turned.real * dtheta[k] ** 2
    for k in range(len(theta)):
        torque[k] -= dot(levers[k], force)
        for i in range(k + 1):
            inertias[k, i] = inertias[i, k] = (shaker.inertia[k] if i == k else 0.0) - dot(levers[k], levers[i])
    factorise(inertias, pivots)
    substitute(inertias, pivots, torque)
    for k in range(len(theta)):
        for j in range(len(eta)):
            force[j] -= levers[k, j] * torque[k]
    half = len(state) // 2
    for i in range(half):
        rates[i] = state[half + i]


@kernel
def rates_of(state: Array, time: float, *fields: Any) -> Array:
    """Return the state's derivative by time, for SciPy's `odeint`. It takes a shaker's fields, which is quicker."""
    rates = np.empty_like(state)
    _fill_rates(_system(Shaker(*fields)), state, time, rates)
    return rates


@kernel
def sampled_run(shaker: Shaker, start: Array, step: float, samples: int) -> Array:
    """Return `start` and `samples` later states, a row each, by the classical Runge–Kutta method."""
    states, state = np.empty((samples + 1, len(start))), start.copy()
    system, work = _system(shaker), workspace(len(start))
    for sample in range(samples + 1):
        take_steps(_fill_rates, system, state, 0.0, step, _STEPS_A_SAMPLE if sample else 0, work)
        for i in range(len(state)):
            states[sample, i] = state[i]
    return states


def sample_step(shaker: Shaker, state: Array) -> float:
    """Return a time between samples that resolves the shafts' turning and the bodies' quickest free motion."""
    free = (shaker.natural + np.abs(shaker.damping).sum(axis=1)).max()
    free = min(free, max(REACHED * shaker.speed, free / _UNRESOLVED))
    swinging = 2 * math.sqrt((np.abs(shaker.weights) / shaker.inertia).max())  # the most that a fall adds
    turning = np.abs(named(shaker, state).dtheta).max()
    # Switched off, a shaft gains speed only from its weight or from the bodies.
    quickest = max(shaker.speed, turning, free) if shaker.slope.any() else max(turning + swinging, 2 * free)
    ripple = 1 + 3 * shaker.recoil  # a light shaft turns unevenly
    return float(2 * math.pi / (_SAMPLES_A_TURN * quickest * ripple))


def advance(shaker: Shaker, state: Array, step: float, samples: int) -> Array:
    """Integrate from `state` for `samples` samples, `step` apart. Return a column a sample, with `state` first.

    A steep motor pulls its shaft to speed in less than a step, which would make the steps unstable. The shaft then gets
    the inertia that makes it take half a step. So steep a motor holds the speed whatever the inertia is. Under a
    limited torque the inertia sets the pace of the start, so there the slopes are eased instead, all alike.
    """
    step /= _STEPS_A_SAMPLE
    recoil = shaker.recoil * shaker.inertia
    if not shaker.is_ideal:
        steepness = (shaker.slope * step / (2 * (shaker.inertia - recoil))).max()
        shaker = shaker._replace(slope=shaker.slope / max(steepness, 1.0))
    inertia = np.maximum(shaker.inertia, recoil + shaker.slope * step / 2)
    states = sampled_run(shaker._replace(inertia=inertia), state, step, samples)
    if not np.isfinite(states[-1]).all():
        raise MotionError("the integrator gave up, because the motion is too abrupt")
    return states.T
