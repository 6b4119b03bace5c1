"""The classical fourth-order Runge–Kutta method (RK4) for ẏ = f(y, t), for compiled kernels and for plain Python.

A step changes the state in place and allocates nothing, so it suits a hot loop.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from objectives.machine import Array
from objectives.numerics.compilation.kernels import inlined, jitable

# `fill_rates(system, state, time, rates)` writes f into `rates`. `system` is whatever else f depends on.
FillRates = Callable[[Any, Array, float, Array], None]


class Workspace(NamedTuple):
    """The arrays that a step works in, each as long as the state."""

    rates: Array
    trial: Array  # the state at which a stage takes its rates
    end: Array


@jitable
def workspace(size: int) -> Workspace:
    """Return the working arrays for a state of `size` elements."""
    return Workspace(np.empty(size), np.empty(size), np.empty(size))


@inlined
def take_step(fill_rates: FillRates, system: Any, state: Array, time: float, step: float, work: Workspace) -> None:
    """Advance `state` from `time` to `time + step`.

    `work.rates` must hold the rates at the start, so that a caller who chooses the step by them computes them once.
    """
    rates, trial, end = work
    for i in range(len(state)):
        end[i] = state[i] + step / 6 * rates[i]
    for node, weight in ((0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6)):
        for i in range(len(state)):
            trial[i] = state[i] + node * step * rates[i]
        fill_rates(system, trial, time + node * step, rates)
        for i in range(len(state)):
            end[i] += weight * step * rates[i]
    for i in range(len(state)):
        state[i] = end[i]


@inlined
def take_steps(
    fill_rates: FillRates, system: Any, state: Array, time: float, step: float, count: int, work: Workspace
) -> None:
    """Advance `state` from `time` by `count` equal steps."""
    for taken in range(count):
        fill_rates(system, state, time + taken * step, work.rates)
        take_step(fill_rates, system, state, time + taken * step, step, work)
