"""The circular screen's time-domain simulation: one unbalanced shaft on a sprung body.

This file only sets up the simulation of a `Shaker`, which runs the rotor up from rest and then lets it coast down. A
`design` maps each parameter's name to an array of one value, in SI units. The shaker's mode 1 is the vertical motion,
or bounce. A `Termination` names one way in which a run can end. `model` is unused, as this machine has only one.
"""

import math
from collections.abc import Mapping

import numpy as np

from objectives.components.shaker import Shaker, history
from objectives.machine import Batch, Motion, Termination, VerificationRun
from objectives.machines.circular_screen.steady import SCREEN, body_of
from objectives.machines.screen import simulation
from objectives.machines.screen.start import shakers_of
from objectives.machines.screen.suspension import clearance_of

_RISE_FACTOR = 3
"""The run-up's duration over that under the full starting torque, as the resonance takes much of the torque."""
_MOTOR_TIME_CONSTANTS, _BODY_TIME_CONSTANTS = 10, 6
"""The time constants that are allowed for the rotor's speed to settle, and for the body's bounce to decay."""
_LONGEST_WAIT = 500  # the most turns to wait for the bounce to decay, as it hardly disturbs a single rotor

_STILL_TURNING = Termination(
    "still turning", "the rotor had not stopped by the end, so the largest travel may be still to come", works=True
)


def _setup(design: Batch) -> history.Setup:
    """Return the design as the simulation needs it, with the distances that the body can move on its springs."""
    design = SCREEN.suspended(design)
    body = body_of(design)
    shaker = shakers_of(design, body).one()
    readout = simulation.Planar(shaker, body.m, design["deck_slope"].item())
    return history.Setup(shaker, clearance_of(design), readout, _STILL_TURNING)


def _default_duration(shaker: Shaker) -> float:
    """Return the time for the rotor to gain its speed, and for the body's bounce to settle.

    It is at most `history.LONGEST` turns, and leaves the bounce at least `history.SHORTEST`.
    """
    turn, decay = 2 * math.pi / shaker.speed, max(shaker.own_damping[1] / 2, 1e-300)
    per_inertia = _RISE_FACTOR * shaker.speed / shaker.starting_torque + _MOTOR_TIME_CONSTANTS / shaker.slope
    settling = np.clip(_BODY_TIME_CONSTANTS / decay, history.SHORTEST * turn, _LONGEST_WAIT * turn)
    return float(min((shaker.inertia * per_inertia).item() + settling, history.LONGEST * turn))


def simulate(design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    """Return the time history of the start, the steady running and the coast-down."""
    setup = _setup(design)
    return history.simulate(setup, {"duration": _default_duration(setup.shaker), **settings})


def verify(design: Batch, model: str) -> VerificationRun:
    """Check the start and the stop by simulation, and measure the stroke and the throw number.

    The throw number is the deck's peak vertical acceleration over g cos(deck_slope).
    """
    run = simulation.verify(_setup(design))
    return run._replace(measured={name: value for name, value in run.measured.items() if name != "speed"})
