"""The twin vibrator's time-domain simulation: two vibrators on a sprung body, set up as a `Shaker`.

A `design` maps each parameter's name to an array of one value, in SI units. Its layout is the vibrators' places and
the body's inertia. Without a layout the vibrators are taken as in phase. Travel is the body's largest displacement at
a spring. A `Termination` names one way in which a run can end.
"""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from objectives.components.shaker import history
from objectives.components.shaker.history import Setup
from objectives.components.shaker.run_up import Coupling, run_up
from objectives.machine import Batch, Motion, MotionError, Outcome, Termination, VerificationRun
from objectives.machines.screen import simulation
from objectives.machines.screen.start import shakers_of
from objectives.machines.screen.suspension import clearance_of
from objectives.machines.twin_vibrator.body import SCREEN, body_of, has_layout
from objectives.machines.twin_vibrator.steady import solve

_LEAST_STIFFNESS = 0.01
"""A floor on the square of the phase shift's stiffness over its largest, so that a run at the edge of slipping still
ends.
"""
_IN_PHASE = Termination("runs up", "the vibrators, which are taken as in phase, run up to their speed", works=True)


def _setup(design: Batch) -> Setup:
    """Return the design as the simulation needs it, with the torque that keeps two rotors in step."""
    design = SCREEN.suspended(design)
    body, slope = body_of(design), design["deck_slope"].item()
    if not has_layout(design):  # rotors in phase are one rotor on half the body, with the mean of their forces
        body = body._replace(m=body.m / 2, K=body.K / 2, C=body.C / 2, g=body.g.mean(axis=0, keepdims=True))
        shaker = shakers_of(design, body).one()
        return Setup(shaker, clearance_of(design), simulation.Planar(shaker, body.m, slope), runs_up=_IN_PHASE)
    with np.errstate(all="ignore"):
        steady = solve(design, body, published=False)
    most = float(np.fmax(steady.synchronising_torque.item(), 1e-12))
    in_step = most * math.sqrt(np.fmax(1 - np.clip(steady.load.item(), -1, 1) ** 2, _LEAST_STIFFNESS))
    shaker = shakers_of(design, body).one()
    readout = simulation.Planar(shaker, body.m, slope, design["deck_length"].item())
    return Setup(shaker, clearance_of(design), readout, coupling=Coupling(most, in_step))


def _vertical_start(design: Batch) -> tuple[Setup, Outcome | None, float]:
    """Start with a vertical throw. Return that setup, how its start fails if it does, and its largest travel.

    Unbalances that hang under their weight start in phase about the vertical, whatever the line of force is. Two
    free rotors do so by themselves, so only those that are taken as in phase need this run.
    """
    vertical = _setup({name: value for name, value in design.items() if name != "force_angle"})
    if has_layout(design) or vertical.shaker.is_ideal:
        return vertical, None, 0.0
    run = run_up(vertical.shaker, vertical.coupling)
    failure = vertical.clearance.failure(run.travel) if run.outcome.termination.works else run.outcome
    return vertical, failure, float(run.travel.max())


def simulate(design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    """Return the time history of the start, the synchronisation and the coast-down.

    Without a layout it is that along the line of force, or that with a vertical throw if this start fails.
    """
    if settings.get("phase_shift") and not has_layout(design):
        raise MotionError("a phase shift needs the layout. Give that, or leave the phase shift out.", "phase_shift")
    setup = _setup(design)
    with suppress(MotionError):  # the run below says what it can
        vertical, failure, _ = _vertical_start(design)
        setup = vertical if failure else setup
    return history.simulate(setup, {"duration": history.settling_time(setup), **settings})


def verify(design: Batch, model: str) -> VerificationRun:
    """Check the start, the synchronisation and the stop by simulation, and measure the steady outputs."""
    _, failure, start_travel = _vertical_start(design)
    if failure:
        return VerificationRun(failure)
    run = simulation.verify(_setup(design))
    if not run.peaks:
        return run
    return run._replace(peaks={**run.peaks, "start_travel": max(run.peaks["start_travel"], start_travel)})
