"""The vectors of a kernel do what NumPy's arrays do."""

import numpy as np

from objectives.numerics.compilation.kernels import kernel
from objectives.numerics.compilation.lanes import WIDTH, every, least, load, most, rows_of_zeros, store


def mixed(given):
    found = rows_of_zeros(3)
    a, b = load(given, 0), load(given, 1)
    store(found, 0, (a + 2) * b - 1.5 / a)
    store(found, 1, least(a, b) + most(0.25, b))
    store(found, 2, every(3.0) - a / b)
    return found


def test_compiled_and_plain_they_give_numpys_numbers_from_an_aligned_array():
    a, b = given = np.random.default_rng(1).normal(size=(2, WIDTH))
    expected = [(a + 2) * b - 1.5 / a, np.minimum(a, b) + np.maximum(0.25, b), 3 - a / b]
    for found in (mixed(given), kernel(mixed)(given)):
        np.testing.assert_allclose(found, expected, rtol=1e-14)
        assert found.ctypes.data % 64 == 0
