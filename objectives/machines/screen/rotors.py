"""Unbalanced rotors, any number of them, on a rigid body on springs: the equations in time, and a quick integrator.

The symbols are those of "In time" in docs/machines/twin-vibrator.md.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.machine import Array, MotionError
from objectives.numerics.compilation.kernels import inlined, kernel

Triple = tuple[float, float, float]

_STEPS_A_SAMPLE = 4
_SAMPLES_A_TURN = 8


class Motor(NamedTuple):
    """With `slope` zero it is switched off, and `coast_torque`, of friction and any brake, slows it."""

    speed: float
    slope: float
    coast_torque: float = 0.0
    starting_torque: float = math.inf  # the most that it gives, less friction


class Shaker(NamedTuple):
    """A body with the masses, springs and dampers m, K, C of (x, y, α), and rotors that are alike.

    Rotor k holds its unbalance at Re(g[k] e^{iθ}), and gets `bias[k]` more torque than `motor` gives.
    With `gravity` zero the unbalances have no weight.
    """

    m: Array
    K: Array
    C: Array
    g: NDArray[np.complex128]
    unbalance: float
    inertia: float
    motor: Motor
    bias: Array
    gravity: float = 0.0

    @property
    def recoil(self) -> float:
        """The most of a rotor's inertia that the body's recoil can take away."""
        return float(self.unbalance**2 * (np.abs(self.g) ** 2 / self.m).sum())

    def at_rest(self) -> Array:
        """Unbalances that have weight hang straight down."""
        state = np.zeros(2 * (3 + len(self.g)))
        if self.gravity:
            named(state).theta[:] = math.pi - np.angle(self.g[:, 1])
        return state

    def switched_off(self) -> "Shaker":
        return self._replace(motor=self.motor._replace(slope=0.0))


class State(NamedTuple):
    """Views of a state vector, or of a run's rows: q = (x, y, α), the rotors' angles θ, and their rates."""

    q: Array
    theta: Array
    dq: Array
    dtheta: Array


@inlined
def named(state: Array) -> State:
    half = len(state) // 2
    return State(state[:3], state[3:half], state[half : half + 3], state[half + 3 :])


@inlined
def _torque(shaker: Shaker, k: int, dtheta: float) -> float:
    """On rotor k, of all but the body's motion and the weight."""
    motor = shaker.motor
    if motor.slope == 0:
        return -motor.coast_torque * math.tanh(dtheta / (2e-3 * motor.speed))  # a sign that an integrator can follow
    return float(min(motor.starting_torque, motor.slope * (motor.speed - dtheta)) + shaker.bias[k])


@inlined
def _solve(diagonal: Triple, beside: Triple, force: Array) -> Triple:
    """A symmetric 3 × 3 system by its cofactors. `beside` are the entries yα, xα and xy."""
    (a, b, c), (d, e, f) = diagonal, beside
    A, B, C, D, E, F = b * c - d * d, a * c - e * e, a * b - f * f, e * f - a * d, d * f - b * e, d * e - c * f
    x, y, z, det = force[0], force[1], force[2], a * A + f * F + e * E
    return (A * x + F * y + E * z) / det, (F * x + B * y + D * z) / det, (E * x + D * y + C * z) / det


