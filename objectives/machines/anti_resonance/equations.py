"""The full equations, with gravity, and a quick integrator for them. Symbols: docs/machines/anti-resonance.md."""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from objectives.machines.anti_resonance import response
from objectives.numerics.compilation.kernels import Record, Records, inlined, kernel

FIELDS = (*response.FIELDS, "epsilon", "sigma", "alpha")


class State(NamedTuple):
    """A `d` is d/dτ."""

    v1: float
    v2: float
    v3: float
    phi: float
    dv1: float
    dv2: float
    dv3: float
    dphi: float


@inlined
def _rates(state: State, time: float, design: Record, run_up: float) -> State:
    v1, v2, v3, phi, dv1, dv2, dv3, dphi = state
    n13, n23, n3, h13, h23, h3, rho1, rho3, beta, n, S = response.screen_of(design)
    epsilon, sigma, alpha = design.epsilon, design.sigma, design.alpha
    n *= time / run_up if time < run_up else 1.0
    s, c = math.sin(phi), math.cos(phi)
    F1 = 2 * h13 * (rho1 * dv1 - rho3 * dv3) + n13**2 * (rho1 * v1 - rho3 * v3)
    F2 = 2 * h23 * (dv2 - rho3 * dv3) + n23**2 * (v2 - rho3 * v3)
    free = S * s * dphi**2 - F2  # v̈2 without its term in φ̈
    ddphi = (epsilon * beta * (n - dphi) - S * (sigma * math.cos(phi - alpha) + epsilon * free * c)) / (
        1 - epsilon * (S * c) ** 2
    )
    return State(dv1, dv2, dv3, dphi, -F1, free - S * c * ddphi, F1 + F2 - 2 * h3 * dv3 - n3**2 * v3, ddphi)


@kernel
def rates(state: Array, time: float, designs: Records, run_up: float) -> Array:
    v1, v2, v3, phi, dv1, dv2, dv3, dphi = state
    return np.array(_rates(State(v1, v2, v3, phi, dv1, dv2, dv3, dphi), time, designs[0], run_up))


@inlined
def _moved(state: State, rate: State, h: float) -> State:
    return State(
        state.v1 + h * rate.v1,
        state.v2 + h * rate.v2,
        state.v3 + h * rate.v3,
        state.phi + h * rate.phi,
        state.dv1 + h * rate.dv1,
        state.dv2 + h * rate.dv2,
        state.dv3 + h * rate.dv3,
        state.dphi + h * rate.dphi,
    )


@kernel
def runge_kutta(state: State, time: Array, longest_step: float, designs: Records, run_up: float) -> Array:
    """The classical fourth-order method, from `state` at τ = 0. Returns a row a state, and a column a `time`."""
    design, states, now = designs[0], np.empty((len(state), len(time))), 0.0
    for column in range(len(time)):
        steps = math.ceil((time[column] - now) / longest_step)
        for step in range(steps):
            h = (time[column] - now) / steps
            t = now + step * h
            k1 = _rates(state, t, design, run_up)
            k2 = _rates(_moved(state, k1, h / 2), t + h / 2, design, run_up)
            k3 = _rates(_moved(state, k2, h / 2), t + h / 2, design, run_up)
            k4 = _rates(_moved(state, k3, h), t + h, design, run_up)
            state = _moved(_moved(_moved(_moved(state, k1, h / 6), k2, h / 3), k3, h / 3), k4, h / 6)
        now = time[column]
        for row in range(len(state)):
            states[row, column] = state[row]
    return states
