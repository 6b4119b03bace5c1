"""The equations of motion of a sprung rigid body with unbalanced rotors, and their fixed-step integration.

The body moves in a plane, by q = (x, y, α): x is along the deck, y is up, and α is the pitch. m, K and C are its
masses, stiffnesses and dampings. Rotor k has the angle θk, the inertia J and the unbalance me (mass times
eccentricity). Its static moment in each coordinate is me gk(θ), where gk(θ) = Re(g[k] e^{iθ}), and g has the shape
(rotors, 3). With a prime for d/dθ:

    m q̈ + C q̇ + K q = −me Σ (gk' θ̈k + gk'' θ̇k²)
    J θ̈k + me gk' · (q̈ + (0, gravity, 0)) = the torque of the motor or of friction

The state vector is (q, θ, q̇, θ̇). Recoil is the body's reaction to a rotor's acceleration, which lowers the rotor's
effective inertia. See docs/machines/twin-vibrator.md.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.machine import Array, MotionError
from objectives.numerics.compilation.kernels import inlined, kernel
from objectives.numerics.integration.runge_kutta import take_steps, workspace

Triple = tuple[float, float, float]

_SAMPLES_A_TURN, _STEPS_A_SAMPLE = 8, 4  # so that a step spans at most 0.2 rad of the quickest motion
_FRICTION_WIDTH = 2e-3
"""The share of the motor's speed over which friction's sign is smoothed, so that an integrator can follow it."""


class Motor(NamedTuple):
    """A rotor's drive, whose torque is `slope` times its shortfall from `speed`.

    With `slope` zero it is switched off, and `coast_torque`, of friction and any brake, slows the rotor.
    """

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
        """Return the state at rest, in which unbalances that have weight hang straight down."""
        state = np.zeros(2 * (3 + len(self.g)))
        if self.gravity:
            named(state).theta[:] = math.pi - np.angle(self.g[:, 1])
        return state

    @property
    def is_too_light(self) -> bool:
        """Whether the recoil can take all of a rotor's inertia, which makes the equations singular."""
        return self.inertia <= self.recoil

    def switched_off(self) -> "Shaker":
        """Return the same machine with its motors switched off."""
        return self._replace(motor=self.motor._replace(slope=0.0))


class State(NamedTuple):
    """Views of a state vector, or of a run's rows: q = (x, y, α), the rotors' angles θ, and their rates."""

    q: Array
    theta: Array
    dq: Array
    dtheta: Array


@inlined
def named(state: Array) -> State:
    """Return named views of a state vector, or of an array with a row for each state."""
    half = len(state) // 2
    return State(state[:3], state[3:half], state[half : half + 3], state[half + 3 :])


@inlined
def _torque(shaker: Shaker, k: int, dtheta: float) -> float:
    """Return the torque of the motor or of friction on rotor k, which turns at the rate `dtheta`."""
    motor = shaker.motor
    if motor.slope == 0:
        return -motor.coast_torque * math.tanh(dtheta / (_FRICTION_WIDTH * motor.speed))
    return float(min(motor.starting_torque, motor.slope * (motor.speed - dtheta)) + shaker.bias[k])


@inlined
def _solve_symmetric(diagonal: Triple, off_diagonal: Triple, force: Array) -> Triple:
    """Solve a symmetric 3 × 3 system by its cofactors. `off_diagonal` are the entries yα, xα and xy."""
    (a, b, c), (d, e, f) = diagonal, off_diagonal
    A, B, C, D, E, F = b * c - d * d, a * c - e * e, a * b - f * f, e * f - a * d, d * f - b * e, d * e - c * f
    x, y, z, det = force[0], force[1], force[2], a * A + f * F + e * E
    return (A * x + F * y + E * z) / det, (F * x + B * y + D * z) / det, (E * x + D * y + C * z) / det


@inlined
def _fill_rates(system: tuple[Shaker, Array], state: Array, time: float, rates: Array) -> None:
    """Fill `rates` by Lagrange's equations. With each θ̈ eliminated, three are left for q̈.

    `system` is the shaker, and a working array for the levers me g' of each rotor.
    """
    shaker, levers = system
    q, theta, dq, dtheta = named(state)
    _, _, force, ddtheta = named(rates)
    me, J = shaker.unbalance, shaker.inertia
    diagonal, off_diagonal = (shaker.m[0], shaker.m[1], shaker.m[2]), (0.0, 0.0, 0.0)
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
        off_diagonal = (off_diagonal[0] - y * z / J, off_diagonal[1] - x * z / J, off_diagonal[2] - x * y / J)
    ddq = _solve_symmetric(diagonal, off_diagonal, force)
    for i in range(3):
        force[i] = ddq[i]
        for k in range(len(theta)):
            ddtheta[k] -= levers[k, i] * ddq[i] / J
    half = len(state) // 2
    for i in range(half):
        rates[i] = state[half + i]


@kernel
def rates_of(state: Array, time: float, shaker: Shaker) -> Array:
    """Return the state's derivative by time, for SciPy's `odeint`."""
    rates = np.empty_like(state)
    _fill_rates((shaker, np.empty(shaker.g.shape)), state, time, rates)
    return rates


@kernel
def _sampled_run(shaker: Shaker, start: Array, step: float, samples: int) -> Array:
    """Return `start` and `samples` later states, a row each, by the classical Runge–Kutta method."""
    states, state = np.empty((samples + 1, len(start))), start.copy()
    system, work = (shaker, np.empty(shaker.g.shape)), workspace(len(start))
    for sample in range(samples + 1):
        take_steps(_fill_rates, system, state, 0.0, step, _STEPS_A_SAMPLE if sample else 0, work)
        for i in range(len(state)):
            states[sample, i] = state[i]
    return states


def sample_step(shaker: Shaker, state: Array) -> float:
    """Return a time between samples that resolves the rotors' turning and the body's quickest free motion."""
    free = (np.sqrt(shaker.K / shaker.m) + shaker.C / shaker.m).max()
    swinging = 2 * math.sqrt(shaker.gravity * shaker.unbalance / shaker.inertia)  # the most that a fall adds
    turning = np.abs(named(state).dtheta).max()
    # Switched off, a rotor gains speed only from its weight or from the body.
    quickest = max(shaker.motor.speed, turning, free) if shaker.motor.slope else max(turning + swinging, 2 * free)
    ripple = 1 + 3 * shaker.recoil / shaker.inertia  # a light rotor turns unevenly
    return float(2 * math.pi / (_SAMPLES_A_TURN * quickest * ripple))


def advance(shaker: Shaker, state: Array, step: float, samples: int) -> Array:
    """Integrate from `state` for `samples` samples, `step` apart. Return a column a sample, with `state` first.

    A steep motor pulls its rotor to speed in less than a step, which would make the steps unstable. The rotor then gets
    the inertia that makes it take half a step. So steep a motor holds the speed whatever the inertia is. Under a
    limited torque the inertia sets the pace of the start, so there the slope is eased instead.
    """
    step /= _STEPS_A_SAMPLE
    if math.isfinite(shaker.motor.starting_torque):
        slope = min(shaker.motor.slope, 2 * (shaker.inertia - shaker.recoil) / step)
        shaker = shaker._replace(motor=shaker.motor._replace(slope=slope))
    inertia = max(shaker.inertia, shaker.recoil + shaker.motor.slope * step / 2)
    states = _sampled_run(shaker._replace(inertia=inertia), state, step, samples)
    if not np.isfinite(states[-1]).all():
        raise MotionError("the integrator gave up, because the motion is too abrupt")
    return states.T
