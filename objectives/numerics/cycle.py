"""Where a machine is at some share of its cycle, for a drawing that moves."""

import numpy as np

from objectives.machine import Array


def at_phase(phase: float, clock: Array, values: Array) -> float:
    """`clock` spans one cycle: it is the time, or an angle that turns evenly."""
    return float(np.interp(phase, (clock - clock[0]) / (clock[-1] - clock[0]), values))


def point_at_phase(phase: float, path: Array) -> complex:
    """`path` is x and y, in two rows, at even steps of time through one cycle."""
    clock = np.linspace(0, 1, path.shape[1])
    return complex(at_phase(phase, clock, path[0]), at_phase(phase, clock, path[1]))
