"""The anti-resonance machine's full equations of motion, with gravity, and their fixed-step integration.

Platforms 1 and 2 stand on springs on platform 3, which stands on springs on the ground. A rotor on platform 2 drags
loose loads (balls, rollers or pendulums) round a circular track, the race. They jam: they circle at a frequency near a
resonance, more slowly than the rotor. Here the loads move as one pack.

All values are scaled with a reference rate w. M2 is the mass of platform 2 with its loads, R is the race's radius, y is
the static moment of all loads in one place over M2, and κ is a load's effective mass, with its rotation, over its mass.

    τ              time × w; a leading `d` is d/dτ
    v1, v2, v3     the platforms' displacements along their guides, over ρ1 y, y and ρ3 y
    φ              the loads' angle, from the normal to the guides
    n13, n23, n3   √(stiffness/mass)/w of the springs from platform 1 to 3, from 2 to 3, and from 3 to the ground;
                   the mass is M2 for the first two, and that of platform 3 for the last
    h13, h23, h3   damping/(2 mass w) of the dampers beside those springs
    ρ1, ρ3         M2 over the masses of platforms 1 and 3
    n              the rotor's speed over w; it rises linearly from 0 in the time `run_up`
    S              the pack's unbalance over that of all loads in one place
    ε              y/(κ R), the coupling of the loads to platform 2
    β              the viscous drag of the race: εβ is the rate at which it brings the loads to the rotor's speed
    σ, α           gravity, g/(κ R w²), and the guides' angle from the vertical

With F1 and F2 the forces of the spring and damper under platforms 1 and 2:

    v̈1 = −F1        v̈2 = −F2 − S d²(sin φ)/dτ²        v̈3 = F1 + F2 − 2 h3 v̇3 − n3² v3
    φ̈ + εβ (φ̇ − n) + S (σ cos(φ − α) + ε v̈2 cos φ) = 0

`designs` is a structured array, with a record of `FIELDS` for each design. See docs/machines/anti-resonance.md.
"""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from objectives.machines.anti_resonance import response
from objectives.numerics.compilation.kernels import Record, Records, inlined, kernel
from objectives.numerics.integration.runge_kutta import take_steps, workspace

FIELDS = (*response.FIELDS, "epsilon", "sigma", "alpha")


class State(NamedTuple):
    """The elements of the state vector: the platforms' displacements, the loads' angle, and their rates d/dτ."""

    v1: float
    v2: float
    v3: float
    phi: float
    dv1: float
    dv2: float
    dv3: float
    dphi: float


@inlined
def _fill_rates(system: tuple[Record, float], state: Array, time: float, rates: Array) -> None:
    """Fill `rates` with the state's derivative. `system` is the design and the duration of its run-up."""
    design, run_up = system
    v1, v2, v3, phi, dv1, dv2, dv3, dphi = state
    n13, n23, n3, h13, h23, h3, rho1, rho3, beta, n, S = response.screen_of(design)
    epsilon, sigma, alpha = design.epsilon, design.sigma, design.alpha
    n *= time / run_up if time < run_up else 1.0
    s, c = math.sin(phi), math.cos(phi)
    F1 = 2 * h13 * (rho1 * dv1 - rho3 * dv3) + n13**2 * (rho1 * v1 - rho3 * v3)
    F2 = 2 * h23 * (dv2 - rho3 * dv3) + n23**2 * (v2 - rho3 * v3)
    free = S * s * dphi**2 - F2  # v̈2 without its term in φ̈
    torque = epsilon * beta * (n - dphi) - S * (sigma * math.cos(phi - alpha) + epsilon * free * c)
    ddphi = torque / (1 - epsilon * (S * c) ** 2)
    rates[0], rates[1], rates[2], rates[3] = dv1, dv2, dv3, dphi
    rates[4], rates[5], rates[6], rates[7] = -F1, free - S * c * ddphi, F1 + F2 - 2 * h3 * dv3 - n3**2 * v3, ddphi


@kernel
def rates(state: Array, time: float, designs: Records, run_up: float) -> Array:
    """Return the state's derivative by τ for the first of `designs`, whose rotor gains its speed in `run_up`."""
    found = np.empty(len(state))
    _fill_rates((designs[0], run_up), state, time, found)
    return found


@kernel
def integrate(state: Array, time: Array, longest_step: float, designs: Records, run_up: float) -> Array:
    """Advance `state` from τ = 0 by the classical Runge–Kutta method. Return its values, a column for each `time`."""
    system, work = (designs[0], run_up), workspace(len(state))
    states, now = np.empty((len(state), len(time))), 0.0
    for column in range(len(time)):
        steps = math.ceil((time[column] - now) / longest_step)
        take_steps(_fill_rates, system, state, now, (time[column] - now) / max(steps, 1), steps, work)
        now = time[column]
        for row in range(len(state)):
            states[row, column] = state[row]
    return states
