"""Bisection, against closed forms."""

import math

import numpy as np
import pytest

from objectives.numerics.compilation.kernels import jitable, kernel
from objectives.numerics.roots import bisect


@jitable
def _square_exceeds(x, square):
    return x * x > square


@kernel
def _compiled_root(square):
    return bisect(_square_exceeds, 0.0, 4.0, 30, (square,))


def test_each_halving_halves_an_interval_that_keeps_the_root():
    low, high = bisect(_square_exceeds, 0.0, 4.0, 30, (2.0,))
    assert low < math.sqrt(2) < high
    assert high - low == 4 / 2**30


def test_a_kernel_gets_the_same_interval_as_python():
    assert _compiled_root(2.0) == bisect(_square_exceeds, 0.0, 4.0, 30, (2.0,))


def test_the_bounds_may_descend():
    assert bisect(lambda x: math.cos(x) > 0, 3.0, 0.0, 60) == pytest.approx((math.pi / 2, math.pi / 2), rel=1e-15)


def test_each_element_of_an_array_is_bisected_on_its_own():
    squares = np.array([0.5, 2.0, 9.1])
    low, high = bisect(lambda x: x * x > squares, np.zeros(3), np.array([1.0, 2.0, 4.0]), 40)
    assert (low < np.sqrt(squares)).all()
    assert high == pytest.approx(np.sqrt(squares), abs=4 / 2**40)


def test_a_condition_that_never_changes_leads_to_a_bound():
    assert bisect(lambda x: False, 0.0, 1.0, 3) == (0.875, 1.0)
    assert bisect(lambda x: True, 0.0, 1.0, 3) == (0.0, 0.125)
