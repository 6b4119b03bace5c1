"""The classical Runge–Kutta method, against closed forms."""

import math

import numpy as np
import pytest

from objectives.numerics.compilation.kernels import inlined, kernel
from objectives.numerics.integration.runge_kutta import take_step, take_steps, workspace


@inlined
def _forced_oscillator(frequency, state, time, rates):
    rates[0], rates[1] = state[1], math.cos(frequency * time) - state[0]


def _swing(steps):
    state = np.zeros(2)
    take_steps(_forced_oscillator, 2.0, state, 0.0, 3 / steps, steps, workspace(2))
    return state


_compiled_swing = kernel(_swing)


def test_a_step_of_exponential_growth_is_its_taylor_series_to_the_fourth_power():
    def growth(rate, state, time, rates):
        rates[:] = rate * state

    state, work = np.ones(1), workspace(1)
    growth(3.0, state, 0.0, work.rates)
    take_step(growth, 3.0, state, 0.0, 0.2, work)
    assert state[0] == pytest.approx(sum(0.6**k / math.factorial(k) for k in range(5)), rel=1e-15)


def test_a_cubic_in_time_is_integrated_exactly():
    def cubic(system, state, time, rates):
        rates[0] = 4 * time**3

    state = np.zeros(1)
    take_steps(cubic, None, state, 1.0, 0.5, 4, workspace(1))
    assert state[0] == pytest.approx(3**4 - 1, rel=1e-15)


def test_halving_the_step_divides_the_error_by_sixteen():
    exact = np.array([math.cos(3) - math.cos(6), 2 * math.sin(6) - math.sin(3)]) / 3
    coarse, fine = (np.linalg.norm(_swing(steps) - exact) for steps in (50, 100))
    assert coarse / fine == pytest.approx(16, rel=0.05)


def test_a_kernel_gets_the_same_motion_as_python():
    assert _compiled_swing(50) == pytest.approx(_swing(50), rel=1e-13)
