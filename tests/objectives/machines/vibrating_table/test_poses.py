"""The table kernel's own elementary functions, against the library's."""

import numpy as np

from objectives.machines.vibrating_table.poses import sine_and_cosine
from objectives.machines.vibrating_table.steady import _cube_root


def test_the_sine_and_cosine_reach_round_off_and_keep_their_signs_beside_the_corners():
    corners = np.linspace(0, 2 * np.pi, 5)
    angles = np.concatenate([np.linspace(1e-3, 6.283, 2000), corners[:-1] + 1e-13, corners[1:] - 1e-13])
    found = np.array([sine_and_cosine(angle) for angle in angles])
    true = np.column_stack([np.sin(angles), np.cos(angles)])
    assert np.abs(found - true).max() < 1e-15
    assert (np.sign(found) == np.sign(true)).all()


def test_the_power_of_a_roller_bearings_load_is_right_from_no_load_to_the_peak():
    shares = np.linspace(0, 1, 2001)
    assert np.abs([x**3 * _cube_root(x) for x in shares] - shares ** (10 / 3)).max() < 1e-10
