"""The twin vibrator's time-domain simulation: two vibrators on a sprung body, set up for the screens' shared code.

A `design` maps each parameter's name to an array of one value, in SI units. Its layout is the vibrators' places and
the body's inertia. Without a layout the vibrators are taken as in phase.

A `Shaker` is the body with its rotors. m, K and C are its masses, stiffnesses and dampings in x, y and pitch, and `g`
has a row for each rotor: the complex amplitudes of its force and moment, over its centrifugal force. A motor's torque
is `slope` times its shortfall from `speed`. Travel is the body's largest displacement at a spring. A `Termination`
names one way in which a run can end.
"""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from objectives.machine import Batch, Motion, MotionError, Outcome, Termination, VerificationRun
from objectives.machines.screen import simulation
from objectives.machines.screen.run_up import Coupling, run_up
from objectives.machines.screen.simulation import Setup
from objectives.machines.screen.start import shaker_of
from objectives.machines.screen.suspension import clearance_of
from objectives.machines.twin_vibrator.body import SCREEN, body_of, has_layout
from objectives.machines.twin_vibrator.steady import solve

_LEAST_STIFFNESS = 0.01
"""A floor on the square of the phase shift's stiffness over its largest, so that a run at the edge of slipping still
ends.
"""
_RISE_FACTOR = 4
"""The run-up's duration over that under the full starting torque, as the resonances take much of the torque."""
_TIME_CONSTANTS = 10  # the time constants allowed for settling: a disturbance falls to 5e-5 of itself
_LONGEST = 3000  # the most turns of a default run, as steep motors would otherwise take minutes to follow

_STILL_TURNING = Termination(
    "still turning", "the rotors had not stopped by the end, so the coasting peaks may be still to come", works=True
)
_IN_PHASE = Termination("runs up", "the vibrators, which are taken as in phase, run up to their speed", works=True)


def _setup(design: Batch) -> Setup:
    """Return the design as the simulation needs it, with the torque that keeps two rotors in step."""
    design = SCREEN.suspended(design)
    body = body_of(design)
    shaker = shaker_of(design, body)
    setup = Setup(shaker, clearance_of(design, body), design["deck_slope"].item(), _STILL_TURNING, _IN_PHASE)
    if not has_layout(design):  # rotors in phase are one rotor on half the body, with the mean of their forces
        m, K, C, g = shaker.m / 2, shaker.K / 2, shaker.C / 2, shaker.g.mean(axis=0, keepdims=True)
        return setup._replace(shaker=shaker._replace(m=m, K=K, C=C, g=g, bias=np.zeros(1)))
    with np.errstate(all="ignore"):
        steady = solve(design, body, published=False)
    most = float(np.fmax(steady.synchronising_torque.item(), 1e-12))
    in_step = most * math.sqrt(np.fmax(1 - np.clip(steady.load.item(), -1, 1) ** 2, _LEAST_STIFFNESS))
    return setup._replace(coupling=Coupling(most, in_step), deck_length=design["deck_length"].item())


def _vertical_start(setup: Setup) -> tuple[Setup, Outcome | None, float]:
    """Start with a vertical throw. Return that setup, how its start fails if it does, and its largest travel.

    Unbalances that hang under their weight start in phase about the vertical, whatever the line of force is. Two
    free rotors do so by themselves, so only those that are taken as in phase need this run.
    """
    if len(setup.shaker.g) > 1 or not setup.shaker.gravity:
        return setup, None, 0.0
    vertical = setup._replace(shaker=setup.shaker._replace(g=np.array([[0, -1j, 0]])))
    run = run_up(vertical.shaker, setup.coupling, setup.clearance)
    failure = setup.clearance.failure(run.travel) if run.outcome.termination.works else run.outcome
    return vertical, failure, float(run.travel.max())


def _default_duration(setup: Setup) -> float:
    """Return the time for the rotors to gain speed, and for their speed, their phases and the body to settle."""
    shaker, motor = setup.shaker, setup.shaker.motor
    turn, decays = 2 * math.pi / motor.speed, (shaker.C / (2 * shaker.m))[shaker.K > 0]
    decay = max(decays.min(initial=math.inf), 1e-300)
    slowest = max(1 / decay, motor.slope / setup.coupling.in_step, 2 * shaker.inertia / motor.slope)
    rising = _RISE_FACTOR * shaker.inertia * motor.speed / motor.starting_torque
    return float(np.clip(rising + _TIME_CONSTANTS * slowest, simulation.SHORTEST * turn, _LONGEST * turn))


def simulate(design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    """Return the time history of the start, the synchronisation and the coast-down.

    Without a layout it is that along the line of force, or that with a vertical throw if this start fails.
    """
    if settings.get("phase_shift") and not has_layout(design):
        raise MotionError("a phase shift needs the layout. Give that, or leave the phase shift out.", "phase_shift")
    setup = _setup(design)
    with suppress(MotionError):  # the run below says what it can
        vertical, failure, _ = _vertical_start(setup)
        setup = vertical if failure else setup
    return simulation.simulate(setup, {"duration": _default_duration(setup), **settings})


def verify(design: Batch, model: str) -> VerificationRun:
    """Check the start, the synchronisation and the stop by simulation, and measure the steady outputs."""
    setup = _setup(design)
    _, failure, start_travel = _vertical_start(setup)
    if failure:
        return VerificationRun(failure)
    run = simulation.verify(setup)
    if not run.peaks:
        return run
    return run._replace(peaks={**run.peaks, "start_travel": max(run.peaks["start_travel"], start_travel)})
