"""Interpolation within one cycle of a machine's motion. A phase is the share of the cycle's time that has passed."""

import numpy as np

from objectives.machine import Array


def elapsed_time(angle: Array, speed: Array) -> Array:
    """Return the time at which a shaft reaches each angle, at a constant acceleration between two samples."""
    return np.append(0, np.cumsum(np.diff(angle) * 2 / (speed[1:] + speed[:-1])))


def at_phase(phase: float, clock: Array, values: Array) -> float:
    """Return `values` interpolated at a phase. `clock` spans one cycle: the time, or an angle that turns evenly."""
    return float(np.interp(phase, (clock - clock[0]) / (clock[-1] - clock[0]), values))


def point_at_phase(phase: float, path: Array) -> complex:
    """Return the point x + iy at a phase. `path` is x and y, in two rows, at even steps of time through one cycle."""
    clock = np.linspace(0, 1, path.shape[1])
    return complex(at_phase(phase, clock, path[0]), at_phase(phase, clock, path[1]))
