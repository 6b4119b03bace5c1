"""The circular screen in time: one unbalanced shaft on a sprung body, set up for the screens' shared simulation.

A `design` maps each parameter's name to an array of one value, in SI units.
"""

import math
from collections.abc import Mapping

import numpy as np

from objectives.machine import Batch, Motion, Termination, VerificationRun
from objectives.machines.circular_screen.steady import SCREEN, body_of
from objectives.machines.screen import simulation
from objectives.machines.screen.rotors import Shaker
from objectives.machines.screen.start import shaker_of
from objectives.machines.screen.suspension import clearance_of

_RISE_FACTOR = 3  # on the time in which the starting torque alone gives the speed, as the resonance takes much of it
_MOTOR_TIME_CONSTANTS, _BODY_TIME_CONSTANTS = 10, 6  # after which the speed, and the bounce, have settled
_LONGEST_WAIT = 500  # turns for the bounce to decay, which hardly disturbs a single rotor

_STILL_TURNING = Termination(
    "still turning", "the rotor had not stopped by the end, so the largest travel may be still to come", works=True
)


def _setup(design: Batch) -> simulation.Setup:
    design = SCREEN.suspended(design)
    body = body_of(design)
    return simulation.Setup(
        shaker_of(design, body), clearance_of(design, body), design["deck_slope"].item(), _STILL_TURNING
    )


def _default_duration(shaker: Shaker) -> float:
    """Return the time for the rotor to gain its speed, and for the body's bounce to settle."""
    motor, turn = shaker.motor, 2 * math.pi / shaker.motor.speed
    rising = shaker.inertia * (_RISE_FACTOR * motor.speed / motor.starting_torque + _MOTOR_TIME_CONSTANTS / motor.slope)
    decay = max(shaker.C[1] / (2 * shaker.m[1]), 1e-300)
    settling = np.clip(_BODY_TIME_CONSTANTS / decay, simulation.SHORTEST * turn, _LONGEST_WAIT * turn)
    return float(min(rising + settling, simulation.LONGEST * turn))


def simulate(design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    """Return the time history of the start, the steady running and the coast-down."""
    setup = _setup(design)
    return simulation.simulate(setup, {"duration": _default_duration(setup.shaker), **settings})


def verify(design: Batch, model: str) -> VerificationRun:
    """Check the start and the stop by simulation, and measure the stroke and the throw number."""
    run = simulation.verify(_setup(design))
    return run._replace(measured={name: value for name, value in run.measured.items() if name != "speed"})