@inlined
def _fill_rates(shaker: Shaker, state: Array, rates: Array, levers: Array) -> None:
    """Lagrange's equations. With each θ̈ eliminated, three are left for q̈. `levers` gets me g' of each rotor."""
    q, theta, dq, dtheta = named(state)
    _, _, force, ddtheta = named(rates)
    me, J = shaker.unbalance, shaker.inertia
    diagonal, beside = (shaker.m[0], shaker.m[1], shaker.m[2]), (0.0, 0.0, 0.0)
    for i in range(3):
        force[i] = -shaker.C[i] * dq[i] - shaker.K[i] * q[i]
    for k in range(len(theta)):
        turn = complex(math.cos(theta[k]), math.sin(theta[k]))
        ddtheta[k] = (_torque(shaker, k, dtheta[k]) + shaker.gravity * me * (shaker.g[k, 1] * turn).imag) / J
        for i in range(3):
            turned = shaker.g[k, i] * turn
            levers[k, i] = -me * turned.imag
            force[i] += me * turned.real * dtheta[k] ** 2 - levers[k, i] * ddtheta[k]
        x, y, z = levers[k, 0], levers[k, 1], levers[k, 2]
        diagonal = (diagonal[0] - x * x / J, diagonal[1] - y * y / J, diagonal[2] - z * z / J)
        beside = (beside[0] - y * z / J, beside[1] - x * z / J, beside[2] - x * y / J)
    ddq = _solve(diagonal, beside, force)
    for i in range(3):
        force[i] = ddq[i]
        for k in range(len(theta)):
            ddtheta[k] -= levers[k, i] * ddq[i] / J
    half = len(state) // 2
    for i in range(half):
        rates[i] = state[half + i]


@kernel
def rates_of(state: Array, time: float, shaker: Shaker) -> Array:
    rates = np.empty_like(state)
    _fill_rates(shaker, state, rates, np.empty(shaker.g.shape))
    return rates


@kernel
def _runge_kutta(shaker: Shaker, start: Array, step: float, samples: int) -> Array:
    """The classic method of order four."""
    states, levers = np.empty((samples + 1, len(start))), np.empty(shaker.g.shape)
    state, trial, ahead, rates = start.copy(), start.copy(), start.copy(), np.empty_like(start)
    for count in range(samples * _STEPS_A_SAMPLE + 1):
        if count % _STEPS_A_SAMPLE == 0:
            for i in range(len(state)):
                states[count // _STEPS_A_SAMPLE, i] = state[i]
        for weight, reach in ((1 / 6, 0.5), (1 / 3, 0.5), (1 / 3, 1.0), (1 / 6, 0.0)):
            _fill_rates(shaker, trial, rates, levers)
            for i in range(len(state)):
                ahead[i] += weight * step * rates[i]
                trial[i] = state[i] + reach * step * rates[i]
        for i in range(len(state)):
            state[i] = trial[i] = ahead[i]
    return states


def sample_step(shaker: Shaker, state: Array) -> float:
    """The time between samples that follows the rotors, and the body's quickest free motion."""
    free = (np.sqrt(shaker.K / shaker.m) + shaker.C / shaker.m).max()
    swinging = 2 * math.sqrt(shaker.gravity * shaker.unbalance / shaker.inertia)  # the most that a fall adds
    turning = np.abs(named(state).dtheta).max()
    # Switched off, a rotor gains speed only from its weight or from the body.
    quickest = max(shaker.motor.speed, turning, free) if shaker.motor.slope else max(turning + swinging, 2 * free)
    ripple = 1 + 3 * shaker.recoil / shaker.inertia  # a light rotor turns unevenly
    return float(2 * math.pi / (_SAMPLES_A_TURN * quickest * ripple))


def advance(shaker: Shaker, state: Array, step: float, samples: int) -> Array:
    """A row for each state, with `state` and then `samples` more, `step` apart.

    A steep motor pulls its rotor to speed in less than a step, which would make the steps unstable. The rotor then
    gets the inertia that makes it take half a step. So steep a motor holds the speed whatever the inertia is.
    Under a limited torque the inertia sets the pace of the start, so there the slope is eased instead.
    """
    step /= _STEPS_A_SAMPLE
    if math.isfinite(shaker.motor.starting_torque):
        slope = min(shaker.motor.slope, 2 * (shaker.inertia - shaker.recoil) / step)
        shaker = shaker._replace(motor=shaker.motor._replace(slope=slope))
    inertia = max(shaker.inertia, shaker.recoil + shaker.motor.slope * step / 2)
    states = _runge_kutta(shaker._replace(inertia=inertia), state, step, samples)
    if not np.isfinite(states[-1]).all():
        raise MotionError("the integrator gave up, because the motion is too abrupt")
    return states.T
